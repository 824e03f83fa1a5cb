// Columns are centred and scaled in float64 before anything is rounded to float32, so units and offsets cost no digits.
import { VALUE_LIMIT } from '../backend/backend.js';
import type { Floats, Matrix } from '../core/matrix.js';
import { seededRandom, spreadIndices } from '../core/random.js';
import { median, SIGMA_PER_MEDIAN } from '../core/statistics.js';

/** A value in standard units is (value − origin) / unit. */
export interface Standardisation {
  origins: Float64Array;
  units: Float64Array;
}

export interface ColumnProfile extends Standardisation {
  /** For a column of few distinct values, such as counts, the step from its usual one; else 0. In standard units. */
  steps: Float64Array;
  /** The variance that rounding the input to float32 has left, in standard units. */
  rounding: Float64Array;
  /** 1 where all values are the same. */
  constant: Uint8Array;
}

const SAMPLE_ENTRIES = 100_000;
const LEAST_SAMPLE_ROWS = 100;
// With fewer values in the sample, or with all the same, a column is read whole.
const LEAST_SAMPLE_VALUES = 30;
// A column has ties, as counts do, if over this share of it equals its median.
const TIED_SHARE = 0.15;
const FLOAT32_STEP = 2 ** -23;
const SMALLEST_UNIT = 1e-300;

/** The values of a column in these rows, without the missing ones. */
function gather({ data, cols }: Matrix, col: number, rows: Int32Array, into: Float64Array): Float64Array {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const value = data[rows[i] * cols + col];
    if (!Number.isNaN(value)) into[count++] = value;
  }
  return into.subarray(0, count);
}

/** Overwrites the values with their distances from `origin`, and returns those that are not 0. */
function distancesFrom(origin: number, values: Float64Array): Float64Array {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] !== origin) values[count++] = Math.abs(values[i] - origin);
  return values.subarray(0, count);
}

function smallestRepeated(distances: Float64Array): number {
  return distances.sort().find((distance, at) => distance === distances[at + 1]) ?? 0;
}

function isVaried(values: Float64Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] !== values[0]) return true;
  return false;
}

export function roundingOf({ data }: Matrix, { origins, units }: Standardisation): Float64Array {
  return origins.map((origin, col) => (data instanceof Float32Array ? ((FLOAT32_STEP * origin) / units[col]) ** 2 : 0));
}

/** The median, and the typical distance of the other values from it, which is the MAD unless many are tied. */
export function profileColumns(matrix: Matrix): ColumnProfile {
  const { rows, cols } = matrix;
  const sample = spreadIndices(rows, Math.max(LEAST_SAMPLE_ROWS, Math.ceil(SAMPLE_ENTRIES / cols)), seededRandom(0));
  const [origins, units, steps] = [0, 0, 0].map(() => new Float64Array(cols));
  const [constant, work] = [new Uint8Array(cols), new Float64Array(rows)];
  let everyRow: Int32Array | undefined;
  for (let col = 0; col < cols; col++) {
    let values = gather(matrix, col, sample, work);
    if (values.length < LEAST_SAMPLE_VALUES || !isVaried(values)) {
      values = gather(matrix, col, (everyRow ??= new Int32Array(rows).map((_, row) => row)), work);
    }
    origins[col] = median(values);
    const distances = distancesFrom(origins[col], values);
    constant[col] = Number(distances.length === 0);
    const unit = SIGMA_PER_MEDIAN * median(distances) || Math.abs(origins[col]) || 1;
    units[col] = Math.min(Number.MAX_VALUE, Math.max(SMALLEST_UNIT, unit));
    const tied = values.length - distances.length > Math.max(2, TIED_SHARE * values.length);
    // Where many values differ from the usual one, as with rainfall, they are no outliers even if none of them repeats.
    const common = distances.length > TIED_SHARE * values.length && 2 * distances.length < values.length;
    if (tied) steps[col] = Math.min(1, smallestRepeated(distances) / units[col] || Number(common));
  }
  return { origins, units, steps, rounding: roundingOf(matrix, { origins, units }), constant };
}

/** One unit for all columns, for the losses that are stated in the matrix's own units. */
export function withCommonUnit({ origins, units, constant }: ColumnProfile, centred: boolean): Standardisation {
  const sizes = units.map((unit, col) => (constant[col] ? 0 : unit) + (centred ? 0 : Math.abs(origins[col])));
  const unit = median(sizes.filter((size) => size > 0)) || median(units.slice());
  return { origins: centred ? origins : origins.map(() => 0), units: units.map(() => unit) };
}

export interface Selection {
  rows?: ArrayLike<number>;
  cols?: ArrayLike<number>;
}

function convertRow(
  out: Float32Array,
  at: number,
  data: Floats,
  start: number,
  cols: Int32Array,
  origins: Float64Array,
  units: Float64Array,
  limit: number,
): void {
  const near = Math.min(limit, VALUE_LIMIT);
  for (let i = 0; i < cols.length; i++) {
    const col = cols[i];
    const value = (data[start + col] - origins[col]) / units[col];
    if (Math.abs(value) > near) out[at + i] = Math.abs(value) > limit ? NaN : Math.sign(value) * VALUE_LIMIT;
    else out[at + i] = value;
  }
}

/** The matrix in standard units, or the chosen rows and columns of it. A value beyond `limit` becomes a missing one. */
export function standardised(
  matrix: Matrix,
  scaling: Standardisation,
  chosen: Selection = {},
  limit = Infinity,
): Matrix<Float32Array> {
  const rows = chosen.rows?.length ?? matrix.rows;
  const cols = chosen.cols ? Int32Array.from(chosen.cols) : new Int32Array(matrix.cols).map((_, col) => col);
  const data = new Float32Array(rows * cols.length);
  for (let row = 0; row < rows; row++) {
    convertRow(
      data,
      row * cols.length,
      matrix.data,
      (chosen.rows?.[row] ?? row) * matrix.cols,
      cols,
      scaling.origins,
      scaling.units,
      limit,
    );
  }
  return { data, rows, cols: cols.length };
}
