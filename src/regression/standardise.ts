// The data as every estimator sees it: complete rows only, and each column in units of its own spread about its median.
// So a fit cannot depend on units or offsets, and no digit is spent on them.
import { FARTHEST } from '../backend/constants.js';
import { largest, quantile } from '../core/statistics.js';
import { Unfittable } from './unfittable.js';

/** The caller's data, in which NaN is a missing value. The predictors are overwritten. */
export interface Observations {
  predictors: Float64Array[];
  response: Float64Array;
  weights?: Float64Array;
  /** The relative rounding error that the values may carry. */
  precision: number;
}

/** A value v is stored as (v − centre) / spread. */
export interface Units {
  centre: number;
  spread: number;
}

export interface Variable extends Units {
  values: Float64Array;
}

export interface Standardised {
  /** The intercept, if there is one, and then the predictors. */
  variables: Variable[];
  response: Variable;
  /** The caller's rows that are left, and the others. */
  complete: Int32Array;
  dropped: number[];
}

function splitRows({ predictors, response }: Observations): Pick<Standardised, 'complete' | 'dropped'> {
  const missing = new Uint8Array(response.length);
  for (const column of [response, ...predictors]) {
    for (let row = 0; row < column.length; row++) if (Number.isNaN(column[row])) missing[row] = 1;
  }
  const complete = new Int32Array(missing.length);
  const dropped: number[] = [];
  for (let row = 0; row < missing.length; row++) {
    if (missing[row]) dropped.push(row);
    else complete[row - dropped.length] = row;
  }
  return { complete: complete.subarray(0, missing.length - dropped.length), dropped };
}

/** In place. The spread is the median distance from the centre among the values that differ from it. */
function toVariable(column: Float64Array, complete: Int32Array, centred: boolean): Variable {
  const values = column.subarray(0, complete.length);
  if (complete.length < column.length) for (let i = 0; i < complete.length; i++) values[i] = column[complete[i]];
  const centre = centred ? quantile(values, 0.5) : 0;
  const distance = (value: number): number => Math.abs(value - centre) || NaN;
  const spread = quantile(values, 0.5, distance) || largest(values.map(distance)) || 1;
  for (let i = 0; i < values.length; i++) {
    const value = (values[i] - centre) / spread;
    values[i] = value > FARTHEST ? FARTHEST : value < -FARTHEST ? -FARTHEST : value;
  }
  return { values, centre, spread };
}

function checkRowCount(rows: number, coefficients: number, dropped: number): void {
  if (rows >= Math.max(1, coefficients)) return;
  const cause = dropped > 0 ? ` after dropping ${dropped} with a missing value` : '';
  throw new Unfittable(
    'too-few-rows',
    `there are fewer rows than coefficients: ${rows} row(s)${cause}, for ${coefficients} coefficient(s); ` +
      'add rows, or use fewer predictors',
  );
}

export function standardise(data: Observations, intercept: boolean): Standardised {
  const { complete, dropped } = splitRows(data);
  checkRowCount(complete.length, data.predictors.length + Number(intercept), dropped.length);
  const variables = data.predictors.map((column) => toVariable(column, complete, intercept));
  if (intercept) variables.unshift({ values: new Float64Array(complete.length).fill(1), centre: 0, spread: 1 });
  return { variables, response: toVariable(data.response.slice(), complete, intercept), complete, dropped };
}
