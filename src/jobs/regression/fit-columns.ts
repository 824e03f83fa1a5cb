// One regression on columns that are ready, for the library and the command alike.
import type { Recipe } from '../../formula/encode.js';
import { columnsIn } from '../../formula/syntax.js';
import { labelOf } from '../../formula/terms.js';
import { fitRegression, type FitRequest, type Observations, type Regression } from '../../regression/fit.js';
import { MODEL_VERSION, type RegressionModel } from '../../regression/prediction/model.js';
import { responseWarnings } from './column-warnings.js';
import { fitWarnings } from './fit-warnings.js';
import {
  LEVEL,
  levelWarnings,
  modelOf,
  modelRules,
  namesOf,
  unusedOptionWarnings,
  USUAL_LEVEL,
  type ModelOptions,
} from './model-options.js';
import type { VectorInput } from './observations.js';
import { checkOptions, COMMON_RULES, oneOf, POSITIVE, startRun, withBackend } from '../options.js';
import type { CommonOptions, CommonResult } from '../options.js';
import { WEIGHTS } from './weights.js';

export interface FitOptions extends CommonOptions, ModelOptions {
  /** Each row's precision, as in R's `lm`. A row of weight 0 takes no part, and `NaN` or `null` is a missing value. */
  weights?: VectorInput;
  /** In R's notation, such as `log(y) ~ a * b`. It calls the columns of x by their `names`, and y by any other name. */
  formula?: string;
  /** The level of the coefficients' confidence intervals. Default 0.95. */
  level?: number;
  /** How the capped loss is minimised. Default `auto`. */
  solver?: 'auto' | 'descent' | 'hybrid' | 'exact';
  /** The seconds after which the exact solver stops with the best fit and bound that it has. Default 60. */
  timeLimit?: number;
}

export interface FitResult extends Omit<Regression, 'diagnostics' | 'uncertainty'>, CommonResult {
  /** `(Intercept)`, then the columns of x or the formula's terms. The figures for each coefficient are in this order. */
  names: string[];
  /** For `predict`. It is plain JSON, and the same as `capfit fit --save` writes. */
  model: RegressionModel;
}

export interface Columns extends Observations {
  /** Of the predictors. */
  names: readonly string[];
  recipe: Recipe;
}

const TIME_LIMIT = 60;

/** Checks the options and fills in the defaults. `columns` is the width of x, where that is known. */
export function requestOf(options: FitOptions, columns?: number): FitRequest {
  checkOptions(options, {
    ...COMMON_RULES,
    ...modelRules(columns),
    weights: WEIGHTS,
    formula: { expected: 'a string such as "y ~ a + b"', accepts: (value) => typeof value === 'string' },
    level: LEVEL,
    solver: oneOf('auto', 'descent', 'hybrid', 'exact'),
    timeLimit: POSITIVE,
  });
  const { solver = 'auto', timeLimit = TIME_LIMIT, level = USUAL_LEVEL } = options;
  return { ...modelOf(options), solver, timeLimit, level };
}

/** JSON keeps all of it, so it has no undefined field and no −0. */
function storedModel(
  { coefficients, tau, scale }: Pick<Regression, 'coefficients' | 'tau' | 'scale'>,
  uncertainty: Regression['uncertainty'],
  method: string,
  recipe: Recipe,
): RegressionModel {
  const { formula, predictors, columns = columnsIn(...formula.variables), weights, readings = [] } = recipe;
  return {
    format: 'capfit-model',
    version: MODEL_VERSION,
    method,
    response: formula.response ? labelOf(formula.response) : '',
    intercept: formula.intercept,
    predictors,
    coefficients: coefficients.map((value) => value && value + 0),
    tau: Number.isFinite(tau) ? tau : null,
    scale,
    ...(formula.text !== undefined && { formula: formula.text, columns }),
    ...(weights !== undefined && { weights }),
    ...(readings.length > 0 && { readings }),
    ...uncertainty,
  };
}

/** The weights and the intercept are those of the columns, whatever the options say. */
export async function fitColumns(
  columns: Columns,
  options: FitOptions,
): Promise<{ result: FitResult; diagnostics: Regression['diagnostics'] }> {
  const started = performance.now();
  const request = { ...requestOf(options), intercept: columns.recipe.formula.intercept };
  const run = startRun(options);
  // The search is on a sample, and the rest is one problem's passes over its rows: no work for a second thread.
  const found = await withBackend(options, { values: 0 }, (backend) => fitRegression(backend, columns, request, run));
  const names = namesOf(request.intercept, columns.predictors.length, columns.names);
  const { diagnostics, uncertainty, ...figures } = found;
  const result = {
    names,
    ...figures,
    model: storedModel(figures, uncertainty, request.method, columns.recipe),
    warnings: [
      ...unusedOptionWarnings(options),
      ...levelWarnings(request.level),
      ...responseWarnings(columns),
      ...fitWarnings(found, names),
    ],
    seconds: (performance.now() - started) / 1000,
  };
  return { result, diagnostics };
}
