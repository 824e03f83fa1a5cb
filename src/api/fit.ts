import { InputError, OptionError } from '../core/errors.js';
import { distinctNames } from '../core/names.js';
import { encode } from '../formula/encode.js';
import { columnsIn } from '../formula/syntax.js';
import { plainFormula, readFormula } from '../formula/terms.js';
import type { Observations, Regression } from '../regression/fit.js';
import type { RegressionModel } from '../regression/prediction/model.js';
import { fitColumns, requestOf, type Columns } from './fit-columns.js';
import type { MatrixInput } from './matrix-input.js';
import { namesOf, type ModelOptions } from './model-options.js';
import { toObservations, type VectorInput } from './observations.js';
import { describe, type CommonOptions, type CommonResult } from './options.js';
import { toWeights } from './weights.js';

export interface FitOptions extends CommonOptions, ModelOptions {
  /** Each row's precision, as in R's `lm`. A row of weight 0 takes no part, and `NaN` or `null` is a missing value. */
  weights?: VectorInput;
  /** In R's notation, such as `log(y) ~ a * b`. It calls the columns of x by their `names`, and y by any other name. */
  formula?: string;
  /** Of the coefficients' confidence intervals. Default 0.95. */
  level?: number;
  /** How the capped loss is minimised. Default `auto`. */
  solver?: 'auto' | 'descent' | 'hybrid' | 'exact';
  /** The seconds after which the exact solver stops with the best fit and bound that it has. Default 60. */
  timeLimit?: number;
}

export interface FitResult extends Omit<Regression, 'doubts' | 'uncertainty'>, CommonResult {
  /** `(Intercept)`, then the columns of x or the formula's terms. The figures for each coefficient are in this order. */
  names: string[];
  /** For `predict`. It is plain JSON, and the same as `capfit fit --save` writes. */
  model: RegressionModel;
}

function formulaColumns(
  observations: Observations,
  names: string[],
  text: string,
  intercept?: boolean,
): Columns & { warnings: string[] } {
  const { predictors, response, weights } = observations;
  const formula = readFormula(text, { find: (name) => names.find((own) => own === name), others: names }, intercept);
  const responses = formula.response ? columnsIn(formula.response).filter((name) => !names.includes(name)) : [];
  if (responses.length !== 1)
    throw new OptionError(
      'formula',
      `needs one name for y before the ~, which no column of x has; those are ${names.join(', ')}`,
    );
  const numbers = (name: string): Float64Array => {
    if (name === responses[0]) return response;
    if (names.includes(name)) return predictors[names.indexOf(name)];
    throw new OptionError('formula', `names ${describe(name)}, which is not among the names of x: ${names.join(', ')}`);
  };
  const frame = {
    rows: response.length,
    numbers,
    labels: (name: string) => Array.from(numbers(name), (value) => (Number.isNaN(value) ? undefined : String(value))),
    holdsCategories: () => false,
    placeOf: (row: number) => `row ${row}`,
  };
  const { described, ...encoded } = encode(formula, frame, weights);
  return {
    ...observations,
    ...encoded,
    response: encoded.response as Float64Array,
    recipe: { formula, predictors: described, columns: names },
  };
}

/**
 * Fits y to the columns of x, and finds the rows that do not follow the fit. One predictor may be a plain vector.
 *
 * @example
 * const { coefficients, intervals, outliers, model } = await fit([1, 2, 3, 4, 5, 6], [2.1, 3.9, 6, 8.1, 30, 12]);
 */
export async function fit(x: MatrixInput | VectorInput, y: VectorInput, options: FitOptions = {}): Promise<FitResult> {
  const started = performance.now();
  const observations = await toObservations(x, y);
  const { intercept } = requestOf(options, observations.predictors.length);
  const weights = options.weights && Float64Array.from(await toWeights(options.weights, observations.response.length));
  if (weights && !weights.some((weight) => weight > 0))
    throw new InputError('weights has no value above 0, so no row takes part; give some rows a positive weight');

  const isLone =
    options.formula !== undefined && observations.predictors.length === 1 && !/\bx1\b/.test(options.formula);
  const names = namesOf(false, observations.predictors.length, options.names ?? (isLone ? ['x'] : undefined));
  // A model finds its columns by name, so each needs its own.
  const distinct = distinctNames([...names, 'y', 'weights']);
  const [response, weightsName] = distinct.splice(names.length);
  const plain = {
    formula: plainFormula(response, distinct, intercept),
    predictors: distinct.map((name) => ({ name })),
  };
  const { warnings, recipe, ...columns } =
    options.formula === undefined
      ? { ...observations, names, recipe: plain, warnings: [] }
      : formulaColumns({ ...observations, weights }, distinct, options.formula, intercept);
  const { result } = await fitColumns(
    { ...columns, weights, recipe: { ...recipe, weights: weights && weightsName } },
    options,
  );
  return { ...result, warnings: [...warnings, ...result.warnings], seconds: (performance.now() - started) / 1000 };
}
