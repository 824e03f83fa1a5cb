// Columns of a table as categories.
import { InputError } from '../../core/errors.js';
import { isMissingLabel, isNumber, quoted } from './cells.js';
import { MAX_CATEGORIES, type Column, type Sighting } from './column.js';
import { placeOf } from './numbers.js';
import type { Table } from './read-table.js';

export const AS_CATEGORIES = 'name the column in --factor if it holds categories';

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

export function categoryWarnings(table: Table, column: Column): string[] {
  const labels = labelsOf(table, column);
  const counts = new Map<string, number>();
  for (const label of labels) if (label !== undefined) counts.set(label, (counts.get(label) ?? 0) + 1);
  if (counts.size === 1)
    return [`${table.source}: column ${quoted(column.name)} has one category only, so it explains nothing`];
  const cell = [...counts].find(([, count]) => count === 1)?.[0];
  if (cell === undefined) return [];
  const place = placeOf(table, column, { cell, line: table.lines[labels.indexOf(cell)] });
  return [`${place} only, so that row is fitted exactly and cannot be judged; check its spelling`];
}
