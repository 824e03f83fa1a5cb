// The automatic cap on a row's distance.
import { quantile, SIGMA_PER_MEDIAN } from '../core/statistics.js';

// The cut is where normal noise would flag about this many rows, so clean data seldom has one flagged.
const EXPECTED_FALSE_ALARMS = 0.02;

/** Widens a normal cut by the first term of Student's correction, as a scale from little data may be too small. */
function studentCut(cut: number, freedom: number): number {
  return cut * (1 + (cut * cut + 1) / (4 * freedom));
}

// Long rows have nearly equal distances, and a row that is only slightly farther is not worth calling an outlier.
const LEAST_CAP_OVER_MEDIAN = 1.25;

/**
 * The cap on a row's distance that clean data would not reach, from the inliers' distances (NaN for other rows). Their
 * power of 2/3 is close to normal (Wilson and Hilferty, 1931).
 */
export function estimateRowCap(distances: Float32Array, rank: number): number {
  const powers = distances.filter((distance) => !Number.isNaN(distance)).map((distance) => distance ** (2 / 3));
  const middle = quantile(powers, 0.5);
  const deviations = powers.map((power) => Math.abs(power - middle));
  const cut = Math.sqrt(2 * Math.log(distances.length / EXPECTED_FALSE_ALARMS));
  const limit = middle + studentCut(cut, Math.max(1, powers.length) / 3) * SIGMA_PER_MEDIAN * quantile(deviations, 0.5);
  // A row left out of the fit lies farther from it than one that helped to make it.
  const leverage = Math.min(0.9, (rank + 1) / powers.length);
  return Math.max(limit ** 1.5, LEAST_CAP_OVER_MEDIAN * middle ** 1.5) * Math.sqrt((1 + leverage) / (1 - leverage));
}
