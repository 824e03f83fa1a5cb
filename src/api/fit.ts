import { fitRegression, type FitRequest, type Observations, type Regression } from '../regression/fit.js';
import { fitWarnings } from './fit-warnings.js';
import type { MatrixInput } from './matrix-input.js';
import { idleOptionWarnings, modelOf, modelRules, namesOf, type ModelOptions } from './model-options.js';
import { toObservations, type VectorInput } from './observations.js';
import { checkOptions, COMMON_RULES, oneOf, POSITIVE, startRun, withBackend } from './options.js';
import type { CommonOptions, CommonResult } from './options.js';
import { toWeights, WEIGHTS } from './weights.js';

export interface FitOptions extends CommonOptions, ModelOptions {
  /** Each row's precision, as in R's `lm`. A row of weight 0 takes no part, and `NaN` or `null` is a missing value. */
  weights?: VectorInput;
  /** How the capped loss is minimised. Default `auto`. */
  solver?: 'auto' | 'descent' | 'hybrid' | 'exact';
  /** The seconds after which the exact solver stops with the best fit and bound that it has. Default 60. */
  timeLimit?: number;
}

export interface FitResult extends Omit<Regression, 'doubts'>, CommonResult {
  /** `(Intercept)`, then the columns of x. The coefficients, errors and p-values are in this order. */
  names: string[];
}

const TIME_LIMIT = 60;

/** Checks the options and fills in the defaults. `columns` is the width of x, where that is known. */
export function requestOf(options: FitOptions, columns?: number): FitRequest {
  checkOptions(options, {
    ...COMMON_RULES,
    ...modelRules(columns),
    weights: WEIGHTS,
    solver: oneOf('auto', 'descent', 'hybrid', 'exact'),
    timeLimit: POSITIVE,
  });
  const { solver = 'auto', timeLimit = TIME_LIMIT } = options;
  return { ...modelOf(options), solver, timeLimit };
}

function idleSolverWarnings({ method, solver, timeLimit }: FitRequest): string[] {
  return [
    ...(solver !== 'auto' && method !== 'acls' ? [`the solver has no effect on the method ${method}`] : []),
    ...(timeLimit !== TIME_LIMIT && solver !== 'exact' ? ['the time limit applies to the exact solver only'] : []),
  ];
}

/** The predictors are overwritten. The weights are those of the observations. */
export async function fitObservations(
  observations: Observations,
  options: Omit<FitOptions, 'weights'>,
): Promise<FitResult> {
  const started = performance.now();
  const request = requestOf(options, observations.predictors.length);
  const run = startRun(options);
  // The search is on a sample, and the rest is one problem's passes over its rows: no work for a second thread.
  const { doubts, ...result } = await withBackend(options, { values: 0 }, (backend) =>
    fitRegression(backend, observations, request, run),
  );
  const names = namesOf(request.intercept, observations.predictors.length, options.names);
  return {
    names,
    ...result,
    warnings: [
      ...idleOptionWarnings(options),
      ...idleSolverWarnings(request),
      ...fitWarnings({ ...result, doubts }, names),
    ],
    seconds: (performance.now() - started) / 1000,
  };
}

/** Fits y to the columns of x, and finds the rows that do not follow the fit. One predictor may be a plain vector. */
export async function fit(x: MatrixInput | VectorInput, y: VectorInput, options: FitOptions = {}): Promise<FitResult> {
  const started = performance.now();
  const observations = await toObservations(x, y);
  requestOf(options, observations.predictors.length);
  const weights = options.weights && Float64Array.from(await toWeights(options.weights, observations.response.length));
  const result = await fitObservations({ ...observations, weights }, options);
  return { ...result, seconds: (performance.now() - started) / 1000 };
}
