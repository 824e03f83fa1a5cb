// Whether new rows are of the kind that a saved model was fitted to. Their outliers do not tell: a row in other units or
// with its columns in another order may pass for a noisy one, and have none. So the size of the residuals decides.
import { twoDigits } from '../core/figures.js';
import type { Matrix } from '../core/matrix.js';
import { largest, median, quantile } from '../core/statistics.js';
import { columnLabel, listColumns } from './diagnostics.js';
import { resolvableCap } from './fit.js';
import { sampleResiduals } from './residual-sample.js';
import { roundingOf } from './standardise.js';
import type { Reconstruction } from './write-parts.js';

export const SAME_COLUMNS =
  'check that the columns are in the same units and order as in the data that the model was fitted to';

// The limit on the median of all residuals, and on each column's lower quartile. It is in standard deviations of the
// model's noise, of which a typical residual is 0.67.
const FAR = 4;
// With fewer values, most of a column may be outliers by chance.
const LEAST_VALUES = 10;
// Values that are far too small lie near the origin, which many models fit well. So their size is checked too.
const SMALLER_BY = 50;
const LEAST_COLUMNS = 3;

/** Call it before the sparse part overwrites the matrix. */
export function mismatchWarning(matrix: Matrix, fit: Reconstruction, columnNames?: string[]): string | undefined {
  const { center, units, scales } = fit;
  const rounding = roundingOf(matrix, { origins: center, units });
  const columns = sampleResiduals(matrix, fit).map(({ col, values, residuals }) => {
    const noise = Math.max(scales[col], units[col] * resolvableCap(1, rounding[col]));
    const size = largest(values) / Math.hypot(center[col], units[col]);
    return { col, size, residuals: residuals.map((residual) => residual / noise) };
  });

  const typical = median(Float64Array.from(columns.flatMap(({ residuals }) => [...residuals])));
  if (typical > FAR)
    return `the rows lie far from the model, typically by ${twoDigits(typical)} times its noise; ${SAME_COLUMNS}`;
  const sizes = columns.map(({ size }) => size).filter((size) => size > 0);
  if (sizes.length >= LEAST_COLUMNS && SMALLER_BY * median(Float64Array.from(sizes)) < 1)
    return `the values are far smaller than the model expects; ${SAME_COLUMNS}`;
  const far = columns
    .filter(({ residuals }) => residuals.length >= LEAST_VALUES && quantile(residuals, 0.25) > FAR)
    .map(({ col }) => col);
  if (far.length === 0) return undefined;
  return `most values lie far from the model in ${listColumns(far, (col) => columnLabel(columnNames, col))}; ${SAME_COLUMNS}`;
}
