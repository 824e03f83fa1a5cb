// Bounds that keep the kernels' sums within float32.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

/** Finite values are limited on upload to ± this, so that sums of their squares stay finite. */
export const VALUE_LIMIT = 1e14;
/** On a device, a regression's residuals are limited to ± this, so that a weight of 0 times their squares is 0. */
export const RESIDUAL_LIMIT = 1e16;
