import { checkModel, type RegressionModel } from '../regression/prediction/model.js';
import { predictRows, type IntervalKind, type NewRows, type Prediction } from '../regression/prediction/predict.js';
import { LEVEL, USUAL_LEVEL } from './model-options.js';
import { toNewRows, type PredictInput } from './new-rows.js';
import type { VectorInput } from './observations.js';
import { checkOptions, COMMON_RULES, oneOf, withBackend, type CommonOptions, type CommonResult } from './options.js';
import { WEIGHTS } from './weights.js';

export interface PredictOptions extends CommonOptions {
  /** `confidence` bounds the fit at each row, and `prediction` a new sound response there. */
  interval?: IntervalKind;
  /** The chance that the interval holds it. Default 0.95. */
  level?: number;
  /** Each new row's precision, as in `fit`. Default 1. */
  weights?: VectorInput;
}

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

export function checkPredictOptions(options: PredictOptions): void {
  checkOptions(options, {
    ...COMMON_RULES,
    interval: oneOf('confidence', 'prediction'),
    level: LEVEL,
    weights: WEIGHTS,
  });
}

/** The sums are in float64 on the host. The back end is only opened, so that every command treats `backend` alike. */
export async function applyModel(
  model: RegressionModel,
  rows: NewRows,
  options: PredictOptions,
): Promise<Prediction & CommonResult> {
  const started = performance.now();
  const { interval, level = USUAL_LEVEL, signal } = options;
  signal?.throwIfAborted();
  const result = await withBackend(options, { values: 0 }, async () => predictRows(model, rows, interval, level));
  if (options.level !== undefined && !interval) result.warnings.push('level has no effect without an interval');
  return { ...result, seconds: (performance.now() - started) / 1000 };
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
