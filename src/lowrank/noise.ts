// The automatic caps.
import { quantile, SIGMA_PER_MEDIAN } from '../core/statistics.js';

/** Counts over the whole matrix, under one cap. */
export interface Tally {
  observed: number;
  inliers: number;
  /** Outliers within twice the cap. */
  nearOutliers: number;
  squares: number;
}

const SMALLEST_CUT = 3;
// With no outlier in sight the cut is placed as if for this many, which leaves clean data unflagged.
const PRIOR_NEAR_OUTLIERS = 0.02;

function normalDensity(z: number): number {
  return Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
}

/** Widens a normal cut by the first term of Student's correction, as a scale from little data may be too small. */
function studentCut(cut: number, freedom: number): number {
  return cut * (1 + (cut * cut + 1) / (4 * freedom));
}

/**
 * The inliers' noise level, and the cap at which an entry is as likely an outlier as not. Inliers are taken as normal,
 * and outliers as evenly spread near the cap.
 */
export function estimateNoise(tally: Tally, cap: number, parameters: number): { scale: number; cap: number } {
  const freedom = Math.max(1, tally.inliers - parameters);
  const plain = Math.sqrt(tally.squares / freedom);
  if (plain === 0 || cap === Infinity) return { scale: plain, cap: SMALLEST_CUT * plain };

  // As many outliers hide inside the cap as lie in the band of the same width outside it.
  const hidden = Math.min(tally.nearOutliers, freedom / 2);
  const squares = Math.max(tally.squares - (hidden * cap * cap) / 3, tally.squares / 2);
  const z = Math.max(cap / plain, 2);
  const scale = Math.sqrt(squares / (freedom - hidden) / (1 - 2 * z * normalDensity(z)));

  // One entry in the band is no evidence: the largest of the noise would otherwise keep itself flagged.
  const outlierDensity = (Math.max(tally.nearOutliers - 1, PRIOR_NEAR_OUTLIERS) * scale) / (2 * cap);
  const odds = (tally.inliers * normalDensity(0)) / outlierDensity;
  const cut = Math.sqrt(Math.max(SMALLEST_CUT ** 2, 2 * Math.log(odds)));
  return { scale, cap: scale * studentCut(cut, freedom) };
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
  const cut = Math.sqrt(2 * Math.log(distances.length / PRIOR_NEAR_OUTLIERS));
  const reach = middle + studentCut(cut, Math.max(1, powers.length) / 3) * SIGMA_PER_MEDIAN * quantile(deviations, 0.5);
  // A row left out of the fit lies farther from it than one that helped to make it.
  const leverage = Math.min(0.9, (rank + 1) / powers.length);
  return Math.max(reach ** 1.5, LEAST_CAP_OVER_MEDIAN * middle ** 1.5) * Math.sqrt((1 + leverage) / (1 - leverage));
}
