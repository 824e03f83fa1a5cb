// Numbers that define the patch model's kernel.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

/** The side of a patch, and the number of classes. The kernel's loops are written for these two. */
export const PATCH_SIDE = 6;
export const PATCH_CLASSES = 28;
/** Added to a patch's energy, in squared grey levels, so that rounding does not decide a flat patch's class. */
export const LEAST_ENERGY = 10.0;
/** The fewest degrees of freedom that a patch's variance is divided by, however few of its pixels are sound. */
export const LEAST_FREEDOM = 4.0;
/** The precision that ties a missing pixel to its estimate. It decides only where a patch misses nearly all. */
export const PATCH_SLACK = 0.01;
