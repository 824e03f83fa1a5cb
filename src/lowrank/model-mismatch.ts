// Whether new rows are of the kind that a saved model was fitted to. Their outliers do not tell: a row in other units or
// with its columns in another order may pass for a noisy one, and have none. So a sample of the residuals is looked at.
import { firstIndices, type Matrix } from '../core/matrix.js';
import { seededRandom, spreadIndices } from '../core/random.js';
import { median, quantile } from '../core/statistics.js';
import { columnLabel, listColumns } from './diagnostics.js';
import { resolvableCap } from './fit.js';
import { roundingOf } from './standardise.js';
import type { Reconstruction } from './write-parts.js';

export const SAME_COLUMNS =
  'check that the columns are in the same units and order as in the data that the model was fitted to';

const SAMPLE_ROWS = 200;
const SAMPLE_ENTRIES = 200_000;
// In standard deviations of the model's noise, of which a typical residual is 0.67. The median of all residuals is held
// against it, and each column's lower quartile.
const FAR = 4;
// With fewer values, most of a column may be outliers by chance.
const LEAST_VALUES = 10;
const LEAST_COLUMNS = 3;
// Values that are too small lie near the origin, which many models fit well.
const SMALLER_BY = 50;

/** Call it before the sparse part overwrites the matrix. */
export function mismatchWarning(
  matrix: Matrix,
  { center, units, scores, components, scales }: Reconstruction,
  columnNames?: string[],
): string | undefined {
  const { data, rows, cols } = matrix;
  const wanted = Math.min(SAMPLE_ROWS, Math.max(LEAST_VALUES, Math.floor(SAMPLE_ENTRIES / cols)));
  const sample = [...spreadIndices(rows, wanted, seededRandom(0))];
  const rounding = roundingOf(matrix, { origins: center, units });
  const columns = firstIndices(cols).map((col) => {
    const noise = Math.max(scales[col], units[col] * resolvableCap(1, rounding[col]));
    const observed = sample.filter((row) => !Number.isNaN(data[row * cols + col]));
    const residuals = observed.map((row) => {
      let fitted = 0;
      for (let k = 0; k < scores.rows; k++) fitted += scores.data[k * rows + row] * components.data[k * cols + col];
      return Math.abs(data[row * cols + col] - center[col] - units[col] * fitted) / noise;
    });
    const size = Math.max(0, ...observed.map((row) => Math.abs(data[row * cols + col])));
    return { residuals, size: size / Math.hypot(center[col], units[col]) };
  });

  const typical = median(Float64Array.from(columns.flatMap(({ residuals }) => residuals)));
  if (typical > FAR)
    return `the rows lie far from the model, typically by ${Number(typical.toPrecision(2))} times its noise; ${SAME_COLUMNS}`;
  const sizes = columns.map(({ size }) => size).filter(Boolean);
  if (sizes.length >= LEAST_COLUMNS && SMALLER_BY * median(Float64Array.from(sizes)) < 1)
    return `the values are far smaller than the model expects; ${SAME_COLUMNS}`;
  const poor = firstIndices(cols).filter((col) => {
    const { residuals } = columns[col];
    return residuals.length >= LEAST_VALUES && quantile(Float64Array.from(residuals), 0.25) > FAR;
  });
  if (poor.length === 0) return undefined;
  return `most values lie far from the model in ${listColumns(poor, (col) => columnLabel(columnNames, col))}; ${SAME_COLUMNS}`;
}
