// The paper's own solvers, for one regression. Each starts from the pipeline's fit and cap, and hands its best back.
import type { Backend } from '../../backend/backend.js';
import type { Run } from '../../core/run.js';
import { STAGES } from '../estimator/stages.js';
import type { Float64Fitter } from '../float64.js';
import type { Plan } from '../request.js';
import { descendFromSubsamples, descendRandomly } from './descent.js';
import { solveExactly } from './exact.js';
import { scaledProblemOf, lossAt, type ScaledProblem } from './scaled-problem.js';

export type Solver = 'auto' | 'descent' | 'hybrid' | 'exact';

interface Proof {
  status?: 'optimal' | 'time-limit';
  /** On the loss, in the caller's units. */
  lowerBound: number;
}

function moveBy(fitter: Float64Fitter, { terms }: ScaledProblem, change: Float64Array): void {
  const [coefficients, [cap]] = [fitter.view('coefficients'), fitter.view('cap')];
  terms.forEach((term, k) => (coefficients[term] += cap * change[k]));
  fitter.compiled(STAGES.descendToMinimum)();
}

/** `deadline` is the exact solver's, on the clock of `performance.now`. */
export async function solve(
  solver: Solver,
  plan: Plan,
  fitter: Float64Fitter,
  backend: Backend,
  run: Run,
  deadline: number,
): Promise<Proof | undefined> {
  if (solver === 'auto' || fitter.view('rank')[0] === 0) return undefined;
  if (plan.uncapped) return solver === 'exact' ? { status: 'optimal', lowerBound: Infinity } : undefined;
  if (plan.tau === 'auto') {
    for (const stage of plan.fitting) fitter.compiled(stage)();
    // Under a cap of rounding error there is nothing for a solver to resolve, or to prove.
    if (fitter.view('isExact')[0]) return solver === 'exact' ? { lowerBound: 0 } : undefined;
    if (solver === 'exact') fitter.compiled(STAGES.minimiseCappedLoss)();
  }
  const [[cap], [unit]] = [fitter.view('cap'), fitter.view('unit')];
  const problem = scaledProblemOf(fitter);
  if (solver !== 'exact') {
    const descend =
      solver === 'descent'
        ? descendRandomly(backend, problem, 1 / cap, run)
        : descendFromSubsamples(backend, problem, run);
    moveBy(fitter, problem, await descend);
    return undefined;
  }
  const { change, proved, lowerBound } = await solveExactly(problem, run, deadline);
  if (lossAt(problem, change) < lossAt(problem, new Float64Array(change.length))) moveBy(fitter, problem, change);
  return {
    status: proved ? 'optimal' : 'time-limit',
    lowerBound: (lowerBound * (cap * unit) ** 2) / (2 * problem.residuals.length),
  };
}
