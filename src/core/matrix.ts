import { InputError } from './errors.js';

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

/** Takes a matrix's values a block at a time, as a typed array does. */
export interface Sink {
  set(values: Floats, offset: number): void;
}

/** Two float32 copies of this many entries, with room for the factors, fit in WebAssembly's 4 GiB. */
const MAX_ENTRIES = 250_000_000;

export function checkShape(rows: number, cols: number, name = 'the matrix'): void {
  if (![rows, cols].every((size) => Number.isInteger(size) && size > 0)) {
    throw new InputError(`${name} must have at least one row and one column; got ${rows} × ${cols}`);
  }
  if (rows * cols > MAX_ENTRIES) {
    throw new InputError(`${name} has ${rows} × ${cols} entries, and the limit is 250 million; split it by rows`);
  }
}

export function zeros(rows: number, cols: number): Matrix<Float64Array> {
  return { data: new Float64Array(rows * cols), rows, cols };
}

export function rowVector<Data extends ArrayLike<number>>(data: Data): Matrix<Data> {
  return { data, rows: 1, cols: data.length };
}

/** 0, 1, …, count − 1 */
export function firstIndices(count: number): number[] {
  const indices: number[] = [];
  for (let index = 0; index < count; index++) indices.push(index);
  return indices;
}

export function rowsWhere(rows: number, test: (row: number) => boolean): number[] {
  const found: number[] = [];
  for (let row = 0; row < rows; row++) if (test(row)) found.push(row);
  return found;
}

/** The rows with NaN in one of the columns, and those that are `known` to lack something else, in rising order. */
export function incompleteRows(rows: number, columns: (Floats | undefined)[], known: number[] = []): number[] {
  const missing = new Uint8Array(rows);
  for (const row of known) missing[row] = 1;
  for (const column of columns) {
    if (column) for (let row = 0; row < rows; row++) if (Number.isNaN(column[row])) missing[row] = 1;
  }
  return rowsWhere(rows, (row) => missing[row] === 1);
}
