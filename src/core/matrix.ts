export type Floats = Float32Array | Float64Array;

export interface Shape {
  rows: number;
  cols: number;
}

/** A dense matrix in row-major order: entry (i, j) is `data[i * cols + j]`. */
export interface Matrix<Data extends ArrayLike<number> = Floats> {
  data: Data;
  rows: number;
  cols: number;
}

export function zeros(rows: number, cols: number): Matrix<Float64Array> {
  return { data: new Float64Array(rows * cols), rows, cols };
}

export function rowVector<Data extends ArrayLike<number>>(data: Data): Matrix<Data> {
  return { data, rows: 1, cols: data.length };
}

/** 0, 1, …, count − 1 */
export function firstIndices(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}
