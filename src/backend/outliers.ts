// The last pass of a decomposition, over the caller's own values. It runs on the CPU, where they are.
import type { Floats } from '../core/matrix.js';

/** Some rows of a matrix. The arrays have a value for each entry, for each column or for each of these rows. */
export interface OutlierBlock {
  values: Floats;
  /** Of the same type as `values`, so that the parts add up to the matrix. */
  fitted: Floats;
  caps: Float64Array;
  rowCaps: Float64Array;
  gains: Float64Array;
  /** Zeros, or `values` itself. */
  sparse: Floats;
  /** Zeros, unless `isMarked`: then 1 at the entries that are outliers whatever their residual. */
  flags: Uint8Array;
  isMarked: boolean;
  rowOutliers: Int32Array;
  rowDistances: Float64Array;
  /** The counts are added to. */
  columnOutliers: Int32Array;
}

/**
 * Flags each entry whose residual exceeds its row's cap times its column's, writes the flagged residuals to `sparse`, and counts
 * them. A row's distance is the root mean square of its residuals times their gains, without the missing ones.
 */
export type FindOutliers = (block: OutlierBlock) => void;

/** The plain form, for where the SIMD kernels cannot load. */
export const findOutliersPlainly: FindOutliers = (block) => {
  const { values, fitted, caps, rowCaps, gains, sparse, flags, rowOutliers, rowDistances, columnOutliers } = block;
  for (let row = 0, at = 0; row < rowCaps.length; row++) {
    let [squares, observed] = [0, 0];
    rowOutliers[row] = 0;
    for (let col = 0; col < caps.length; col++, at++) {
      const residual = values[at] - fitted[at];
      const square = (residual * gains[col]) ** 2;
      if (square >= 0) [squares, observed] = [squares + square, observed + 1];
      flags[at] |= Number(Math.abs(residual) > rowCaps[row] * caps[col]);
      sparse[at] = flags[at] ? residual : 0;
      rowOutliers[row] += flags[at];
      columnOutliers[col] += flags[at];
    }
    rowDistances[row] = Math.sqrt(squares / observed);
  }
};
