// The kernel of the paper's gradient descent. It expects a design that is roughly whitened, and no missing value.
import type { DeviceMatrix } from './device-matrix.js';

/** Regressions on one design: line i of `responses` is modelled as Σₖ coefficients[k, i] × line k of the design. */
export interface Problems {
  /** problems × rows */
  responses: DeviceMatrix;
  /** terms × rows */
  designs: DeviceMatrix;
  /** terms × problems. The kernel starts from them, and replaces them. */
  coefficients: DeviceMatrix;
}

export interface DescentKernels {
  /** The paper's gradient descent with a cap of 1. Returns the sums of the capped squares. */
  descend(problems: Problems, steps: number): Promise<Float32Array>;
}
