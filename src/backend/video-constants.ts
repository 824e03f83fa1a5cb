// Numbers that define video's kernels.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

/** A pixel's loss, its squared distance from the background over its squared cap, is stored in these units. */
export const LOSS_AT_CAP = 20;
/** The lower of the two thresholds: a pixel above it is foreground only if it is connected to pixels above the cap. */
export const FAINT_LOSS = 14;
/**
 * The largest loss. It is just above the cap, so that one extreme pixel cannot lift the mean of its 3 × 3 neighbourhood over
 * the cap, and an object's edge stays in place. Nine losses must add up within a byte.
 */
export const LOSS_LIMIT = 26;
/** Shares of a pixel's brightness are whole multiples of one over this, and at most a half. */
export const SHARE_STEPS = 64;
