// Numbers that define the regression's search.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

/** Concentration ends when a step lowers the objective by less than this share. */
export const LEAST_FALL = 1e-5;
