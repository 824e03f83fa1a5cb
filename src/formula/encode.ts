// From a formula and its data to the columns of a regression.
import { InputError } from '../core/errors.js';
import type { ColumnReading } from '../core/reading.js';
import { describePredictors, designOf, termNames, type Predictor } from './design.js';
import type { Frame } from './evaluate.js';
import type { Formula } from './terms.js';
import { numericVariable, predictorVariable, type Variable } from './variables.js';

interface FittedFrame extends Frame {
  holdsCategories(column: string): boolean;
  /** For messages, such as "line 4 of sales.csv". */
  placeOf(row: number): string;
  /** Whether an infinite value is left to spoil its own problem, as in a batch. */
  keepsInfinite?: boolean;
}

/** How the columns were made, which the model remembers. */
export interface Recipe {
  formula: Formula;
  predictors: Predictor[];
  /** The columns of x. By default they are those that the formula uses. */
  columns?: string[];
  weights?: string;
  readings?: ColumnReading[];
}

interface Encoded {
  /** The variables as a model remembers them. */
  described: Predictor[];
  /** Without the intercept. NaN is a missing value, and no array may be written to. */
  names: string[];
  predictors: Float64Array[];
  /** It is missing in a row that lacks a category. */
  response?: Float64Array;
  warnings: string[];
}

/** As in R, a row is dropped where a function is undefined, and refused where it is infinite. */
function checkValues({ name, columns, undefinedRows }: Variable, frame: FittedFrame): string[] {
  if (undefinedRows.length === 0) return [];
  const placeOf = (rows: number[]): string =>
    `in ${rows.length} row(s), ${rows.length > 1 ? 'first ' : ''}at ${frame.placeOf(rows[0])}`;
  const infinite = undefinedRows.filter((row) => columns.some((values) => Math.abs(values[row]) === Infinity));
  if (infinite.length > 0 && !frame.keepsInfinite) {
    const remedy = /\blog/.test(name) ? 'add a constant, as in log(x + 1)' : 'use another function';
    throw new InputError(`${name} is infinite ${placeOf(infinite)}; ${remedy}, or remove those rows`);
  }
  const spoilt = infinite.length > 0 ? 'has no finite value' : 'is undefined, and so missing,';
  return [`${name} ${spoilt} ${placeOf(undefinedRows)}`];
}

export function encode(formula: Formula, frame: FittedFrame, weights?: Float64Array): Encoded {
  const left = formula.response ? [numericVariable(formula.response, frame)] : [];
  const variables = formula.variables.map((node) => predictorVariable(node, frame, frame.holdsCategories));
  const warnings = [...left, ...variables].flatMap((variable) => [
    ...checkValues(variable, frame),
    ...variable.unmatched.map((never) => `${never}; check the spelling in ${variable.name}`),
  ]);
  const response = left[0]?.columns[0].slice();
  const required = [response, weights].filter((values) => values !== undefined);
  const described = describePredictors(formula, variables, required);
  const { columns, lacking } = designOf(formula, described, variables, frame.rows);
  if (response) for (const row of lacking) response[row] = NaN;
  return { described, names: termNames(formula, described), predictors: columns, response, warnings };
}
