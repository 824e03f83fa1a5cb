// A spare component tends to settle on one line and fit its outliers exactly. That line then has a leverage near 1.
import { SIDES, type FactorModel } from './factor-model.js';

const LEAST_SUSPECT_LEVERAGE = 0.3;
const CERTAIN_LEVERAGE = 0.98;
const TIMES_MEAN_LEVERAGE = 5;

function addSquares(totals: Float64Array, values: Float32Array, factor: number): void {
  for (let i = 0; i < totals.length; i++) totals[i] += factor * values[i] * values[i];
}

/** Zeroes the weights of lines with high leverage, and says whether there were any. The components are orthogonal. */
function silenceLoneLines(weights: Float32Array, lengths: number[], balance?: Float32Array): boolean {
  const rank = lengths.length;
  const lines = weights.length / rank;
  const limit = Math.min(CERTAIN_LEVERAGE, Math.max(LEAST_SUSPECT_LEVERAGE, (TIMES_MEAN_LEVERAGE * rank) / lines));
  const leverages = new Float64Array(lines);
  lengths.forEach((length, k) => addSquares(leverages, weights.subarray(k * lines, (k + 1) * lines), 1 / length ** 2));
  const lone: number[] = [];
  for (let line = 0; line < lines; line++) if (leverages[line] * (balance?.[line] ?? 1) ** 2 > limit) lone.push(line);
  if (lone.length > (lines - rank) / 2) return false;
  for (const line of lone) for (let k = 0; k < rank; k++) weights[k * lines + line] = 0;
  return lone.length > 0;
}

/**
 * The model without the components that only a few lines support, or undefined if it has none. Those lines are left
 * at zero, for the next step to fit again. `model` must be aligned, with these singular values.
 */
export async function withoutLoneComponents(
  model: FactorModel,
  singularValues: number[],
  negligible: number,
): Promise<FactorModel | undefined> {
  let trimmed: FactorModel | undefined;
  for (const side of SIDES) {
    const weights = await model.backend.download(model[side]);
    const lengths = side === 'left' ? singularValues : singularValues.map(() => 1);
    if (silenceLoneLines(weights, lengths, model.balance[side])) (trimmed ??= model.copy()).replace(side, weights);
  }
  if (trimmed && (await trimmed.align(negligible)).length < model.rank) return trimmed;
  trimmed?.release();
  return undefined;
}
