// Regression steps with a gain for each entry, given by the host. It scales the residual that is held against the cap, and
// NaN leaves the entry out.
import type { Backend, Lines, LineSummary, StepRule } from '../backend/backend.js';
import { rowVector } from '../core/matrix.js';

/** Takes `steps` steps under one rule, and returns the last one's summary. */
export async function stepWith(
  backend: Backend,
  lines: Lines,
  gains: Float32Array,
  rule: StepRule,
  steps = 1,
): Promise<LineSummary> {
  const gained = { ...rule, gains: backend.upload(rowVector(gains)) };
  let summary = await backend.regress(lines, gained);
  for (let step = 1; step < steps; step++) summary = await backend.regress(lines, gained);
  backend.release(gained.gains);
  return summary;
}

/** Least squares on the entries whose gain is not NaN. A step is damped, so it takes two. */
export async function leastSquares(backend: Backend, lines: Lines, gains: Float32Array): Promise<void> {
  await stepWith(backend, lines, gains, { cap: Infinity }, 2);
}
