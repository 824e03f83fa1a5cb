// The exact solver: branch and bound around the best known fit.
import { shuffleFront } from '../../core/random.js';
import type { Run } from '../../core/run.js';
import { BranchAndBound } from './branch-and-bound.js';
import type { ScaledProblem } from './scaled-problem.js';

interface ExactFit {
  change: Float64Array;
  proved: boolean;
  /** On Σ min(r², 1). */
  lowerBound: number;
}

// A few milliseconds, after which the deadline and the caller's signal are checked.
const OPERATIONS_PER_TURN = 2e6;
// The end of the time goes to a bound on the rows that the proof has not reached.
const RESERVED_SHARE = 0.1;
const RESERVED_MILLISECONDS = 2000;
const BLOCK_ROWS = 20;

/**
 * The inliers by falling |residual|, with the outliers spread evenly among them. Outliers often agree with each other,
 * and in a run of their own every subset of them would have to be tried.
 */
export function searchOrder(rows: Int32Array, { residuals }: ScaledProblem): Int32Array {
  const sizeOf = (row: number): number => Math.abs(residuals[row]);
  const sorted = rows.toSorted((a, b) => sizeOf(b) - sizeOf(a));
  const outliers = sorted.filter((row) => sizeOf(row) > 1).length;
  let [nextOutlier, nextInlier] = [0, outliers];
  return sorted.map(
    (_, place) =>
      sorted[nextOutlier * sorted.length <= place * outliers && nextOutlier < outliers ? nextOutlier++ : nextInlier++],
  );
}

/** A search of these rows in this order. */
export function openSearch({ columns, residuals }: ScaledProblem, rows: Int32Array): BranchAndBound {
  const lines = [...columns, residuals];
  const table = new Float64Array(rows.length * lines.length);
  rows.forEach((row, place) => lines.forEach((line, k) => (table[place * lines.length + k] = line[row])));
  return new BranchAndBound(table, columns.length);
}

export function nodesFor(operations: number, { columns }: ScaledProblem): number {
  return Math.ceil(operations / (columns.length + 3) ** 2);
}

/** Runs a search until it is complete or the clock says `deadline`, and for one turn at least. */
async function runUntil(problem: ScaledProblem, search: BranchAndBound, run: Run, deadline: number): Promise<void> {
  do {
    search.advance(nodesFor(OPERATIONS_PER_TURN, problem));
    await run.checkpoint({ stage: 'proving', done: search.solvedRows, total: problem.residuals.length });
  } while (!search.finished && performance.now() < deadline);
}

/** The optima of disjoint blocks add up to a bound on their union. It is weaker than a proof, and far quicker. */
async function boundInBlocks(problem: ScaledProblem, rows: Int32Array, run: Run, deadline: number): Promise<number> {
  const size = BLOCK_ROWS + 2 * problem.columns.length;
  shuffleFront(rows, rows.length, run.random);
  let bound = 0;
  for (let first = 0; first < rows.length && performance.now() < deadline; first += size) {
    const search = openSearch(problem, searchOrder(rows.subarray(first, first + size), problem));
    search.advance(nodesFor(OPERATIONS_PER_TURN, problem));
    bound += search.lowerBound;
    await run.checkpoint();
  }
  return bound;
}

/** `deadline` is on the clock of `performance.now`. With one that has passed, the search gets a few milliseconds. */
export async function solveExactly(problem: ScaledProblem, run: Run, deadline: number): Promise<ExactFit> {
  const order = searchOrder(Int32Array.from(problem.residuals.keys()), problem);
  const search = openSearch(problem, order);
  const reserve = Math.max(0, Math.min(RESERVED_MILLISECONDS, RESERVED_SHARE * (deadline - performance.now())));
  await runUntil(problem, search, run, deadline - reserve);
  const rest = await boundInBlocks(problem, order.subarray(0, order.length - search.solvedRows), run, deadline);
  const pieced = search.lowerBound + rest;
  if (performance.now() < deadline) await runUntil(problem, search, run, deadline);
  return { change: search.coefficients, proved: search.finished, lowerBound: Math.max(pieced, search.lowerBound) };
}
