// Rows fitted to a factor model that stays as it is: new rows, or those that a tall matrix had no need to learn from.
import type { Backend } from '../../backend/backend.js';
import { LEAST_CUT } from '../../backend/factor-constants.js';
import { firstIndices, type Matrix } from '../../core/matrix.js';
import type { Run } from '../../core/run.js';
import { median } from '../../core/statistics.js';
import type { EntryScoring, RowResults } from '../solution.js';
import type { FactorFit } from './factor-fit.js';
import { centreWeights, openFit, type Task } from './start.js';
import { refitStuckLines } from './stuck-lines.js';
import { finalClassification } from './final-classification.js';

const BLOCK_ENTRIES = 1 << 20;
const MOST_BLOCK_ROWS = 1 << 14;
// The count is fixed, so that a row's result does not depend on the rows that come with it.
const RESISTANT_STEPS = 7;
const FINAL_STEPS = 5;

async function scoreBlock(
  fit: FactorFit,
  { prior, cut, leastCut, noise, sizes }: EntryScoring,
  run: Run,
): Promise<void> {
  const { levels } = fit;
  const precision = Float32Array.from(prior);
  levels.noise.set(noise);
  levels.sizes.set(sizes);
  levels.typical = median(noise.map((variance, col) => (variance + levels.floor(col)) / sizes[col]));
  levels.noise.forEach((variance, col) => (levels.noise[col] = Math.max(variance, levels.floor(col) / 100)));
  // With no entry classified yet, this gives each row the prior itself.
  await fit.solveRows(false, precision);
  // A row's noise starts at the size of its values, and falls as its outliers are excluded.
  levels.rows.fill(Math.max(1, 1 / levels.typical / LEAST_CUT ** 2));
  for (let step = 0; step < RESISTANT_STEPS + FINAL_STEPS; step++) {
    const resistant = step < RESISTANT_STEPS;
    const { observations } = await fit.classify(resistant ? Math.min(cut, LEAST_CUT) : cut, !resistant);
    await fit.solveRows(false, precision);
    fit.learnRowSizes();
    if (step > 0) levels.updateRows(observations, resistant, false);
    if (step === RESISTANT_STEPS - 1) await refitStuckLines(fit, 'rows', observations, run);
    await run.finishSweep();
    if (step === RESISTANT_STEPS + FINAL_STEPS - 1)
      await finalClassification(fit, observations, { cut, leastCut }, precision);
  }
}

/** Marks the outliers in `flags`. */
export async function scoreRows(
  backend: Backend,
  task: Task,
  model: { basis: Matrix; scoring: EntryScoring },
  flags: Uint8Array,
  run: Run,
): Promise<RowResults> {
  const { basis, scoring } = model;
  const { rows, cols } = task.matrix;
  const weights = centreWeights(basis.rows, rows);
  const blockRows = Math.min(MOST_BLOCK_ROWS, Math.ceil(BLOCK_ENTRIES / cols));
  for (let first = 0; first < rows; first += blockRows) {
    const count = Math.min(blockRows, rows - first);
    const chosen = { rows: firstIndices(count).map((row) => first + row) };
    const fit = openFit(backend, task, chosen, { weights: centreWeights(basis.rows, count), basis });
    await scoreBlock(fit, scoring, run);
    await fit.markOutliers(flags.subarray(first * cols, (first + count) * cols));
    const { data } = await fit.means('rows');
    for (let k = 0; k < basis.rows; k++) weights.data.set(data.subarray(k * count, (k + 1) * count), k * rows + first);
    fit.release();
  }
  return { weights, iterations: RESISTANT_STEPS + FINAL_STEPS, converged: true };
}
