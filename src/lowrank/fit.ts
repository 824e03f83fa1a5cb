// What all the low-rank fits share: the request, the limits on rank and sweeps, and the precision that float32 allows.
import type { Shape } from '../core/matrix.js';
import type { FactorModel } from './factor-model.js';

export interface FitRequest {
  rank: number | 'auto';
  /** In the units of the matrix on the device. */
  tau: number | 'auto';
}

export interface Fit {
  model: FactorModel;
  tau: number;
  /** The standard deviation of an inlying entry's noise. */
  scale: number;
  iterations: number;
  converged: boolean;
}

/** Beyond this rank, a step's cost (which grows with its square) makes this the wrong tool. */
export const MAX_AUTO_RANK = 200;
export const MAX_SWEEPS = 200;

export function highestRank(rank: FitRequest['rank'], { rows, cols }: Shape, limit = MAX_AUTO_RANK): number {
  return rank === 'auto' ? Math.min(limit, rows, cols) : rank;
}

/** A fit is exact when its typical residual is below this share of the data's size: the rest is float32 rounding. */
export const RESOLUTION = 4e-6;
/** The cap stays this far above that level, clear of the largest entries' rounding and of a six-digit text file's. */
export const CAP_OVER_RESOLUTION = 10;
/** That least cap. `size` is the column's variance, and `rounding` the variance of the error with which it was stored. */
export function resolvableCap(size: number, rounding: number): number {
  return CAP_OVER_RESOLUTION * Math.sqrt(RESOLUTION ** 2 * size + rounding);
}
/** In standard units. Under the entry cap a value beyond this takes no part in the fit, and is an outlier. */
export const FARTHEST_INLIER = 1e9;

/** The descent has converged when a sweep lowers the inliers' squares by less than this share. */
export function convergedFall(cap: number): number {
  // Without a cap the answer is the truncated SVD, which users can check, and no entry changes sides to disturb it.
  return cap === Infinity ? 1e-8 : 1e-5;
}
