// The design that a formula makes of the library's x and y.
import { OptionError } from '../../core/errors.js';
import { encode } from '../../formula/encode.js';
import { columnsIn } from '../../formula/syntax.js';
import { readFormula } from '../../formula/terms.js';
import type { Observations } from '../../regression/fit.js';
import { describe } from '../options.js';
import type { Columns } from './fit-columns.js';

export function formulaColumns(
  observations: Observations,
  names: string[],
  text: string,
  intercept?: boolean,
): Columns & { warnings: string[] } {
  const { predictors, response, weights } = observations;
  const formula = readFormula(text, { find: (name) => names.find((own) => own === name), others: names }, intercept);
  const responses = formula.response ? columnsIn(formula.response).filter((name) => !names.includes(name)) : [];
  if (responses.length !== 1)
    throw new OptionError(
      'formula',
      `needs one name for y before the ~, which no column of x has; those are ${names.join(', ')}`,
    );
  const numbers = (name: string): Float64Array => {
    if (name === responses[0]) return response;
    if (names.includes(name)) return predictors[names.indexOf(name)];
    throw new OptionError('formula', `names ${describe(name)}, which is not among the names of x: ${names.join(', ')}`);
  };
  const frame = {
    rows: response.length,
    numbers,
    labels: (name: string) => Array.from(numbers(name), (value) => (Number.isNaN(value) ? undefined : String(value))),
    holdsCategories: () => false,
    placeOf: (row: number) => `row ${row}`,
  };
  const { described, ...encoded } = encode(formula, frame, weights);
  return {
    ...observations,
    ...encoded,
    response: encoded.response as Float64Array,
    recipe: { formula, predictors: described, columns: names },
  };
}
