import { firstIndices } from '../core/matrix.js';
import { fitRegression, type FitRequest, type Regression } from '../regression/fit.js';
import type { Observations } from '../regression/standardise.js';
import type { MatrixInput } from './matrix-input.js';
import { toObservations, type VectorInput } from './observations.js';
import { BOOLEAN, checkOptions, COMMON_RULES, either, oneOf, POSITIVE, startRun, withBackend } from './options.js';
import type { CommonOptions, CommonResult, Rule } from './options.js';

export interface FitOptions extends CommonOptions {
  /** Default true. */
  intercept?: boolean;
  /** Default `acls`, the capped loss. The others are least squares, adaptive Huber and least trimmed squares. */
  method?: 'acls' | 'ols' | 'huber' | 'lts';
  /** The cap, in the units of y. Default `auto`, which follows the noise. `paper` is √n / log log n. */
  tau?: number | 'auto' | 'paper';
  /** How the capped loss is minimised. Default `auto`. */
  solver?: 'auto' | 'descent' | 'hybrid' | 'exact';
  /** The seconds after which the exact solver stops with the best fit and bound that it has. Default 60. */
  timeLimit?: number;
  /** A name for each column of x. Default `x1`, `x2`, … */
  names?: readonly string[];
}

export interface FitResult extends Regression, CommonResult {
  /** `(Intercept)`, then the columns of x. The coefficients, errors and p-values are in this order. */
  names: string[];
}

const TIME_LIMIT = 60;

function namesRule(count?: number): Rule {
  return {
    expected: `an array of ${count ?? 'some'} string(s), one for each column of x`,
    accepts: (value) =>
      Array.isArray(value) &&
      value.length === (count ?? value.length) &&
      value.every((name) => typeof name === 'string'),
  };
}

/** The rules of the options that one regression and a batch have in common. */
export function modelRules(columns?: number): Record<'intercept' | 'method' | 'tau' | 'names', Rule> {
  return {
    intercept: BOOLEAN,
    method: oneOf('acls', 'ols', 'huber', 'lts'),
    tau: either(oneOf('auto', 'paper'), POSITIVE),
    names: namesRule(columns),
  };
}

/** Those options, with their defaults. */
export function modelOf(options: FitOptions): Pick<FitRequest, 'intercept' | 'method' | 'tau' | 'spread'> {
  const { intercept = true, method = 'acls', tau = 'auto' } = options;
  return { intercept, method, tau, spread: 'auto' };
}

export function namesOf(intercept: boolean, columns: number, given?: readonly string[]): string[] {
  return [...(intercept ? ['(Intercept)'] : []), ...(given ?? firstIndices(columns).map((column) => `x${column + 1}`))];
}

export function idleTauWarnings({ method, tau }: Pick<FitRequest, 'method' | 'tau'>): string[] {
  return tau !== 'auto' && (method === 'ols' || method === 'lts') ? [`tau has no effect on the method ${method}`] : [];
}

/** Checks the options and fills in the defaults. `columns` is the width of x, where that is known. */
export function requestOf(options: FitOptions, columns?: number): FitRequest {
  checkOptions(options, {
    ...COMMON_RULES,
    ...modelRules(columns),
    solver: oneOf('auto', 'descent', 'hybrid', 'exact'),
    timeLimit: POSITIVE,
  });
  const { solver = 'auto', timeLimit = TIME_LIMIT } = options;
  return { ...modelOf(options), solver, timeLimit };
}

function warningsOf({ method, tau, solver, timeLimit }: FitRequest, result: Regression, names: string[]): string[] {
  const rows = result.fitted.length - result.dropped.length;
  const aliased = names.filter((_, term) => result.coefficients[term] === null);
  const doubts: [boolean, string][] = [
    [solver !== 'auto' && method !== 'acls', `the solver has no effect on the method ${method}`],
    [timeLimit !== TIME_LIMIT && solver !== 'exact', 'the time limit applies to the exact solver only'],
    [aliased.length > 0, `aliased with earlier columns, and so left out: ${aliased.join(', ')}`],
    [
      result.degreesOfFreedom === 0,
      'the fit has as many coefficients as inliers, so it has no standard errors; add rows',
    ],
    [
      2 * result.outliers.length > rows,
      'most rows lie beyond the cap, which is too small for this noise; raise tau or use auto',
    ],
    [result.status === 'time-limit', 'the time limit came before the proof; the fit is the best that was found'],
    [result.status === 'max-iterations', 'the fit was still moving at the last iteration; raise tau or use auto'],
  ];
  return [...idleTauWarnings({ method, tau }), ...doubts.flatMap(([holds, warning]) => (holds ? [warning] : []))];
}

/** The predictors are overwritten. */
export async function fitObservations(observations: Observations, options: FitOptions): Promise<FitResult> {
  const started = performance.now();
  const request = requestOf(options, observations.predictors.length);
  const run = startRun(options);
  // The search is on a sample, and the rest is one problem's passes over its rows: no work for a second thread.
  const result = await withBackend(options, { values: 0 }, (backend) =>
    fitRegression(backend, observations, request, run),
  );
  const names = namesOf(request.intercept, observations.predictors.length, options.names);
  return {
    names,
    ...result,
    warnings: warningsOf(request, result, names),
    seconds: (performance.now() - started) / 1000,
  };
}

/** Fits y to the columns of x, and finds the rows that do not follow the fit. One predictor may be a plain vector. */
export async function fit(x: MatrixInput | VectorInput, y: VectorInput, options: FitOptions = {}): Promise<FitResult> {
  const started = performance.now();
  const result = await fitObservations(await toObservations(x, y), options);
  return { ...result, seconds: (performance.now() - started) / 1000 };
}
