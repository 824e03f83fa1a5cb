// A row is outlying if it is far from the model, or far from the other rows within it: the orthogonal distance and the
// score distance of ROBPCA (Hubert, Rousseeuw and Vanden Branden, 2005).
import { firstIndices, zeros, type Matrix } from '../core/matrix.js';
import { dot } from '../core/statistics.js';
import { orthonormalise } from './small-algebra.js';

/** All that is needed to classify a row, as plain JSON. A limit of `null` is infinite. */
export interface RowLimits {
  /** On a row's distance from the model, in the units of the fitted matrix. */
  distance: number | null;
  /** On the length of `whitening` × the row's weights. */
  scoreDistance: number | null;
  /** Takes a row's weights, the mean's 1 first, to scores with a mean of 0 and unit covariance over the inliers. */
  whitening: number[][];
}

// Real scores have long tails, so ROBPCA's normal limit flags many sound rows. Ours lies in the first gap this wide.
const GAP_RATIO = 1.5;
// The length of a standard normal vector rarely exceeds the root of its dimension by this much.
const NORMAL_MARGIN = 3;

export function scoreDistance(weights: ArrayLike<number>, whitening: number[][]): number {
  return Math.sqrt(whitening.reduce((total, axis) => total + dot(axis, weights) ** 2, 0));
}

/** `weights` has one value per component, the mean's 1 first. A row with no value has a distance of NaN, and passes. */
export function isOutlyingRow(distance: number, weights: ArrayLike<number>, limits: RowLimits): boolean {
  if (Number.isNaN(distance)) return false;
  if (distance > (limits.distance ?? Infinity)) return true;
  return limits.scoreDistance !== null && scoreDistance(weights, limits.whitening) > limits.scoreDistance;
}

/** Each row's weights, from a factor that has a row for each component. */
export function weightsByRow({ data, rows: rank, cols: rows }: Matrix<Float32Array>): number[][] {
  const components = firstIndices(rank);
  return firstIndices(rows).map((row) => components.map((k) => data[k * rows + row]));
}

/** The `whitening` of these rows. A component in which they do not vary gets no axis. */
export function whiteningOf(weights: number[][]): number[][] {
  const rank = weights[0]?.length ?? 0;
  const moments = zeros(rank, rank);
  for (const row of weights) {
    for (let i = 0; i < rank; i++) {
      const share = row[i] / weights.length;
      for (let j = 0; j < rank; j++) moments.data[i * rank + j] += share * row[j];
    }
  }
  // The first axis is the constant, so the others are centred.
  const { mix } = orthonormalise(moments);
  return firstIndices(mix.rows)
    .slice(1)
    .map((axis) => Array.from(mix.data.subarray(axis * rank, (axis + 1) * rank)));
}

/** The limit on score distances: at least what normal scores would reach, and then raised to the first wide gap among them. */
export function scoreLimit(distances: Float32Array, rank: number, inliers: number): number {
  // A covariance from few rows makes the others look farther than they are.
  const inflation = Math.sqrt((inliers + 1) / Math.max(1, inliers - rank - 2));
  let limit = (Math.sqrt(rank) + NORMAL_MARGIN) * inflation;
  for (const distance of distances.slice().sort()) {
    if (distance <= limit) limit = Math.max(limit, GAP_RATIO * distance);
  }
  return limit;
}
