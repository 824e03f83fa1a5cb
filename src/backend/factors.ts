// The kernels of the factor model, in which every entry has its own precision and its own cap.
import type { DeviceMatrix } from './device-matrix.js';
import { HISTOGRAM_BINS } from './factor-constants.js';

/** The place of (row, column ≤ row) in a packed lower triangle. */
export function pairAt(row: number, column: number): number {
  return (row * (row + 1)) / 2 + column;
}

/** The length of a packed lower triangle. */
export function pairCount(size: number): number {
  return pairAt(size, 0);
}

/** A normal distribution of each line's weights. */
export interface Factor {
  /** terms × lines, with at least one term */
  means: DeviceMatrix;
  /** pairCount(terms) × lines */
  covariances: DeviceMatrix;
}

/** Two matrices of one shape. */
export interface WeightedEntries {
  /** NaN is a missing entry. */
  values: DeviceMatrix;
  /** An inlier's precision, 0 for a missing entry, and for an outlier minus the small weight that it has in a fit `withOutliers`. */
  precisions: DeviceMatrix;
}

export interface PosteriorRule {
  /** A packed triangle. A line's prior precision is this matrix times its gain. */
  prior: Float32Array;
  gains: Float32Array;
  /** So many leading weights stay as they are, with no variance. It may be all of them. */
  frozen: number;
  /** Whether outliers take part, with their small weights. */
  withOutliers: boolean;
}

export interface PosteriorSummary {
  /** A packed triangle: the sum of the lines' new covariances, each times its gain. */
  covariance: Float32Array;
  /** For each line, the expected value of wᵀ × prior × w under its new distribution. The gain is left out. */
  energies: Float32Array;
}

/** The entries are variables × observations. Each array has a value for each variable, or for each observation. */
export interface ClassifyRule {
  /** `size` is the variable's whole variance, and `slack` a variance that only widens its cap. */
  variables: Record<(typeof VARIABLE_FIELDS)[number], Float32Array>;
  observations: Record<(typeof OBSERVATION_FIELDS)[number], Float32Array>;
  /** The widest cap, in standard deviations. */
  cut: number;
}

export const VARIABLE_FIELDS = ['noise', 'size', 'slack', 'leastCap', 'mostCap'] as const;
export const OBSERVATION_FIELDS = ['noise', 'rounding', 'pull'] as const;
export const TALLY_FIELDS = ['inliers', 'outliers', 'freedom', 'squares'] as const;

/** For each line: its numbers of inliers and outliers, and over its inliers the sums of `keep` and of r² / v, which `classify` defines. */
export type Tally = Record<(typeof TALLY_FIELDS)[number], Float32Array>;

export interface Classification {
  variables: Tally;
  observations: Tally;
  /** Bin b counts the entries with floor(4 log₂ z) = b − HISTOGRAM_BINS / 2. The two ends take all beyond them. */
  histogram: Float32Array;
}

/** The fields one after another, as a matrix with a row for each. */
export function stackFields<Field extends string>(
  fields: readonly Field[],
  values: Record<Field, Float32Array>,
): { data: Float32Array; rows: number; cols: number } {
  const cols = values[fields[0]].length;
  const data = new Float32Array(fields.length * cols);
  fields.forEach((field, row) => data.set(values[field], row * cols));
  return { data, rows: fields.length, cols };
}

/** Reads a matrix with a row for each field of the tally. */
export function tallyFromRows(values: Float32Array): Tally {
  const lines = values.length / TALLY_FIELDS.length;
  const [inliers, outliers, freedom, squares] = TALLY_FIELDS.map((_, field) =>
    values.subarray(field * lines, (field + 1) * lines),
  );
  return { inliers, outliers, freedom, squares };
}

/** Reads the variables' tally, the observations' tally and the histogram, one after another. */
export function classificationFromValues(values: Float32Array, variables: number): Classification {
  const middle = TALLY_FIELDS.length * variables;
  return {
    variables: tallyFromRows(values.subarray(0, middle)),
    observations: tallyFromRows(values.subarray(middle, -HISTOGRAM_BINS)),
    histogram: values.subarray(-HISTOGRAM_BINS),
  };
}

/** The z at which a bin of the histogram begins. */
export function binStart(bin: number): number {
  return 2 ** ((bin - HISTOGRAM_BINS / 2) / 4);
}

export interface FactorKernels {
  /**
   * A Bayesian regression for each column of `entries`, on `basis`, which has a line for each of their rows. `own` gets
   * the results, in place. With a the entry's precision (0 for an outlier, or its magnitude `withOutliers`), and b and C
   * the basis's mean and covariance there:
   *
   *     G = Σ a (b bᵀ + C) + gain × prior        h = Σ a x b
   *
   * The diagonal of G is raised by the share DAMPING, and h by that rise times the present weight, which keeps the
   * fixed point. Over the free weights the covariance is G⁻¹, and the mean G⁻¹ (h − the frozen weights' part of G w).
   * A pivot is at least DAMPING / 2 of its diagonal element, and at least LEAST_PIVOT.
   */
  posterior(entries: WeightedEntries, basis: Factor, own: Factor, rule: PosteriorRule): Promise<PosteriorSummary>;
  /**
   * Tells inliers from outliers by what the other entries predict, and rewrites `entries.precisions` in place. With w, C the
   * variable's distribution, u, S the observation's, and a the entry's present precision (0 for an outlier):
   *
   *     r = x − w·u                  v = the product of the two `noise` values + rounding × size
   *     q₁ = max(0, uᵀ C u)          k₁ = max(LEAST_KEEP, 1 − a q₁)
   *     q₂ = max(0, wᵀ S w)          k₂ = max(LEAST_KEEP, 1 − a q₂)            keep = k₁ k₂
   *     V = v + q₁ / k₁ + q₂ / k₂ + slack                                       z = |r| / (keep √V)
   *
   * k₁ and k₂ are one minus the entry's leverages, so r / keep is its leave-one-out residual, whose variance is V. The entry is an inlier if |r| ≤ leastCap, or else if
   * |r| ≤ mostCap and z ≤ min(cut, max(LEAST_CUT, TAIL_CUT × (size / V)^¼)). Its precision is then 1 / v, and its score r / √v. With
   * s = pull × OUTLIER_PULL / max(z, OUTLIER_PULL), an outlier's are −s / V and s r / √V. A missing entry's are 0. `scores` has the
   * entries' shape. Caps may be infinite; all else is within VALUE_LIMIT, and v and pull positive.
   */
  classify(
    entries: WeightedEntries,
    variables: Factor,
    observations: Factor,
    rule: ClassifyRule,
    scores?: DeviceMatrix,
  ): Promise<Classification>;
}
