import type { CommonResult } from '../jobs/options.js';
import { applyModel, checkPredictOptions, type PredictOptions } from '../jobs/regression/apply-model.js';
import { toNewRows, type PredictInput } from '../jobs/regression/new-rows.js';
import { checkModel, type RegressionModel } from '../regression/prediction/model.js';

export interface PredictResult extends CommonResult {
  /** A value for each row, on the scale of the model's response. It is NaN for the rows in `dropped`. */
  predictions: Float64Array;
  /** With `interval`. */
  lower?: Float64Array;
  upper?: Float64Array;
  /** The rows with a missing value, or with a category that the model was not fitted to. */
  dropped: number[];
  /** Where x has names, and the response is among them. */
  residuals?: Float64Array;
  outliers?: number[];
}

/**
 * Applies the `model` of a fit, or a saved one, to new rows. `x` is laid out as it was for `fit`, or has named columns.
 *
 * @example
 * const { model } = await fit(x, y);
 * const { predictions, lower, upper } = await predict(model, newX, { interval: 'prediction' });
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
