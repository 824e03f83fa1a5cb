// Float64 algebra on matrices of about the rank's size. Components may differ in size by many orders of magnitude,
// and Gram–Schmidt and Jacobi rotations keep the small ones accurate.
import { zeros, type Matrix } from '../core/matrix.js';

export type Small = Matrix<Float64Array>;

// A vector with less than this share of its squared length outside the earlier ones is float32 rounding.
const INDEPENDENT_SHARE = 1e-6;
const MAX_JACOBI_SWEEPS = 40;

/** a × bᵀ */
export function timesTransposed(a: Small, b: Small): Small {
  const out = zeros(a.rows, b.rows);
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < b.rows; j++) out.data[i * b.rows + j] = dot(a.data, i * a.cols, b.data, j * b.cols, a.cols);
  }
  return out;
}

function addMultiple(
  out: Float64Array,
  outAt: number,
  factor: number,
  values: Float64Array,
  at: number,
  length: number,
): void {
  for (let k = 0; k < length; k++) out[outAt + k] += factor * values[at + k];
}

/** a × b */
export function times(a: Small, b: Small): Small {
  const out = zeros(a.rows, b.cols);
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.cols; k++)
      addMultiple(out.data, i * b.cols, a.data[i * a.cols + k], b.data, k * b.cols, b.cols);
  }
  return out;
}

/** Each column times its gain. */
export function scaleColumns({ data, rows, cols }: Small, gains: Float64Array): Small {
  const out = zeros(rows, cols);
  for (let row = 0; row < rows; row++) multiplyEach(out.data, data, row * cols, gains, 0, cols);
  return out;
}

/** Each column's sum of squares. */
export function columnSquares({ data, rows, cols }: Small): Float64Array {
  const [sums, squares] = [new Float64Array(cols), new Float64Array(data.length)];
  for (let at = 0; at < rows * cols; at += cols) {
    multiplyEach(squares, data, at, data, at, cols);
    addMultiple(sums, 0, 1, squares, at, cols);
  }
  return sums;
}

function multiplyEach(
  out: Float64Array,
  a: Float64Array,
  at: number,
  b: Float64Array,
  bAt: number,
  length: number,
): void {
  for (let k = 0; k < length; k++) out[at + k] = a[at + k] * b[bAt + k];
}

export function toFloat64({ data, rows, cols }: Matrix): Small {
  return { data: new Float64Array(data), rows, cols };
}

export function transposed({ data, rows, cols }: Small): Small {
  const out = zeros(cols, rows);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out.data[j * rows + i] = data[i * cols + j];
  return out;
}

export function firstRows({ data, cols }: Small, rows: number): Small {
  return { data: data.subarray(0, rows * cols), rows, cols };
}

function dot(a: Float64Array, aAt: number, b: Float64Array, bAt: number, length: number): number {
  let total = 0;
  for (let k = 0; k < length; k++) total += a[aAt + k] * b[bAt + k];
  return total;
}

export interface Orthonormalisation {
  /** `mix × vectors` has orthonormal rows, Q. Dependent vectors add no row. */
  mix: Small;
  /** vectors = coordinatesᵀ × Q */
  coordinates: Small;
}

/** Gram–Schmidt on the rows of a matrix, from their Gram matrix alone. */
export function orthonormalise(gram: Small): Orthonormalisation {
  const size = gram.rows;
  const mix = zeros(size, size);
  const coordinates = zeros(size, size);
  let kept = 0;
  for (let i = 0; i < size; i++) {
    const along = gram.data.slice(i * size, (i + 1) * size);
    const combination = new Float64Array(size);
    combination[i] = 1;
    for (let k = 0; k < kept; k++) {
      const shared = coordinates.data[k * size + i];
      for (let j = 0; j < size; j++) {
        along[j] -= shared * coordinates.data[k * size + j];
        combination[j] -= shared * mix.data[k * size + j];
      }
    }
    if (!(along[i] > INDEPENDENT_SHARE * gram.data[i * size + i])) continue;
    const length = Math.sqrt(along[i]);
    for (let j = 0; j < size; j++) {
      coordinates.data[kept * size + j] = along[j] / length;
      mix.data[kept * size + j] = combination[j] / length;
    }
    kept++;
  }
  return { mix: firstRows(mix, kept), coordinates: firstRows(coordinates, kept) };
}

export interface SingularRows {
  /** In falling order. */
  values: number[];
  /** The left singular vectors, as rows. */
  rotation: Small;
  /** rotation × matrix: the right singular vectors, each times its singular value. */
  rotated: Small;
}

function rotatePair({ data, cols }: Small, p: number, q: number, cosine: number, sine: number): void {
  for (let k = 0; k < cols; k++) {
    const first = data[p * cols + k];
    const second = data[q * cols + k];
    data[p * cols + k] = cosine * first - sine * second;
    data[q * cols + k] = sine * first + cosine * second;
  }
}

/** The singular value decomposition by one-sided Jacobi rotations. */
export function singularRows(matrix: Small): SingularRows {
  const { rows, cols } = matrix;
  const rotated = { ...matrix, data: matrix.data.slice() };
  const rotation = zeros(rows, rows);
  for (let i = 0; i < rows; i++) rotation.data[i * rows + i] = 1;
  const inner = (p: number, q: number): number => dot(rotated.data, p * cols, rotated.data, q * cols, cols);

  for (let sweep = 0, moved = true; moved && sweep < MAX_JACOBI_SWEEPS; sweep++) {
    moved = false;
    for (let p = 0; p < rows; p++) {
      for (let q = p + 1; q < rows; q++) {
        const pp = inner(p, p);
        const qq = inner(q, q);
        const pq = inner(p, q);
        if (pq * pq <= 1e-14 * pp * qq) continue;
        const ratio = (qq - pp) / (2 * pq);
        const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(1 + ratio * ratio));
        const cosine = 1 / Math.sqrt(1 + tangent * tangent);
        rotatePair(rotated, p, q, cosine, cosine * tangent);
        rotatePair(rotation, p, q, cosine, cosine * tangent);
        moved = true;
      }
    }
  }

  const lengths = Array.from({ length: rows }, (_, i) => Math.sqrt(inner(i, i)));
  const order = lengths.map((_, i) => i).sort((a, b) => lengths[b] - lengths[a]);
  const reordered = ({ data, cols: width }: Small): Small => {
    const out = zeros(rows, width);
    order.forEach((from, to) => out.data.set(data.subarray(from * width, (from + 1) * width), to * width));
    return out;
  };
  return { values: order.map((i) => lengths[i]), rotation: reordered(rotation), rotated: reordered(rotated) };
}
