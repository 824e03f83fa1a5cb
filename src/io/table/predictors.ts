// A table's columns as the terms of a regression. A column of categories becomes indicator columns.
import { AS_CATEGORIES, labelsOf } from './categories.js';
import type { Column } from './column.js';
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

/** As R names them. */
export function termNames(predictors: Predictor[]): string[] {
  return predictors.flatMap(({ name, levels }) => levels?.map((level) => name + level) ?? name);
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
