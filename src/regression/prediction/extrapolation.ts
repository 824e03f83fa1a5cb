// New values that are unlike those of the fit: far beyond their range, or in other units.
import { rowsWhere } from '../../core/matrix.js';
import { MILLISECONDS_PER_DAY } from '../../core/reading.js';
import type { Variable } from '../../formula/variables.js';
import type { RegressionModel } from './model.js';

// Values in a larger unit can all lie within the range, if it starts near 0. They are then so many times below its median.
const UNIT_RATIO = 20;
// A skewed predictor's range is too wide for any positive value to be far below it. So it counts as suspect under this share of its least.
const SHARE_OF_LEAST = 0.5;
// Fewer rows may all be small by chance.
const LEAST_ROWS = 5;

const numberText = (value: number): string => String(Number(value.toPrecision(6)));
const dateText = (days: number): string => new Date(days * MILLISECONDS_PER_DAY).toJSON()?.slice(0, 10);

/** Whether the values differ, as a predictor that is held at 0 does not, and are all far smaller than `typical`. */
function areAllTiny(values: Float64Array, typical: number): boolean {
  if (values.some((value) => UNIT_RATIO * Math.abs(value) >= Math.abs(typical))) return false;
  const known = values.filter(Number.isFinite);
  return known.length >= LEAST_ROWS && known.some((value) => value !== known[0]);
}

/** Whether most values are much nearer 0 than any that was fitted. A range that reaches 0 has no such values. */
function areMostlySmall(values: Float64Array, low: number, high: number): boolean {
  const limit = SHARE_OF_LEAST * Math.max(low, -high);
  const known = values.filter(Number.isFinite);
  return known.length >= LEAST_ROWS && 2 * known.filter((value) => Math.abs(value) < limit).length > known.length;
}

/** A value is far if it lies beyond the fitted range by more than that range's width. */
export function extrapolationWarnings(
  { predictors, readings = [] }: RegressionModel,
  variables: Variable[],
  listRows: (rows: number[]) => string,
): string[] {
  return predictors.flatMap(({ name, range, median = 0 }, place) => {
    const [values] = variables[place].columns;
    if (!range || !values || range[0] === range[1]) return [];
    const [low, high] = range;
    const isDate = readings.some(({ column, kind }) => column === name && kind === 'date');
    const textOf = isDate ? dateText : numberText;
    const fitted = `was fitted from ${textOf(low)} to ${textOf(high)}`;
    const isFar = (value: number): boolean =>
      Number.isFinite(value) && Math.max(low - value, value - high) > high - low;
    const far = rowsWhere(values.length, (row) => isFar(values[row]));
    if (far.length > 0)
      return `${name} ${fitted}, but is far outside that, such as ${textOf(values[far[0]])}, so the prediction is a guess for ${listRows(far)}; check its units, or fit rows like these`;
    if (areAllTiny(values, median)) return `${name} ${fitted}, but all its new values are near 0; check its units`;
    return areMostlySmall(values, low, high)
      ? `${name} ${fitted}, but most of its new values are much nearer 0; check its units, or fit rows like these`
      : [];
  });
}
