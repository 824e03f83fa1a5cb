// Numbers that define the factor model's kernels.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

/** The least pivot when a line's equations are inverted, so that one with no inlier and no prior stays finite. */
export const LEAST_PIVOT = 1e-20;
/** One minus a leverage is at least this, as float32 cannot tell a smaller one from 0. */
export const LEAST_KEEP = 0.01;
/**
 * Even a good model's errors have heavy tails, so an entry's cap may reach this many times the geometric mean of its
 * standard deviation and its column's. That bound is never under LEAST_CUT standard deviations.
 */
export const TAIL_CUT = 3.5;
export const LEAST_CUT = 3.0;
/** Where outliers take part, each pulls as an inlier would from so many standard deviations, as in Huber's loss. */
export const OUTLIER_PULL = 2.0;
/** The bins in which `classify` counts the standardised residuals, four to an octave. */
export const HISTOGRAM_BINS = 64;
