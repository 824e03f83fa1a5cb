import { InputError } from '../core/errors.js';
import { distinctNames } from '../core/names.js';
import { describeNumbers } from '../formula/design.js';
import { plainFormula } from '../formula/terms.js';
import type { MatrixInput } from '../jobs/matrix-input.js';
import { fitColumns, requestOf, type FitOptions, type FitResult } from '../jobs/regression/fit-columns.js';
import { formulaColumns } from '../jobs/regression/formula-columns.js';
import { namesOf } from '../jobs/regression/model-options.js';
import { toObservations, type VectorInput } from '../jobs/regression/observations.js';
import { toWeights } from '../jobs/regression/weights.js';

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
    predictors: distinct.map((name, col) => describeNumbers(name, observations.predictors[col], observations.response)),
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
