// Numbers that define video's kernels.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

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
