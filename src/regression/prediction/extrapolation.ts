// New values that are unlike those of the fit: far beyond their range, or in other units.
import { rowsWhere } from '../../core/matrix.js';
import { MILLISECONDS_PER_DAY } from '../../core/reading.js';
import type { Variable } from '../../formula/variables.js';
import type { RegressionModel } from './model.js';

// Values in a larger unit can all lie within the range, if it starts near 0. They are then so many times below its median.
const UNIT_RATIO = 20;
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
    return areAllTiny(values, median) ? `${name} ${fitted}, but all its new values are near 0; check its units` : [];
  });
}
