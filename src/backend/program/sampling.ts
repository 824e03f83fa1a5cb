// How the search picks rows. The AssemblyScript imports this file too, so it holds plain literals only.

/** The search sees at most so many rows, or so many for each term if that is more. */
export const SEARCHED_ROWS = 1000;
export const SEARCHED_ROWS_PER_TERM = 12;

/** The step and the two multipliers of `draw`. */
export const WEYL_STEP = 0x9e3779b9;
export const FIRST_MIX = 0x85ebca6b;
export const SECOND_MIX = 0xc2b2ae35;
