// The kernels of capped regression. A line is one row or one column of the data, and is one regression's response.
import type { Matrix } from '../core/matrix.js';
import type { DeviceMatrix } from './device-matrix.js';

/**
 * Many regressions on one matrix: line i of `data` is modelled as Σₖ weights[k, i] × basis[k]. The same model seen
 * from the other side is the transposed data with `basis` and `weights` exchanged.
 */
export interface Lines {
  /** lines × entries; NaN is a missing entry. */
  data: DeviceMatrix;
  /** rank × entries */
  basis: DeviceMatrix;
  /** rank × lines */
  weights: DeviceMatrix;
}

/** Which entries of a line are inliers: those with |residual × gain| ≤ max(cap, widening × the line's spread). */
interface CapRule {
  cap: number;
  /** 1 × entries, all ones if absent. NaN makes the entry missing in every line. */
  gains?: DeviceMatrix;
  /**
   * Asks for each line's spread: the |residual × gain| reached by `rank` of its entries (which any fit can match) and
   * by this share of the others, rounded down to 8 significant bits.
   */
  share?: number;
  widening?: number;
}

export interface StepRule extends CapRule {
  /** So many leading weights stay as they are. With all of them frozen, the call only measures. */
  frozen?: number;
}

/** One value per line, of the residuals before the step. */
export interface LineSummary {
  observed: Float32Array;
  inliers: Float32Array;
  /** Outliers within twice the line's cap. */
  nearOutliers: Float32Array;
  /** The inliers' sum of squares. */
  squares: Float32Array;
  /** How far the step lowers `squares`. */
  fall: Float32Array;
  spread: Float32Array;
}

export const SUMMARY_FIELDS = ['observed', 'inliers', 'nearOutliers', 'squares', 'fall', 'spread'] as const;

/** Reads a matrix with a row per field of the summary. */
export function summaryFromRows(values: Float32Array): LineSummary {
  const lines = values.length / SUMMARY_FIELDS.length;
  const [observed, inliers, nearOutliers, squares, fall, spread] = SUMMARY_FIELDS.map((_, field) =>
    values.subarray(field * lines, (field + 1) * lines),
  );
  return { observed, inliers, nearOutliers, squares, fall, spread };
}

/** Residual (i, j) is divided by max(cap, lineScales[i] × entryScales[j]); a result beyond ±1, or NaN, counts as 0. */
export interface ScaleRule {
  /** Must be positive. */
  cap: number;
  lineScales: DeviceMatrix;
  entryScales: DeviceMatrix;
}

export interface Projection {
  /** probes × lines */
  products: DeviceMatrix;
  /** products × productsᵀ */
  gram: Matrix<Float64Array>;
  /** Each line's sum of squared standardised residuals. */
  squares: Float32Array;
}

export interface LineKernels {
  /** Picks each line's inliers by its present residuals, and moves its weights, in place, to their least squares. */
  regress(lines: Lines, rule: StepRule): Promise<LineSummary>;
  /** Multiplies the standardised residuals by the rows of `probes` (count × entries), without storing the residuals. */
  project(lines: Lines, rule: ScaleRule, probes: DeviceMatrix): Promise<Projection>;
}
