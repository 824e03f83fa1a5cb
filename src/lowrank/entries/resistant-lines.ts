// Regressions of lines on a factor that is known exactly, or nearly. Each line's cap follows a low quantile of its own
// residuals down, which survives more outliers than a noise level does.
import type { Backend, Lines, LineSummary } from '../../backend/backend.js';
import { firstIndices, type Matrix } from '../../core/matrix.js';
import { shuffleFront } from '../../core/random.js';
import type { Run } from '../../core/run.js';
import { sum } from '../../core/statistics.js';
import { CAP_OVER_RESOLUTION, RESOLUTION } from '../fit.js';
import { stepWith } from '../gained-steps.js';
import { columnSquares, toFloat64 } from '../small-algebra.js';

// The cap is about 2.3 standard deviations of normal noise.
const SHARE = 0.35;
const RESISTANT = { share: SHARE, widening: 5, cap: RESOLUTION };
/** A line's spread is that quantile of its absolute residuals. This is the spread of standard normal noise. */
export const SPREAD_PER_SIGMA = 0.45;
// In standard units. The first step trusts nearly every sound entry, even of a line that is mostly zeros.
const FIRST_CAP = 4;
const MAX_STEPS = 20;
// Annealing ends when fewer lines than this share still gain a tenth.
const MOVING_SHARE = 0.02;
const EXCESS_ERRORS = 4;
const STEPS_PER_START = 3;
const MAX_STARTS = 120;
const RESTART_OPERATIONS = 1e8;

/** A line's inliers, if it fits exactly but for its outliers, and its spread, by which to tell whether it does. */
export function measureExactly(backend: Backend, lines: Lines): Promise<LineSummary> {
  const rule = { share: SHARE, widening: 2 * CAP_OVER_RESOLUTION, cap: CAP_OVER_RESOLUTION * RESOLUTION };
  return backend.regress(lines, { ...rule, frozen: lines.basis.rows });
}

/** Whether so many outliers are more than chance would give a line, where the others have them at this rate. */
export function isExcessive(outliers: number, observed: number, rate: number): boolean {
  return outliers > rate * observed + EXCESS_ERRORS * Math.sqrt(rate * observed) + 1;
}

/** The size of each line's values in standard units, and at least 1. The rows' components must be standard. */
export function lineSizes(weights: Matrix, ofRows: boolean): Float64Array {
  return columnSquares(toFloat64(weights)).map((squares) =>
    Math.max(1, Math.sqrt(ofRows ? squares / weights.rows : squares)),
  );
}

/** Fits lines from their present weights, in place, and returns their spreads. */
export async function annealLines(backend: Backend, lines: Lines, frozen: number, run: Run): Promise<Float32Array> {
  let { spread: before } = await backend.regress(lines, { ...RESISTANT, cap: FIRST_CAP, frozen });
  for (let step = 0; ; step++) {
    const { spread } = await backend.regress(lines, { ...RESISTANT, frozen });
    let moving = 0;
    for (let line = 0; line < spread.length; line++) {
      if (spread[line] > RESOLUTION && spread[line] < 0.9 * before[line]) moving++;
    }
    if (step === MAX_STEPS || (step > 0 && moving <= MOVING_SHARE * spread.length)) return spread;
    before = spread;
    await run.checkpoint();
  }
}

export interface Suspect {
  line: number;
  /** The spread of a right fit. */
  goal: number;
  /** The number of inliers that a new fit has to exceed. */
  inliers: number;
}

/**
 * A line can be fitted to some of its outliers, or to its zeros, and no step leads away from there. So each suspect is fitted
 * again: from where it is, from all its entries, and from random subsets of them, until its outliers are as few as `rate`
 * suggests. Returns the lines that gained, and the weights of all lines with theirs renewed.
 */
export async function restartLines(
  backend: Backend,
  { data, basis, weights }: Lines,
  {
    suspects,
    frozen,
    rate,
    starts = MAX_STARTS,
  }: { suspects: Suspect[]; frozen: number; rate: number; starts?: number },
  run: Run,
): Promise<{ improved: number[]; weights: Matrix<Float32Array> }> {
  const places = suspects.map(({ line }) => line);
  const byLine = backend.transpose(weights);
  const picked = backend.pickRows(byLine, places);
  const trial = { data: backend.pickRows(data, places), basis, weights: backend.transpose(picked) };
  const [terms, renewed] = [basis.rows, await backend.download(weights)];
  const waiting = new Set(firstIndices(suspects.length));
  // Any fit matches as many entries as it has free weights, so it takes two more to confirm one.
  const needed = suspects.map(({ inliers }) => Math.max(inliers, terms - frozen + 1));
  const best = needed.slice();

  const { observed } = await measureExactly(backend, trial);
  const subsetSize = Math.min(data.cols, Math.round(((terms - frozen) * places.length * data.cols) / sum(observed)));
  const affordable = Math.max(2, RESTART_OPERATIONS / (STEPS_PER_START * places.length * data.cols * terms ** 2));
  const order = Int32Array.from(firstIndices(data.cols));
  for (let start = 0; start < Math.min(starts, affordable) && waiting.size > 0; start++) {
    const chosen = new Float32Array(data.cols).fill(start === 1 ? 1 : NaN);
    for (const entry of shuffleFront(order, subsetSize, run.random).subarray(0, subsetSize)) chosen[entry] = 1;
    if (start > 0) await stepWith(backend, trial, chosen, { cap: Infinity, frozen }, 2);
    for (let step = 0; step < (start > 1 ? STEPS_PER_START : MAX_STEPS / 2); step++) {
      await backend.regress(trial, { ...RESISTANT, frozen });
    }
    const [{ spread, inliers }, fitted] = [await measureExactly(backend, trial), await backend.download(trial.weights)];
    // A row may turn out far larger than it seemed, and its rounding with it.
    const sizes = lineSizes({ data: fitted, rows: terms, cols: places.length }, true);
    for (const at of waiting) {
      if (spread[at] > suspects[at].goal * (frozen ? sizes[at] : 1) || inliers[at] <= best[at]) continue;
      best[at] = inliers[at];
      for (let k = 0; k < terms; k++) renewed[k * data.rows + places[at]] = fitted[k * places.length + at];
      if (!isExcessive(observed[at] - inliers[at], observed[at], rate)) waiting.delete(at);
    }
    await run.checkpoint();
  }
  backend.release(byLine, picked, trial.data, trial.weights);
  return {
    improved: places.filter((_, at) => best[at] > needed[at]),
    weights: { data: renewed, rows: terms, cols: data.rows },
  };
}
