import { checkOptions, COMMON_RULES, withBackend, type CommonOptions, type CommonResult } from './options.js';

interface LinearModel {
  intercept: boolean;
  coefficients: (number | null)[];
  tau: number | null;
}

interface NewRows {
  rows: number;
  /** NaN is a missing value. */
  columns: Float64Array[];
  /** Further rows that get no prediction. */
  unusable: Iterable<number>;
  observed?: Float64Array;
}

export interface Prediction extends Omit<CommonResult, 'warnings'> {
  /** NaN for the rows in `dropped`. */
  fitted: Float64Array;
  dropped: number[];
  /** Where the responses are known. */
  judged?: { observed: Float64Array; residuals: Float64Array; outliers: number[] };
}

/** The sums are in float64 on the host. The back end is only opened, so that every command treats `backend` alike. */
export async function predict(
  { intercept, coefficients, tau }: LinearModel,
  { rows, columns, unusable, observed }: NewRows,
  options: CommonOptions,
): Promise<Prediction> {
  const started = performance.now();
  checkOptions(options, COMMON_RULES);
  const { backend } = await withBackend(options, { values: 0 }, async () => ({}));
  const [level, ...slopes] = intercept ? coefficients : [0, ...coefficients];
  const fitted = new Float64Array(rows).fill(level ?? 0);
  columns.forEach((column, term) => column.forEach((value, row) => (fitted[row] += (slopes[term] ?? 0) * value)));
  for (const row of unusable) fitted[row] = NaN;
  const rowsWhere = (test: (row: number) => boolean): number[] => [...fitted.keys()].filter(test);
  const residuals = observed?.map((value, row) => value - fitted[row]);
  const judged = observed &&
    residuals && { observed, residuals, outliers: rowsWhere((row) => Math.abs(residuals[row]) > (tau ?? Infinity)) };
  return {
    backend,
    fitted,
    judged,
    dropped: rowsWhere((row) => Number.isNaN(fitted[row])),
    seconds: (performance.now() - started) / 1000,
  };
}
