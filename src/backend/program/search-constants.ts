// Numbers that define the regression's search.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

/** Concentration ends when a step lowers the objective by less than this share. */
export const LEAST_FALL = 1e-5;

/** The search sees at most so many rows, or so many for each term if that is more. */
export const SEARCHED_ROWS = 1000;
export const SEARCHED_ROWS_PER_TERM = 12;

/** The step and the two multipliers of `draw`. */
export const WEYL_STEP = 0x9e3779b9;
export const FIRST_MIX = 0x85ebca6b;
export const SECOND_MIX = 0xc2b2ae35;
