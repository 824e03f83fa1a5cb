// Both factors have a normal prior whose covariance is learnt (variational PCA; Ilin and Raiko, 2010). A component that the
// data do not support gets ever less variance, and is pruned (automatic relevance determination).
import { pairAt, pairCount } from '../../backend/factors.js';
import { zeros } from '../../core/matrix.js';
import { orthonormalise, singularRows, times, timesTransposed, transposed, type Small } from '../small-algebra.js';

/** The mean products of a factor's components, without the centre's term. */
export interface Moments {
  /** Of the components' estimates. */
  estimated: Small;
  /** Expected: with the estimates' uncertainty added. */
  expected: Small;
}

/** The rows' moments are taken about their mean, and the columns' about 0. */
export interface RowMoments extends Moments {
  mean: Float64Array;
}

// The centre has a prior too, wide enough to matter only for a column with no value.
const CENTRE_PRECISION = 1e-6;
// Keeps a covariance invertible where float32 cannot tell its components apart.
const RIDGE = 3e-6;
// A component is kept while its estimates make up this share of its expected square.
const RELEVANT_SHARE = 0.15;

/** `gram` and the packed `covariance` are sums over `count` lines, and include the centre's term. */
export function momentsOf(
  gram: Small,
  covariance: Float32Array | undefined,
  count: number,
  centred: boolean,
): RowMoments {
  const [terms, rank] = [gram.rows, gram.rows - 1];
  const mean = new Float64Array(rank).map((_, k) => (centred ? gram.data[k + 1] / gram.data[0] : 0));
  const [estimated, expected] = [zeros(rank, rank), zeros(rank, rank)];
  for (let i = 0; i < rank; i++) {
    for (let j = 0; j < rank; j++) {
      const product = (gram.data[(i + 1) * terms + j + 1] - gram.data[0] * mean[i] * mean[j]) / count;
      const uncertainty = (covariance?.[pairAt(Math.max(i, j) + 1, Math.min(i, j) + 1)] ?? 0) / count;
      estimated.data[i * rank + j] = product;
      expected.data[i * rank + j] = (product + uncertainty) * (i === j ? 1 + RIDGE : 1);
    }
  }
  return { mean, estimated, expected };
}

/** `map`, which takes components, made to take the centre's term first and to subtract the mean. */
function subtractingMean(map: Small, mean: Float64Array): Small {
  const out = zeros(map.rows, map.cols + 1);
  for (let i = 0; i < map.rows; i++) {
    for (let k = 0; k < map.cols; k++) {
      out.data[i * out.cols] -= map.data[i * map.cols + k] * mean[k];
      out.data[i * out.cols + k + 1] = map.data[i * map.cols + k];
    }
  }
  return out;
}

/** The prior's precision as a packed triangle, for `terms` terms. Components beyond the known ones get a variance of 1. */
export function precisionOf({ expected, mean }: RowMoments, terms: number, ofColumns: boolean): Float32Array {
  const root = transposed(subtractingMean(orthonormalise(expected).mix, mean));
  const known = timesTransposed(root, root);
  const packed = new Float32Array(pairCount(terms));
  for (let i = 0; i < terms; i++) {
    for (let j = 0; j <= i; j++)
      packed[pairAt(i, j)] = i < known.rows ? known.data[i * known.cols + j] : Number(i === j);
  }
  if (ofColumns) packed[0] = CENTRE_PRECISION;
  return packed;
}

function quadratic(map: Small, row: number, matrix: Small): number {
  let total = 0;
  for (let i = 0; i < map.cols; i++) {
    let inner = 0;
    for (let j = 0; j < map.cols; j++) inner += matrix.data[i * map.cols + j] * map.data[row * map.cols + j];
    total += inner * map.data[row * map.cols + i];
  }
  return total;
}

function diagonal(values: number[]): Small {
  const out = zeros(values.length, values.length);
  values.forEach((value, k) => (out.data[k * (values.length + 1)] = value));
  return out;
}

/** The relevant components, rotated so that the rows' are standard and the columns' uncorrelated. */
export interface Alignment {
  /** new terms × old terms */
  rowMap: Small;
  columnMap: Small;
  rows: RowMoments;
  columns: RowMoments;
}

export function align(rows: RowMoments, columns: Moments): Alignment {
  const [row, column] = [orthonormalise(rows.expected), orthonormalise(columns.expected)];
  const { values, rotation } = singularRows(timesTransposed(row.coordinates, column.coordinates));
  const [toRows, toColumns] = [times(rotation, row.mix), times(rotation, row.coordinates)];
  const relevant = values
    .map((value, k) => ({ k, variance: value ** 2 }))
    .filter(({ k, variance }) => {
      const share = quadratic(toRows, k, rows.estimated) * quadratic(toColumns, k, columns.estimated);
      return variance > 0 && share > RELEVANT_SHARE * variance;
    });

  const terms = rows.mean.length + 1;
  const mapOf = (map: Small, mean: Float64Array, first: number[]): Small => {
    const whole = subtractingMean(map, mean);
    const out = zeros(relevant.length + 1, terms);
    out.data.set(first);
    relevant.forEach(({ k }, at) => out.data.set(whole.data.subarray(k * terms, (k + 1) * terms), (at + 1) * terms));
    return out;
  };
  const moments = (variances: number[]): RowMoments => {
    const expected = diagonal(variances);
    return { mean: new Float64Array(relevant.length), estimated: expected, expected };
  };
  return {
    rowMap: mapOf(toRows, rows.mean, [1]),
    columnMap: mapOf(toColumns, new Float64Array(terms - 1), [1, ...rows.mean]),
    rows: moments(relevant.map(() => 1)),
    columns: moments(relevant.map(({ variance }) => variance)),
  };
}
