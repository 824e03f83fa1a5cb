// A table's columns as the terms of a regression. A column of categories becomes indicator columns.
import { InputError } from '../../core/errors.js';
import { isMissingLabel, isNumber, quoted } from './cells.js';
import { MAX_CATEGORIES, type Column, type Sighting } from './column.js';
import { numbersOf, placeOf } from './numbers.js';
import type { Table } from './read-table.js';

export interface Predictor {
  name: string;
  /** For a column of categories: those with an indicator, and the one that has none. */
  levels?: string[];
  reference?: string;
}

// The order must not depend on the machine's language.
const alphabetical = new Intl.Collator('en').compare;
const AS_CATEGORIES = 'name the column in --factor if it holds categories';

/** As R names them. */
export function termNames(predictors: Predictor[]): string[] {
  return predictors.flatMap(({ name, levels }) => levels?.map((level) => name + level) ?? name);
}

/** Each row's category, or undefined where it is missing. */
export function labelsOf(table: Table, column: Column): (string | undefined)[] {
  if (!column.categories) {
    throw new InputError(
      `${table.source}: column ${quoted(column.name)} has more than ${MAX_CATEGORIES} different values, too many for categories; leave it out with --x`,
    );
  }
  const labels = [...column.categories.cells.keys()].map((cell) => (isMissingLabel(cell) ? undefined : cell));
  return column.categories.codes.map((code) => labels[code]);
}

/** Whether text is the rule in a column, and not a slip. Text that names each row is refused. */
export function holdsCategories(table: Table, column: Column): boolean {
  const { categories, firstText, firstGrouped, textCount, numberCount } = column;
  if (!firstText || firstGrouped || textCount < numberCount) return false;
  const cells = [...(categories?.cells.keys() ?? [])].filter((cell) => !isMissingLabel(cell));
  if (categories ? 2 * cells.filter(isNumber).length > cells.length : numberCount > MAX_CATEGORIES / 2) return false;
  if (categories && (cells.length <= 2 || 2 * cells.length <= table.lines.length)) return true;
  const remedy = column === table.columns[0] && !table.labels ? 'use --row-labels' : 'leave it out with --x';
  throw new InputError(
    `${placeOf(table, column, firstText as Sighting)} and other text in most rows, so it looks like row labels; ${remedy}, or ${AS_CATEGORIES}`,
  );
}

/**
 * Describes the columns, of which `factors` hold categories. A category counts only if a complete row has it: one with
 * a value in these columns and in the `required` ones. Without an intercept, the first such column has an indicator for
 * every category.
 */
export function describePredictors(
  table: Table,
  required: Column[],
  columns: Column[],
  factors: Column[],
  intercept: boolean,
): Predictor[] {
  const labels = factors.map((column) => labelsOf(table, column));
  const numeric = [...required, ...columns.filter((column) => !factors.includes(column))].map((column) =>
    numbersOf(table, column, AS_CATEGORIES),
  );
  const isComplete = (row: number): boolean =>
    numeric.every((values) => !Number.isNaN(values[row])) && labels.every((values) => values[row] !== undefined);
  const complete = factors.length > 0 ? [...table.lines.keys()].filter(isComplete) : [];
  return columns.map((column) => {
    const { name } = column;
    const index = factors.indexOf(column);
    if (index < 0) return { name };
    const found = [...new Set(complete.map((row) => labels[index][row] as string))];
    const levels = found.sort(
      column.textCount > 0 ? alphabetical : (a, b) => parseFloat(a) - parseFloat(b) || alphabetical(a, b),
    );
    return !intercept && index === 0 ? { name, levels } : { name, levels: levels.slice(1), reference: levels[0] };
  });
}

export interface Terms {
  /** New arrays, in the order of `termNames`. */
  columns: Float64Array[];
  /** The rows with a missing value, or with a category that the predictors do not have. */
  unusable: Set<number>;
  /** Where the first such category is. */
  unknown?: string;
}

/** `sources` has the table's column for each predictor. */
export function encodeTerms(table: Table, predictors: Predictor[], sources: Column[]): Terms {
  const terms: Terms = { columns: [], unusable: new Set() };
  predictors.forEach(({ levels, reference }, index) => {
    const source = sources[index];
    if (!levels) return terms.columns.push(numbersOf(table, source).slice());
    const indicators = new Map(levels.map((level) => [level, new Float64Array(table.lines.length)]));
    labelsOf(table, source).forEach((cell, row) => {
      const indicator = cell === undefined ? undefined : indicators.get(cell);
      if (indicator) indicator[row] = 1;
      else if (cell === undefined || cell !== reference) {
        terms.unusable.add(row);
        if (cell !== undefined) terms.unknown ??= placeOf(table, source, { cell, line: table.lines[row] });
      }
    });
    return terms.columns.push(...indicators.values());
  });
  return terms;
}
