// Numbers that define the kernels. The AssemblyScript imports this file too, so it holds plain literals only.

/**
 * A step raises the diagonal of its normal equations by this share, which keeps it finite where the inliers do not
 * determine it. That slows the step and does not move its fixed point.
 */
export const DAMPING = 1e-5;
/** A step that would move a weight farther than this is not taken, so that products of factors stay within float32. */
export const STEP_LIMIT = 1e16;

/** Finite values are limited on upload to ± this, so that sums of their squares stay within float32. */
export const VALUE_LIMIT = 1e14;

export const LEAST_PIVOT = 1e-20;
/** One minus a leverage is at least this, as float32 cannot tell a smaller one from 0. */
export const LEAST_KEEP = 0.01;
/**
 * What a good model misses has heavy tails, so an entry's cap may reach this many times the geometric mean of its
 * standard deviation and its column's. That bound is never under LEAST_CUT standard deviations.
 */
export const TAIL_CUT = 3.5;
export const LEAST_CUT = 3.0;
/** Where outliers take part, each pulls as an inlier would from so many standard deviations, as in Huber's loss. */
export const OUTLIER_PULL = 2.0;
export const HISTOGRAM_BINS = 64;

/** A pixel's loss, its squared distance from the background over its squared cap, is stored in these units. */
export const LOSS_AT_CAP = 20;
export const FAINT_LOSS = 14;
/**
 * Just above the cap, so that one wild pixel cannot carry its neighbours, and an object's edge stays in place. Nine
 * losses must add up within a byte.
 */
export const LOSS_LIMIT = 26;
/** Shares of a pixel's brightness are whole multiples of one over this, and at most a half. */
export const SHARE_STEPS = 64;
/** Added to grey levels before one is divided by another, because near black their ratio is all noise. */
export const BLACK_OFFSET = 16.0;

/** The side of a patch, and the number of classes. The kernel's loops are written for these two. */
export const PATCH_SIDE = 6;
export const PATCH_CLASSES = 28;
/** Added to a patch's energy, in squared grey levels, so that rounding does not decide a flat patch's class. */
export const LEAST_ENERGY = 10.0;
export const LEAST_FREEDOM = 4.0;
/** The precision that ties a missing pixel to its estimate. It decides only where a patch misses nearly all. */
export const PATCH_SLACK = 0.01;

/** Concentration ends when a step lowers the objective by less than this share. */
export const LEAST_FALL = 1e-5;

/** The share of false alarms that an automatic cap allows, as in Benjamini and Hochberg's rule. */
export const FALSE_ALARMS = 0.05;

/** η₀ and the number of times that the step search may double it, in the paper's Algorithm 1. */
export const FIRST_RATE = 0.001;
export const DOUBLINGS = 20;
/** ε, in units of the cap. */
export const LEAST_MOVE = 1e-5;
