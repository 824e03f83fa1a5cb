// Numbers that define the paper's gradient descent.
// The AssemblyScript and the shaders take them from here, so they are plain literals.

/** η₀ and the number of times that the step search may double it, in the paper's Algorithm 1. */
export const FIRST_RATE = 0.001;
export const DOUBLINGS = 20;
/** ε, in units of the cap. */
export const LEAST_MOVE = 1e-5;
