// Columns in a role that the user can hardly have meant. The fit succeeds, but it answers another question.
import type { Recipe } from '../../formula/encode.js';
import { columnsIn, parseFormula } from '../../formula/syntax.js';
import { labelOf } from '../../formula/terms.js';

interface NamedColumns {
  /** Of the predictors. */
  names: readonly string[];
  predictors: Float64Array[];
  response?: Float64Array;
  weights?: Float64Array;
  recipe: Recipe;
}

export const WEIGHTED_BY_RESPONSE =
  "the weights are the response, which pulls the fit toward its large values; give each row's precision, or no weights";

/** Like `id`, `Customer ID`, `userId` or `order_no`. */
const ID_NAME = /^id$|[^\p{L}](id|no|nr)\.?$/iu;
const CAMEL_ID_NAME = /\p{Ll}I[dD]$/u;
/** A column of such a name that counts the rows is a trend, and no mistake. */
const TREND_NAME = /^(x\d*|t)$|time|date|sec|minute|hour|day|week|month|quarter|year|period|step|trial|frame|age|dose/;
// Fewer rows may run 1, 2, 3, … or equal another column by chance.
const LEAST_ROWS = 8;

function areEqual(a: Float64Array, b: Float64Array): boolean {
  const agree = (value: number, row: number): boolean => value === b[row] || Number.isNaN(value + b[row]);
  return a.length >= LEAST_ROWS && a.every(agree) && a.some((value) => value < a[0] || value > a[0]);
}

/** On a response that also serves as the weights, or as a predictor. */
export function responseWarnings({ names, predictors, response, weights, recipe }: NamedColumns): string[] {
  const { formula } = recipe;
  if (!response || !formula.response) return [];
  const warnings: string[] = [];
  const own = columnsIn(formula.response);
  if (weights && (own.every((name) => name === recipe.weights) || areEqual(weights, response)))
    warnings.push(WEIGHTED_BY_RESPONSE);
  // A response such as I(after - before) may well share one of its columns with the predictors.
  const used = columnsIn(...formula.variables);
  const copy = predictors.length > 1 ? predictors.findIndex((column) => areEqual(column, response)) : -1;
  const culprit = own.every((name) => used.includes(name)) ? own[0] : names[copy];
  if (culprit !== undefined) {
    warnings.push(
      `${JSON.stringify(culprit)} is both a predictor and the response, so the fit explains it by itself; leave it out of the predictors`,
    );
  }
  return warnings;
}

/** What a column holds, if that is no measurement. `isAlone` is true of a sole predictor, which must be meant. */
function identifierKind(name: string, values: Float64Array, isAlone: boolean): string | undefined {
  const isIdName = ID_NAME.test(name) || CAMEL_ID_NAME.test(name);
  if (isIdName && values.every((value) => !(value % 1)) && values.some((value) => value > 1)) return 'IDs';
  const mayCount = !isAlone && values.length >= LEAST_ROWS && !TREND_NAME.test(name === 'X' ? '' : name.toLowerCase());
  const counts = mayCount && [0, 1].some((first) => values.every((value, row) => value === first + row));
  return counts ? 'row numbers' : undefined;
}

/** On IDs and row numbers that a table's defaults took for a predictor or the response. A column that is named is meant. */
export function identifierWarnings(
  source: string,
  { names, predictors, response, recipe }: NamedColumns,
  choice: { x?: string; y?: string; formula?: string },
): string[] {
  const named = choice.formula === undefined ? [] : columnsIn(parseFormula(choice.formula).right);
  const plain = new Set(choice.x === undefined ? columnsIn(...recipe.formula.variables) : []);
  const warnings = names.flatMap((name, term) => {
    const isDefault = plain.has(name) && !named.some((other) => other.toLowerCase() === name.toLowerCase());
    const kind = isDefault && identifierKind(name, predictors[term], names.length === 1);
    return kind
      ? `${source}: column ${JSON.stringify(name)} looks like ${kind}, but was taken as a predictor; name the predictors with --x or --formula`
      : [];
  });
  if (!response || !recipe.formula.response || choice.y !== undefined || choice.formula !== undefined) return warnings;
  const name = labelOf(recipe.formula.response);
  const kind = name !== 'y' && identifierKind(name, response, names.length === 1);
  if (kind) {
    warnings.push(
      `${source}: column ${JSON.stringify(name)} looks like ${kind}, but was taken as the response, as it is the last; name the response with --y`,
    );
  }
  return warnings;
}
