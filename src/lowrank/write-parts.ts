// A fit into the three matrices that the caller gets, a block of rows at a time.
import type { Backend } from '../backend/backend.js';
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

// A block that the host multiplies stays in the cache.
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

/** Finds the outliers of one row after another. Its loops are short and plain, so that they reach the optimising compiler early. */
class OutlierWriter implements Counts {
  readonly rowOutliers: Int32Array;
  readonly rowDistances: Float64Array;
  readonly columnOutliers: Int32Array;
  private readonly caps: Float64Array;
  private readonly gains: Float64Array;
  /** The row's outliers: their columns, and their residuals. */
  private readonly places: Int32Array;
  private readonly residuals: Float64Array;

  constructor(
    private readonly matrix: Matrix,
    private readonly fit: Reconstruction,
    private readonly parts: Parts,
  ) {
    const { rows, cols } = matrix;
    this.rowOutliers = new Int32Array(rows);
    this.rowDistances = new Float64Array(rows);
    this.columnOutliers = new Int32Array(cols);
    this.places = new Int32Array(cols + 1);
    this.residuals = new Float64Array(cols);
    // A method that marks its own outliers has not seen the values that are out of range.
    this.caps = fit.units.map((unit, col) => unit * (fit.caps?.columns[col] ?? FARTHEST_INLIER / 2));
    this.gains = fit.scales.map((scale) => 1 / scale);
  }

  /** `fitted` starts at this row, and has the precision of the results, so that the parts add up to the matrix. */
  write(row: number, fitted: Floats): void {
    const { caps, outlyingRows } = this.fit;
    const { data, cols } = this.matrix;
    const [start, end] = [row * cols, (row + 1) * cols];
    const [values, flags] = [data.subarray(start, end), this.parts.outliers.subarray(start, end)];
    const rowCap = outlyingRows ? (outlyingRows[row] ? -1 : Infinity) : (caps?.rows?.[row] ?? 1);
    this.list(row, values, fitted, rowCap, caps || outlyingRows ? undefined : flags);
    this.record(this.rowOutliers[row], values, fitted, this.parts.sparse.subarray(start, end), flags);
  }

  /** With no branch on the outliers, as they come at random. */
  private list(row: number, values: Floats, fitted: Floats, rowCap: number, marks?: Uint8Array): void {
    const { caps, gains, places } = this;
    let squares = 0;
    let missing = 0;
    let count = 0;
    for (let col = 0; col < values.length; col++) {
      const distance = Math.abs(values[col] - fitted[col]);
      const size = distance * gains[col];
      if (size >= 0) squares += size * size;
      else missing++;
      places[count] = col;
      count += +(distance > rowCap * caps[col]) | (marks === undefined ? 0 : marks[col]);
    }
    this.rowOutliers[row] = count;
    this.rowDistances[row] = Math.sqrt(squares / (values.length - missing));
  }

  private record(count: number, values: Floats, fitted: Floats, sparse: Floats, flags: Uint8Array): void {
    const { places, residuals, columnOutliers } = this;
    for (let at = 0; at < count; at++) residuals[at] = values[places[at]] - fitted[places[at]];
    if (this.parts.sparse === this.matrix.data) sparse.fill(0);
    for (let at = 0; at < count; at++) {
      const col = places[at];
      flags[col] = 1;
      sparse[col] = residuals[at];
      columnOutliers[col]++;
    }
  }
}

export async function writeParts(
  backend: Backend,
  matrix: Matrix,
  fit: Reconstruction,
  parts: Parts,
  run: Run,
): Promise<Counts> {
  const { rows, cols } = matrix;
  const writer = new OutlierWriter(matrix, fit, parts);
  // The centre is added last, so that a large one does not round the other terms.
  const scores = withLastRow(fit.scores, new Float64Array(rows).fill(1));
  const components = withLastRow(scaleColumns(fit.components, fit.units), fit.center);
  const single = matrix.data instanceof Float32Array;
  const moderate = fit.units.every((unit, col) => unit > 1 / MODERATE && unit + Math.abs(fit.center[col]) < MODERATE);
  const factors = single && moderate ? [scores, components].map((factor) => backend.upload(factor)) : [];

  const blockRows = Math.min(rows, Math.ceil((factors.length > 0 ? backend.transferValues : BLOCK_ENTRIES) / cols));
  const products = new Float64Array(factors.length > 0 ? 0 : blockRows * cols);
  const fitted = single ? new Float32Array(blockRows * cols) : products;
  for (let first = 0; first < rows; first += blockRows) {
    const count = Math.min(blockRows, rows - first);
    if (factors.length > 0 && fitted instanceof Float32Array) {
      const block = backend.product(factors[0], factors[1], first, count);
      await backend.download(block, fitted);
      backend.release(block);
    } else {
      multiplyOnHost(products, scores, components, first, count);
      if (single) fitted.set(products);
    }
    for (let row = 0; row < count; row++) writer.write(first + row, fitted.subarray(row * cols));
    parts.lowRank.set(fitted.subarray(0, count * cols), first * cols);
    await run.checkpoint();
  }
  backend.release(...factors);
  return writer;
}
