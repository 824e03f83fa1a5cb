// A formula's design matrix, with the columns of R's `model.matrix` under treatment contrasts.
import { InputError } from '../core/errors.js';
import { firstIndices } from '../core/matrix.js';
import { quantile } from '../core/statistics.js';
import type { Labels } from './evaluate.js';
import { formulaError } from './syntax.js';
import type { Formula, Term } from './terms.js';
import { shortestLabel, widthOf, type Variable } from './variables.js';

/** What a fit remembers of a variable. */
export interface Predictor {
  name: string;
  /** For categories: those with an indicator, and the one that has none. */
  levels?: string[];
  reference?: string;
  /** For numbers: the least and the largest value that was fitted, and about the median. */
  range?: [number, number];
  median?: number;
}

interface Design {
  /** In the order of `termNames`. A plain column is the variable's own array, and an indicator is NaN in a lacking row. */
  columns: Float64Array[];
  /** The rows with a missing category, or one that the predictors do not have. */
  lacking: Set<number>;
  /** Those of the second kind, for each predictor that has any. */
  unseen: { name: string; label: string; rows: number[] }[];
}

// The order must not depend on the machine's language.
const alphabetical = new Intl.Collator('en').compare;
// Twice this many float64 values fill the memory that a fit can address.
const MOST_VALUES = 2 ** 28;

export function allLevels({ levels = [], reference }: Predictor): string[] {
  return reference === undefined ? levels : [reference, ...levels];
}

/**
 * For each variable of each term, whether it has an indicator for every category. It does where no earlier term holds
 * the rest of its term, and where it is the first to stand in for a missing intercept.
 */
function fullCodings({ terms, intercept }: Formula, isFactor: (place: number) => boolean): boolean[][] {
  const holdsRest = (earlier: Term, term: Term, place: number): boolean =>
    term.every((other) => other === place || earlier.includes(other));
  const codings = terms.map((term, index) =>
    term.map(
      (place) =>
        isFactor(place) && term.length > 1 && !terms.slice(0, index).some((earlier) => holdsRest(earlier, term, place)),
    ),
  );
  const first = intercept ? -1 : terms.findIndex((term) => term.some(isFactor));
  if (first >= 0) codings[first][terms[first].findIndex(isFactor)] = true;
  return codings;
}

/** The range is that of the rows with a response, if there is one. Adding 0 turns −0, which JSON loses, into 0. */
export function describeNumbers(name: string, values: Float64Array, response = values): Predictor {
  let [low, high] = [Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(response[row])) continue;
    if (values[row] < low) low = values[row];
    if (values[row] > high) high = values[row];
  }
  return Number.isFinite(high - low)
    ? { name, range: [low + 0, high + 0], median: quantile(values, 0.5) + 0 }
    : { name };
}

/** A category counts only if a complete row has it: one with a value in every variable and in the `required` columns. */
export function describePredictors(formula: Formula, variables: Variable[], required: Float64Array[]): Predictor[] {
  const numbers = [...required, ...variables.flatMap(({ columns }) => columns)];
  const factors = variables.flatMap(({ labels }) => (labels ? [labels] : []));
  const isComplete = (row: number): boolean =>
    numbers.every((values) => !Number.isNaN(values[row])) && factors.every((labels) => labels[row] !== undefined);
  const complete = [...(factors[0] ?? []).keys()].filter(isComplete);
  const codings = fullCodings(formula, (place) => variables[place].labels !== undefined);
  return variables.map(({ name, columns, labels, levels: fixed, reference }, place) => {
    if (!labels) return describeNumbers(name, columns[0], required[0]);
    const levels = [...new Set(fixed ?? complete.map((row) => labels[row] as string))];
    const valueOf = (level: string): number => Number(level.replace(',', '.'));
    const areNumbers = levels.every((level) => Number.isFinite(valueOf(level)));
    levels.sort((a, b) => (areNumbers && valueOf(a) - valueOf(b)) || alphabetical(a, b));
    if (reference !== undefined) {
      if (!levels.includes(reference))
        throw formulaError(
          `has ${name}, but no complete row has that category; choose one such as ${JSON.stringify(levels[0])}`,
        );
      levels.unshift(...levels.splice(levels.indexOf(reference), 1));
    }
    const hasContrasts = formula.terms.some((term, index) => codings[index][term.indexOf(place)] === false);
    return hasContrasts ? { name, levels: levels.slice(1), reference: levels[0] } : { name, levels };
  });
}

/** For each variable of each term, its columns: places among all its categories, or among its powers. */
function choicesOf(formula: Formula, predictors: Predictor[]): number[][][] {
  const codings = fullCodings(formula, (place) => predictors[place].levels !== undefined);
  return formula.terms.map((term, index) =>
    term.map((place, part) => {
      const predictor = predictors[place];
      if (!predictor.levels) return firstIndices(widthOf(formula.variables[place]));
      return [...allLevels(predictor).keys()].slice(codings[index][part] || predictor.reference === undefined ? 0 : 1);
    }),
  );
}

/** The coefficients, without the intercept. */
export function countTerms(formula: Formula, predictors: Predictor[]): number {
  return choicesOf(formula, predictors).reduce(
    (total, parts) => total + parts.reduce((count, { length }) => count * length, 1),
    0,
  );
}

/** A value for each column of the design. In an interaction, the first variable changes fastest. */
function eachColumn<Value>(
  formula: Formula,
  predictors: Predictor[],
  make: (place: number, choice: number) => Value,
  join: (left: Value, right: Value) => Value,
): Value[] {
  return choicesOf(formula, predictors).flatMap((parts, index) =>
    parts
      .map((choices, part) => choices.map((choice) => make(formula.terms[index][part], choice)))
      .reduce((lefts, rights) => rights.flatMap((right) => lefts.map((left) => join(left, right)))),
  );
}

/** As R names them. */
export function termNames(formula: Formula, predictors: Predictor[]): string[] {
  const levels = predictors.map(allLevels);
  const suffixOf = (place: number, choice: number): string =>
    levels[place][choice] ?? (widthOf(formula.variables[place]) > 1 ? choice + 1 : '');
  return eachColumn(
    formula,
    predictors,
    (place, choice) => predictors[place].name + suffixOf(place, choice),
    (left, right) => `${left}:${right}`,
  );
}

/** Each row's place among the levels, or −1. A number finds its level in any spelling. */
function codesOf(labels: Labels, levels: string[]): Int32Array {
  const places = new Map(levels.map((level, place) => [shortestLabel(level), place]));
  levels.forEach((level, place) => places.set(level, place));
  return Int32Array.from(labels, (label) =>
    label === undefined ? -1 : (places.get(label) ?? places.get(shortestLabel(label)) ?? -1),
  );
}

export function designOf(formula: Formula, predictors: Predictor[], variables: Variable[], rows: number): Design {
  const count = countTerms(formula, predictors);
  if (count > formula.terms.length && count * rows > MOST_VALUES)
    throw new InputError(
      `${rows} rows of ${count} coefficients are too many; use fewer categories, interactions or rows`,
    );
  const lacking = new Set<number>();
  const unseen: Design['unseen'] = [];
  const codes = variables.map(({ name, labels }, place) => {
    if (!labels) return undefined;
    const found = codesOf(labels, allLevels(predictors[place]));
    const lost = [...found.keys()].filter((row) => found[row] < 0);
    for (const row of lost) lacking.add(row);
    const strange = lost.filter((row) => labels[row] !== undefined);
    if (strange.length > 0) unseen.push({ name, label: labels[strange[0]] as string, rows: strange });
    return found;
  });
  const columnOf = (place: number, choice: number): Float64Array =>
    codes[place]
      ? new Float64Array(codes[place]).map((code) => (code < 0 ? NaN : Number(code === choice)))
      : variables[place].columns[choice];
  const columns = eachColumn(formula, predictors, columnOf, (left, right) =>
    left.map((value, row) => value * right[row]),
  );
  return { columns, lacking, unseen };
}
