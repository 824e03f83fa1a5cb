// Writes the low-rank part, the sparse part and the outliers of a fit, a block of rows at a time.
import type { Backend } from '../backend/backend.js';
import { findOutliersPlainly } from '../backend/outliers.js';
import { zeros, type Floats, type Matrix, type Sink } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { FARTHEST_INLIER } from './fit.js';
import { scaleColumns, type Small } from './small-algebra.js';
import type { RowResults } from './solution.js';

export interface Parts {
  lowRank: Sink;
  /** Zeros, or the matrix's own values, to be overwritten. */
  sparse: Floats;
  /** Zeros, but for the outliers that the method has marked. */
  outliers: Uint8Array;
}

/** The fit is center + (scoresᵀ × components) × units. */
export interface Reconstruction extends Pick<RowResults, 'caps' | 'outlyingRows'> {
  center: Float64Array;
  units: Float64Array;
  /** rank × rows */
  scores: Small;
  components: Small;
  /** A row's distance is the root mean square of its residuals over these. */
  scales: Float64Array;
}

export interface Counts {
  rowOutliers: Int32Array;
  rowDistances: Float64Array;
  columnOutliers: Int32Array;
}

// A block that the host works on stays in the cache.
const BLOCK_ENTRIES = 1 << 16;
// Float32 results are multiplied on the device if the columns' units and centres are within this factor of 1.
const MODERATE = 1e9;

function multiplyOnHost(
  out: Float64Array,
  scores: Small,
  { data, rows: terms, cols }: Small,
  first: number,
  count: number,
): void {
  out.fill(0);
  for (let row = 0; row < count; row++) {
    for (let k = 0; k < terms; k++) {
      const score = scores.data[k * scores.cols + first + row];
      for (let col = 0, at = row * cols, from = k * cols; col < cols; col++) out[at + col] += score * data[from + col];
    }
  }
}

function withLastRow({ data, rows, cols }: Small, last: Float64Array): Small {
  const whole = zeros(rows + 1, cols);
  whole.data.set(data);
  whole.data.set(last, data.length);
  return whole;
}

/** Finds the outliers in the rows from `first` on that `fitted` holds. */
type OutlierWriter = (first: number, fitted: Floats) => void;

function outlierWriter(
  backend: Backend,
  { data, cols }: Matrix,
  fit: Reconstruction,
  parts: Parts,
  counts: Counts,
): OutlierWriter {
  const cpu = backend.onHost?.() ?? backend;
  const find = cpu.findOutliers?.bind(cpu) ?? findOutliersPlainly;
  // A method that marks its own outliers has not seen the values that are out of range.
  const caps = fit.units.map((unit, col) => unit * (fit.caps?.columns[col] ?? FARTHEST_INLIER / 2));
  const gains = fit.scales.map((scale) => 1 / scale);
  const { outlyingRows } = fit;
  const rowCapOf = (row: number): number =>
    outlyingRows ? (outlyingRows[row] ? -1 : Infinity) : (fit.caps?.rows?.[row] ?? 1);
  return (first, fitted) => {
    const count = fitted.length / cols;
    const [start, end] = [first * cols, (first + count) * cols];
    find({
      ...{ caps, gains, isMarked: !fit.caps && !outlyingRows, columnOutliers: counts.columnOutliers },
      values: data.subarray(start, end),
      fitted,
      rowCaps: new Float64Array(count).map((_, row) => rowCapOf(first + row)),
      sparse: parts.sparse.subarray(start, end),
      flags: parts.outliers.subarray(start, end),
      rowOutliers: counts.rowOutliers.subarray(first, first + count),
      rowDistances: counts.rowDistances.subarray(first, first + count),
    });
  };
}

export async function writeParts(
  backend: Backend,
  matrix: Matrix,
  fit: Reconstruction,
  parts: Parts,
  run: Run,
): Promise<Counts> {
  const { rows, cols } = matrix;
  const counts = {
    rowOutliers: new Int32Array(rows),
    rowDistances: new Float64Array(rows),
    columnOutliers: new Int32Array(cols),
  };
  const writeOutliers = outlierWriter(backend, matrix, fit, parts, counts);
  // The centre is added last, so that a large one does not round the other terms.
  const scores = withLastRow(fit.scores, new Float64Array(rows).fill(1));
  const components = withLastRow(scaleColumns(fit.components, fit.units), fit.center);
  const single = matrix.data instanceof Float32Array;
  const moderate = fit.units.every((unit, col) => unit > 1 / MODERATE && unit + Math.abs(fit.center[col]) < MODERATE);
  const factors = single && moderate ? [scores, components].map((factor) => backend.upload(factor)) : [];

  const hostRows = Math.ceil(BLOCK_ENTRIES / cols);
  const blockRows = Math.min(rows, factors.length > 0 ? Math.ceil(backend.transferValues / cols) : hostRows);
  const products = new Float64Array(factors.length > 0 ? 0 : blockRows * cols);
  // Float32 values go straight to their place, unless that is a file.
  const whole = parts.lowRank instanceof Float32Array ? parts.lowRank : undefined;
  const spare = single ? new Float32Array(whole ? 0 : blockRows * cols) : products;
  for (let first = 0; first < rows; first += blockRows) {
    const count = Math.min(blockRows, rows - first);
    const fitted = (whole?.subarray(first * cols) ?? spare).subarray(0, count * cols);
    if (factors.length > 0 && fitted instanceof Float32Array) {
      const block = backend.product(factors[0], factors[1], first, count);
      await backend.download(block, fitted);
      backend.release(block);
    } else {
      multiplyOnHost(products, scores, components, first, count);
      if (single) fitted.set(products.subarray(0, fitted.length));
    }
    for (let row = 0; row < count; row += hostRows)
      writeOutliers(first + row, fitted.subarray(row * cols, (row + hostRows) * cols));
    if (!whole) parts.lowRank.set(fitted, first * cols);
    await run.checkpoint();
  }
  backend.release(...factors);
  return counts;
}
