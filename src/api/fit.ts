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
 * Fits a linear regression that outliers cannot pull, and says which rows they are.
 *
 * @param x - The predictors: an array of rows, `{ data, rows, cols }` in row-major order, or a `tf.Tensor`. One predictor
 *   may be a plain vector. `NaN` or `null` is a missing value, and its row is dropped.
 * @param y - The response, with a value for each row.
 * @param options - The model, the cap and the back end. The defaults need no tuning.
 * @returns The coefficients with their standard errors, the rows that are outliers, and a `model` for `predict`. A
 *   coefficient is `null` if its column follows from earlier ones, so strict TypeScript must allow for that.
 * @throws `InputError` if the data or the options cannot be used.
 *
 * @example
 * import { fit } from 'capfit';
 *
 * const { coefficients, outliers } = await fit([1, 2, 3, 4, 5, 6, 7, 8], [3.1, 4.9, 7.2, 8.9, 40, 13.1, 14.8, 17.1]);
 * const [intercept, slope] = coefficients;
 * console.log(intercept?.toFixed(1), slope?.toFixed(1), outliers); // 1.1 2.0 [ 4 ]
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
