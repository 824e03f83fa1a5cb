import type { JobKind } from '../../backend/backend.js';

export const TRIAL_SIDES = { matrix: 1400, picture: 512 };
export const TRIAL_BATCH = { problems: 30_000, rows: 50, cols: 5 };

/**
 * The size of each kind's trial, which takes `simd` a second or two on two cores, and how many times larger a job must be to
 * repay running it. A batch has the most shaders to compile.
 */
export const TRIAL_SIZES: Record<JobKind, { size: number; repaidAt: number }> = {
  decompose: { size: TRIAL_SIDES.matrix ** 2, repaidAt: 10 },
  inpaint: { size: TRIAL_SIDES.picture ** 2, repaidAt: 15 },
  batch: { size: TRIAL_BATCH.problems * TRIAL_BATCH.rows * (TRIAL_BATCH.cols + 1), repaidAt: 30 },
};
