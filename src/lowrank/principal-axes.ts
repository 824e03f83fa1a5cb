// A fit as users read it: a centre, and uncorrelated components in falling order of the variance that they explain.
import { zeros } from '../core/matrix.js';
import { quantile, sum } from '../core/statistics.js';
import { RESOLUTION } from './fit.js';
import {
  columnSquares,
  orthonormalise,
  scaleColumns,
  singularRows,
  times,
  timesTransposed,
  toFloat64,
  type Small,
} from './small-algebra.js';
import type { Solution } from './solution.js';

/** In standard units, the fit is center + (projection × a row's weights) × components. */
export interface Axes {
  center: Float64Array;
  /** rank × cols */
  components: Small;
  /** rank × terms */
  projection: Small;
  explained: number[];
  /** Each column's variance about this fit. */
  noise: Float64Array;
  /** The share of the variance that was given up to count the centre in the rank. */
  centreCost?: number;
}

export interface AxesPlan {
  /** Whether each column counts as one, whatever its variance. Otherwise the axes are those of the matrix as it is. */
  balanced: boolean;
  /** Whether the rank is that of the whole fit, so that a centre outside the components' span adds one to it. */
  countsCentre: boolean;
  mostRank: number;
  /** The number of values that a typical column's centre was learnt from. */
  observations: number;
}

// The centre is outside the span when its squared distance is this many times what noise would give.
const CENTRE_OVER_NOISE = 9;
// A row counts as if it were at most ten times the typical size, or one row could decide every axis.
const MOST_ROW_SQUARE = 100;

const rowOf = ({ data, cols }: Small, row: number): Float64Array => data.subarray(row * cols, (row + 1) * cols);

function stack(rows: ArrayLike<number>[], cols: number): Small {
  const out = zeros(rows.length, cols);
  rows.forEach((row, at) => out.data.set(row, at * cols));
  return out;
}

const rowsOf = (matrix: Small): Float64Array[] => Array.from({ length: matrix.rows }, (_, row) => rowOf(matrix, row));

/** What each row counts for: nothing if it is an outlier, and under the entry cap less if it is very large. */
function rowShares(weights: Small, outlyingRows: Uint8Array | undefined, balanced: boolean): Float64Array {
  if (!balanced)
    return outlyingRows?.includes(0)
      ? Float64Array.from(outlyingRows, (flag) => 1 - flag)
      : new Float64Array(weights.cols).fill(1);
  const squares = columnSquares(weights);
  const limit = MOST_ROW_SQUARE * quantile(squares, 0.5);
  return squares.map((square) => Math.min(1, limit / square));
}

/** Takes a row's weights to standard scores, and those back to the weights' distance from their mean. */
function whiten(weights: Small, shares: Float64Array): { mean: Small; toScores: Small; root: Small } {
  const total = sum(shares);
  const mean = timesTransposed(stack([shares.map((share) => share / total)], weights.cols), weights);
  // The centre's own term does not vary, and its weights take the mean away from the others.
  mean.data[0] = 1;
  const centring = zeros(weights.rows, weights.rows);
  rowsOf(centring).forEach((row, k) => {
    row[k] = 1;
    row[0] -= mean.data[k];
  });
  const centred = scaleColumns(
    times(centring, weights),
    shares.map((share) => Math.sqrt(share / total)),
  );
  const { mix, coordinates } = orthonormalise(timesTransposed(centred, centred));
  const shifts = timesTransposed(mix, mean);
  rowsOf(mix).forEach((row, k) => (row[0] = -shifts.data[k]));
  return { mean, toScores: mix, root: coordinates };
}

/** The singular value decomposition of a wide matrix. The rows of `axes` are its right singular vectors. */
function singularAxes(matrix: Small, negligible: number): { values: number[]; rotation: Small; axes: Small } {
  const { mix, coordinates } = orthonormalise(timesTransposed(matrix, matrix));
  const { values, rotation, rotated } = singularRows(coordinates);
  const kept = values.filter((value) => value > negligible);
  const left = stack(
    kept.map((value, k) => rowOf(rotated, k).map((entry) => entry / value)),
    matrix.rows,
  );
  const axes = times(times(stack(rowsOf(rotation).slice(0, kept.length), rotation.cols), mix), matrix);
  return { values: kept, rotation: left, axes };
}

/** The part of a vector that orthonormal axes leave, taken twice so that a small part keeps its digits. */
function remainder(vector: Float64Array, axes: Small): Float64Array {
  let rest = vector;
  for (let round = 0; round < 2; round++) {
    const inside = times(timesTransposed(stack([rest], axes.cols), axes), axes).data;
    rest = rest.map((value, col) => value - inside[col]);
  }
  return rest;
}

const squaredLength = (vector: Float64Array): number => vector.reduce((total, value) => total + value * value, 0);

function skewOf(scores: Float64Array): number {
  let total = 0;
  for (let row = 0; row < scores.length; row++) total += scores[row] * Math.abs(scores[row]);
  return total;
}

function unit(vector: Float64Array): Float64Array {
  const length = Math.sqrt(squaredLength(vector));
  return vector.map((value) => value / length);
}

/** The direction, within the span of the axes and the centre, in which the fit is smallest. */
function weakestDirection(axes: Small, values: number[], centre: Float64Array): Float64Array {
  const span = stack([...rowsOf(axes), unit(remainder(centre, axes))], axes.cols);
  const root = zeros(span.rows, span.rows);
  values.forEach((value, k) => (root.data[k * (span.rows + 1)] = value));
  timesTransposed(span, stack([centre], axes.cols)).data.forEach(
    (along, k) => (root.data[(k + 1) * span.rows - 1] = along),
  );
  return rowOf(times(singularRows(root).rotation, span), span.rows - 1);
}

export function principalAxes(solution: Solution, plan: AxesPlan): Axes {
  const { scaling } = solution;
  const [weights, basis] = [solution.weights, solution.basis].map(toFloat64);
  const { cols } = basis;
  const { mean, toScores, root } = whiten(weights, rowShares(weights, solution.outlyingRows, plan.balanced));
  const center = times(mean, basis).data;
  const spread = times(root, basis);
  const noise = solution.noise.slice();
  const variances = columnSquares(spread).map((variance, col) => variance + noise[col]);

  // From here on the columns are weighed by their gains, in which the axes are orthonormal.
  const gains = variances.map((variance) =>
    plan.balanced && variance > (10 * RESOLUTION) ** 2 ? 1 / Math.sqrt(variance) : 1,
  );
  const total = sum(variances.map((variance, col) => variance * gains[col] ** 2));
  const centre = center.map((value, col) => (value + scaling.origins[col] / scaling.units[col]) * gains[col]);
  const negligible = (RESOLUTION / 10) * Math.sqrt(total + (scaling.origins.some(Boolean) ? 0 : squaredLength(centre)));
  let loadings = scaleColumns(spread, gains);
  let found = singularAxes(loadings, negligible);

  const varianceOf = ({ values }: { values: number[] }): number => squaredLength(Float64Array.from(values));
  const fitted = varianceOf(found);

  let outside = remainder(centre, found.axes);
  const chance = sum(noise.map((variance, col) => variance * gains[col] ** 2)) / plan.observations;
  const apart = squaredLength(outside) > CENTRE_OVER_NOISE * chance + RESOLUTION ** 2 * (total + squaredLength(centre));
  if (
    plan.countsCentre &&
    found.values.length >= plan.mostRank &&
    found.values.length < cols &&
    squaredLength(outside) > 0
  ) {
    // The centre would make the rank one too high, so the weakest direction goes.
    const weakest = stack([weakestDirection(found.axes, found.values, centre)], cols);
    const [keptCentre, ...kept] = [centre, ...rowsOf(loadings)].map((whole) => {
      const rest = remainder(whole, weakest);
      rest.forEach((value, col) => (noise[col] += ((whole[col] - value) / gains[col]) ** 2));
      return rest;
    });
    keptCentre.forEach((value, col) => (center[col] += (value - centre[col]) / gains[col]));
    loadings = stack(kept, cols);
    found = singularAxes(loadings, negligible);
    outside = remainder(keptCentre, found.axes);
  }

  const projection = rowsOf(times(found.rotation, toScores)).map((row, k) =>
    row.map((value) => value * found.values[k]),
  );
  const components = rowsOf(found.axes);
  // The sign is set by the scores, as the loadings' signs change with the columns' units.
  const skews = times(stack(projection, weights.rows), weights);
  rowsOf(skews).forEach((scores, k) => {
    if (skewOf(scores) >= 0) return;
    for (const row of [projection[k], components[k]]) row.forEach((value, at) => (row[at] = -value));
  });
  const explained = found.values.map((value) => value ** 2 / total);
  if (plan.countsCentre && apart && components.length < Math.min(plan.mostRank, cols)) {
    components.push(unit(outside));
    projection.push(new Float64Array(weights.rows));
    explained.push(0);
  }
  return {
    center,
    components: scaleColumns(
      stack(components, cols),
      gains.map((gain) => 1 / gain),
    ),
    projection: stack(projection, weights.rows),
    explained,
    noise,
    centreCost: total > 0 ? (fitted - varianceOf(found)) / total : 0,
  };
}
