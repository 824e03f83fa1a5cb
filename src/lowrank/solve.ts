// Chooses the method for a request: the factor model, the row cap, the truncated SVD, or the matrix itself if it is singular.
import type { Backend } from '../backend/backend.js';
import type { Matrix } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { median } from '../core/statistics.js';
import { checkRoom, FACTOR_MODEL, LEAST_SQUARES } from './capacity.js';
import { FEWEST_LEARNT_ROWS, fitEntries } from './entries/fit-entries.js';
import { scoreRows } from './entries/score-rows.js';
import { CAP_OVER_RESOLUTION, MAX_AUTO_RANK, RESOLUTION, resolvableCap, type FitRequest } from './fit.js';
import { NO_LIMITS, projectRows, solveRowCap, truncatedSvd, withCentreTerm } from './least-squares.js';
import { fromModel, type DecompositionModel, type ModelParts } from './model.js';
import { principalAxes } from './principal-axes.js';
import { singularFactors } from './singular.js';
import type { RowResults, Solution } from './solution.js';
import { profileColumns, roundingOf, withCommonUnit, type ColumnProfile } from './standardise.js';

export interface Solved extends ModelParts, RowResults, Pick<Solution, 'rankLimit' | 'underfitted' | 'singular'> {
  /** The unit of the scores. It makes the components orthonormal where the columns share a unit. */
  scoreUnit: number;
  /** The robust standard deviation of each column's values, or 0 for a constant one. */
  spreads?: Float64Array;
}

export interface SolveRequest extends FitRequest {
  cap: 'entry' | 'row';
  /** The number of entries that are not missing. */
  observed: number;
}

// A fit is poor if it leaves this share of a typical column's variance.
const POOR_FIT = 1 / 16;
const MOST_SINGULAR_ENTRIES = 250_000;
// A fit that finds an outlier of so many standard deviations is kept, even if the matrix is singular.
const GROSS_OUTLIER = 10;
// In so few entries a fit can be good, or a poor one find a gross outlier, by chance.
const TINY_ENTRIES = 100;

function scoreUnitOf({ scoring, scaling }: Pick<Solution, 'scoring' | 'scaling'>): number {
  return 'prior' in scoring ? 1 : scaling.units[0];
}

/** A given cap separates the residuals of the result itself, and not those of a fit that leaves each entry out. */
function givenCaps({ scaling, tau }: Pick<Solution, 'scaling' | 'tau'>, rounding: Float64Array): RowResults['caps'] {
  return { columns: scaling.units.map((unit, col) => Math.max(tau / unit, resolvableCap(1, rounding[col]))) };
}

function singularSolution(matrix: Matrix, profile: ColumnProfile, { rank, tau }: FitRequest): Solution | undefined {
  const scaling = withCommonUnit(profile, false);
  const factors = singularFactors(matrix, scaling.units, rank === 'auto' ? Infinity : rank);
  if (!factors) return undefined;
  const cap = tau === 'auto' ? CAP_OVER_RESOLUTION * RESOLUTION * scaling.units[0] : tau;
  const [noise, outlyingRows] = [new Float64Array(matrix.cols), new Uint8Array(matrix.rows)];
  return {
    ...withCentreTerm(factors),
    scaling,
    noise,
    outlyingRows,
    tau: cap,
    scoring: NO_LIMITS,
    singular: true,
    iterations: 0,
    converged: true,
  };
}

/** The highest rank at which an exactly singular matrix is a better answer than this fit, or 0. */
function rankWorthTesting({ scoring, farthest = 0 }: Solution, { rows, cols }: Matrix): number {
  if (!('prior' in scoring) || rows * cols > MOST_SINGULAR_ENTRIES) return 0;
  const unexplained = median(scoring.noise.map((noise, col) => noise / scoring.sizes[col]));
  if (unexplained <= RESOLUTION ** 2) return 0;
  const [poor, tiny] = [unexplained > POOR_FIT, rows * cols <= TINY_ENTRIES];
  if (farthest > GROSS_OUTLIER && !(poor && tiny)) return 0;
  // A good fit is not given up for a mere column of totals.
  return poor || tiny ? Infinity : Math.min(rows, cols) / 2;
}

/** Outliers that the method marks itself go into `flags`. */
export async function solve(
  backend: Backend,
  matrix: Matrix,
  request: SolveRequest,
  flags: Uint8Array,
  run: Run,
): Promise<Solved> {
  const { rank, cap, tau, observed } = request;
  const { rows, cols } = matrix;
  if (cap === 'row' || tau === Infinity) checkRoom(backend, matrix, matrix, LEAST_SQUARES);
  else checkRoom(backend, matrix, { rows: Math.min(rows, FEWEST_LEARNT_ROWS), cols }, FACTOR_MODEL);
  const profile = profileColumns(matrix);
  const spreads = profile.units.map((unit, col) => (profile.constant[col] ? 0 : unit));
  const mostRank = Math.min(rows, rank === 'auto' ? cols : rank);
  const finish = (solution: Solution): Solved => {
    const plan = {
      balanced: 'prior' in solution.scoring,
      countsCentre: cap === 'entry',
      mostRank,
      observations: (observed / cols) * ((solution.learntRows ?? rows) / rows),
    };
    const noise = solution.noise.map((variance, col) => (plan.balanced && profile.constant[col] ? 0 : variance));
    return {
      ...solution,
      axes: principalAxes({ ...solution, noise }, plan),
      scoreUnit: scoreUnitOf(solution),
      spreads,
    };
  };
  const svd = async (most: number): Promise<Solved> =>
    finish(await truncatedSvd(backend, matrix, withCommonUnit(profile, false), most, run));

  if (cap === 'row') {
    const solution = await solveRowCap(backend, matrix, withCommonUnit(profile, true), request, run);
    return finish({
      ...solution,
      rankLimit: rank === 'auto' && solution.basis.rows > MAX_AUTO_RANK ? MAX_AUTO_RANK : undefined,
    });
  }
  const line = Math.min(rows, cols) === 1 && singularSolution(matrix, profile, request);
  if (line) return finish(line);
  if (tau === Infinity && rank !== 'auto') return svd(rank);

  const task = { matrix, profile, rank, tau, observedShare: observed / (rows * cols) };
  const solution = await fitEntries(backend, task, flags, run);
  const testedRank = rankWorthTesting(solution, matrix);
  const singular = testedRank > 0 && singularSolution(matrix, profile, { tau, rank: Math.min(testedRank, mostRank) });
  if (singular || tau !== 'auto') flags.fill(0);
  if (singular) return finish(singular);
  if (tau === Infinity)
    return { ...(await svd(finish(solution).axes.explained.length)), rankLimit: solution.rankLimit };
  return finish(tau === 'auto' ? solution : { caps: givenCaps(solution, profile.rounding), ...solution });
}

/** Fits the rows to a model that stays as it is. */
export async function applyModel(
  backend: Backend,
  matrix: Matrix,
  model: DecompositionModel,
  flags: Uint8Array,
  run: Run,
): Promise<Solved> {
  const parts = fromModel(model);
  const { scaling, basis, scoring } = parts;
  const known = { ...parts, scoreUnit: scoreUnitOf(parts) };
  if (!('prior' in scoring)) {
    checkRoom(backend, matrix, matrix, LEAST_SQUARES);
    return { ...known, ...(await projectRows(backend, matrix, { scaling, basis, limits: scoring })) };
  }

  const rounding = roundingOf(matrix, scaling);
  const profile = { ...scaling, steps: scoring.steps, rounding, constant: new Uint8Array(matrix.cols) };
  const task = { matrix, profile, tau: model.fixedTau ? parts.tau : ('auto' as const) };
  const results = await scoreRows(backend, task, { basis, scoring }, flags, run);
  if (model.fixedTau) flags.fill(0);
  return { ...known, ...results, caps: model.fixedTau ? givenCaps(parts, rounding) : undefined };
}
