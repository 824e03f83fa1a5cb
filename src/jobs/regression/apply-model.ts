// A model applied to rows that are ready, for the library and the command alike.
import type { RegressionModel } from '../../regression/prediction/model.js';
import { predictRows, type IntervalKind, type NewRows, type Prediction } from '../../regression/prediction/predict.js';
import { checkOptions, COMMON_RULES, oneOf, withBackend, type CommonOptions, type CommonResult } from '../options.js';
import { LEVEL, levelWarnings, USUAL_LEVEL } from './model-options.js';
import type { VectorInput } from './observations.js';
import { WEIGHTS } from './weights.js';

export interface PredictOptions extends CommonOptions {
  /** `confidence` bounds the fit at each row, and `prediction` a new response there that is no outlier. */
  interval?: IntervalKind;
  /** The chance that an interval holds what it bounds. Default 0.95. */
  level?: number;
  /** Each new row's precision, as in `fit`. Default 1. */
  weights?: VectorInput;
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
  if (interval) result.warnings.push(...levelWarnings(level));
  else if (options.level !== undefined)
    result.warnings.push('level has no effect without an interval; ask for one, or leave it out');
  return { ...result, seconds: (performance.now() - started) / 1000 };
}
