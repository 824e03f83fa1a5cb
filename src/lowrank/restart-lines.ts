// A short line can settle on a few of its outliers, and no step leads away from there. So the lines with unusually
// few inliers are fitted again from many random subsets of their entries, and keep the fit with the lowest loss.
import type { Backend, Lines, LineSummary } from '../backend/backend.js';
import { firstIndices } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { sum } from '../core/statistics.js';
import type { FactorModel, Side } from './factor-model.js';
import { leastSquares } from './gained-steps.js';

const MAX_STARTS = 60;
const LEAST_OPERATIONS = 2e7;
const SUSPECT_SHARE = 0.5;

function suspectLines({ observed, inliers }: LineSummary, rank: number): number[] {
  const usualShare = sum(inliers) / sum(observed);
  const suspects: number[] = [];
  for (let line = 0; line < observed.length; line++) {
    // Any fit can match `rank` entries, so only the inliers beyond those are evidence.
    const expected = usualShare * observed[line] - rank;
    if (inliers[line] < observed[line] && inliers[line] - rank < SUSPECT_SHARE * expected) suspects.push(line);
  }
  return suspects;
}

async function cappedLosses(backend: Backend, lines: Lines, cap: number): Promise<Float32Array> {
  const { observed, inliers, squares } = await backend.regress(lines, { cap, frozen: lines.basis.rows });
  return squares.map((inlying, line) => inlying / cap ** 2 + observed[line] - inliers[line]);
}

async function fitFromSubset(backend: Backend, lines: Lines, size: number, cap: number, run: Run): Promise<void> {
  const order = firstIndices(lines.data.cols);
  const chosen = new Float32Array(order.length).fill(NaN);
  for (let taken = 0; taken < size; taken++) {
    const pick = taken + Math.floor(run.random() * (order.length - taken));
    chosen[order[pick]] = 1;
    order[pick] = order[taken];
  }
  await leastSquares(backend, lines, chosen);
  await backend.regress(lines, { cap });
}

/** Returns whether any line gained an inlier's worth of loss. `summary` describes that side's lines under `cap`. */
export async function restartStuckLines(
  model: FactorModel,
  side: Side,
  summary: LineSummary,
  cap: number,
  run: Run,
): Promise<boolean> {
  const { backend, rank } = model;
  const suspects = rank > 0 ? suspectLines(summary, rank) : [];
  if (suspects.length === 0) return false;

  const { data, basis, weights } = side === 'left' ? model.rowLines : model.columnLines;
  const byLine = backend.transpose(weights);
  const picked = backend.pickRows(byLine, suspects);
  const trial = { data: backend.pickRows(data, suspects), basis, weights: backend.transpose(picked) };
  const best = await backend.download(weights);
  const lowest = await cappedLosses(backend, trial, cap);
  const subsetSize = Math.min(data.cols, Math.round((rank * data.rows * data.cols) / sum(summary.observed)));
  const affordable = Math.max(LEAST_OPERATIONS / (data.cols * rank), 4 * data.rows) / suspects.length;

  let improved = false;
  for (let start = 0; start < Math.min(MAX_STARTS, affordable); start++) {
    await fitFromSubset(backend, trial, subsetSize, cap, run);
    const losses = await cappedLosses(backend, trial, cap);
    const fitted = await backend.download(trial.weights);
    suspects.forEach((line, index) => {
      if (!(losses[index] < lowest[index] - 0.5)) return;
      improved = true;
      lowest[index] = losses[index];
      for (let k = 0; k < rank; k++) best[k * data.rows + line] = fitted[k * suspects.length + index];
    });
    await run.checkpoint();
  }
  backend.release(byLine, picked, trial.data, trial.weights);
  if (improved) model.replace(side, best);
  return improved;
}
