// Numbers that define a least-squares step. `regress`, `posterior` and the regression's search all take such steps.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

/**
 * A step raises the diagonal of its normal equations by this share, which keeps it finite where the inliers do not
 * determine it. That slows the step and does not move its fixed point.
 */
export const DAMPING = 1e-5;
/** A step that would move a weight farther than this is not taken, so that products of factors stay within float32. */
export const STEP_LIMIT = 1e16;
