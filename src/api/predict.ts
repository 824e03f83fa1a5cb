import type { CommonResult } from '../jobs/options.js';
import { applyModel, checkPredictOptions, type PredictOptions } from '../jobs/regression/apply-model.js';
import { toNewRows, type PredictInput } from '../jobs/regression/new-rows.js';
import { checkModel, type RegressionModel } from '../regression/prediction/model.js';

export interface PredictResult extends CommonResult {
  /** A value for each row, on the scale of the model's response. It is NaN for the rows in `dropped`. */
  predictions: Float64Array;
  /** With `interval`: each row's lower bound. */
  lower?: Float64Array;
  /** With `interval`: each row's upper bound. */
  upper?: Float64Array;
  /** The rows with a missing value, or with a category that the model was not fitted to. */
  dropped: number[];
  /** If x has the response among its named columns: that less the prediction. */
  residuals?: Float64Array;
  /** With `residuals`: the rows beyond their caps, counted from 0. */
  outliers?: number[];
}

/**
 * Applies a fitted regression to new rows.
 *
 * @param model - The `model` of a fit, or a saved one after `JSON.parse`.
 * @param x - The new rows: laid out as for `fit`, or by name, as an object for each row or an object of columns. If the
 *   names include the response, the result also says which rows are outliers.
 * @param options - The kind and level of intervals, if any, and the rows' weights.
 * @returns A prediction for each row, and with `interval` its bounds. `warnings` names the rows that lie far outside the
 *   fitted range.
 * @throws `InputError` if the model is damaged, or `x` lacks one of its columns.
 *
 * @example
 * import { fit, predict } from 'capfit';
 *
 * const { model } = await fit([1, 2, 3, 4, 5, 6, 7, 8], [3.1, 4.9, 7.2, 8.9, 40, 13.1, 14.8, 17.1]);
 * const { predictions, lower, upper } = await predict(model, [10], { interval: 'prediction' });
 * console.log(predictions[0].toFixed(1), lower?.[0].toFixed(1), upper?.[0].toFixed(1)); // 21.0 20.4 21.5
 */
export async function predict(
  model: RegressionModel,
  x: PredictInput,
  options: PredictOptions = {},
): Promise<PredictResult> {
  checkPredictOptions(options);
  const rows = await toNewRows(checkModel(model, 'the model'), x, options.weights);
  const { fitted, bounds, judged, dropped, backend, seconds, warnings } = await applyModel(model, rows, options);
  const verdicts = judged && { residuals: judged.residuals, outliers: judged.outliers };
  return { predictions: fitted, ...bounds, dropped, ...verdicts, backend, seconds, warnings };
}
