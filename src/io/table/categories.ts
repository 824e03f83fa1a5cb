// Columns of a table as categories.
import { InputError } from '../../core/errors.js';
import { isMissingLabel, isText, quoted } from './cells.js';
import type { Column } from './column.js';
import { placeOf } from './numbers.js';
import type { Table } from './read-table.js';

export const AS_CATEGORIES = 'name the column in --factor if it holds categories';
const MAX_CATEGORIES = 1000;
const MOST_BANDS = 12;
const OPEN_BAND = /^[<>≤≥].*\d|\d.*\+$/;
/** Dates and times in a spelling that is not read, such as 5-Jan or Thu Jan 5 08:30:00 2023. */
const DATE_LIKE =
  /\d[-/. :T]\d\d?[-/. :T]\d{2,}.*\d\d|^\d\d?[- ](jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$|\d:\d\d:\d\d/i;
const AS_DATES = 'if it holds dates, write them as 2023-01-05 or 2023-01-05 14:30';

/** Each row's text as the file has it, in any column. */
export function cellsOf(column: Column): string[] {
  const cells: string[] = [];
  column.store.forEach((cell) => cells.push(cell));
  return cells;
}

/** The different cells in the order of their first rows, and each row's place among them. Undefined beyond `most`. */
export function codesOf(
  table: Table,
  column: Column,
  most: number,
): { cells: string[]; codes: Int32Array } | undefined {
  const places = new Map<string, number>();
  const codes = new Int32Array(table.lines.length);
  column.store.forEach((cell, row) => {
    if (places.size > most) return;
    let place = places.get(cell);
    if (place === undefined) places.set(cell, (place = places.size));
    codes[row] = place;
  });
  return places.size > most ? undefined : { cells: [...places.keys()], codes };
}

/** Each row's category, or undefined where it is missing. */
export function labelsOf(table: Table, column: Column): (string | undefined)[] {
  const found = codesOf(table, column, MAX_CATEGORIES);
  if (!found) {
    throw new InputError(
      `${table.source}: column ${quoted(column.name)} has more than ${MAX_CATEGORIES} different values, too many for categories; leave it out with --x`,
    );
  }
  const labels = found.cells.map((cell) => (isMissingLabel(cell) ? undefined : cell));
  return table.lines.map((_, row) => labels[found.codes[row]]);
}

/** 1 and 0, for a column of nothing but TRUE and FALSE. */
export function logicalsOf(column: Column): Float64Array | undefined {
  const isLogical = (cell?: string): boolean => /^(true|false)$/i.test(cell ?? '');
  if (!isLogical(column.profile.words.first?.cell)) return undefined;
  const cells = cellsOf(column);
  if (!cells.every((cell) => isLogical(cell) || isMissingLabel(cell))) return undefined;
  return Float64Array.from(cells, (cell) => (isLogical(cell) ? Number(/^t/i.test(cell)) : NaN));
}

/** Whether a column holds categories, and not numbers with a few typing errors. Text that names each row is refused. */
export function holdsCategories(table: Table, column: Column): boolean {
  const { words, filled, plainCount } = column.profile;
  const values = filled - words.count;
  if (!words.first) return false;
  const cells = codesOf(table, column, MAX_CATEGORIES)?.cells.filter((cell) => !isMissingLabel(cell));
  // A few bands, such as $10, $20 and $30+, of which the open one is no amount.
  const areBands = plainCount === 0 && 10 * words.count >= filled && OPEN_BAND.test(words.first.cell);
  if (areBands && cells && cells.length <= MOST_BANDS && 2 * cells.length <= filled) return true;
  if (words.count < values) return false;
  const isMostlyValues = cells
    ? 2 * Math.min(values, cells.filter((cell) => !isText(cell) && cell.toLowerCase() !== 'none').length) > cells.length
    : values > MAX_CATEGORIES / 2;
  if (isMostlyValues) return false;
  if (cells && (cells.length <= 2 || 2 * cells.length <= table.lines.length)) return true;
  if (DATE_LIKE.test(words.first.cell))
    throw new InputError(
      `${placeOf(table, column, words.first)}, which is no date in a known spelling; ${AS_DATES}, or else leave it out with --x`,
    );
  const remedy = column === table.columns[0] && !table.labels ? 'use --row-labels' : 'leave it out with --x';
  throw new InputError(
    `${placeOf(table, column, words.first)} and other text in most rows, so it looks like row labels; ${remedy}, or ${AS_CATEGORIES}`,
  );
}

export function categoryWarnings(table: Table, column: Column): string[] {
  const labels = labelsOf(table, column);
  const counts = new Map<string, number>();
  for (const label of labels) if (label !== undefined) counts.set(label, (counts.get(label) ?? 0) + 1);
  if (counts.size === 1)
    return [`${table.source}: column ${quoted(column.name)} has one category only, so it explains nothing`];
  const { first } = column.profile.words;
  if (first && [...counts.keys()].every((label) => DATE_LIKE.test(label)))
    return [`${placeOf(table, column, first)}, which was read as a category; ${AS_DATES}`];
  const cell = [...counts].find(([, count]) => count === 1)?.[0];
  if (cell === undefined) return [];
  const place = placeOf(table, column, { cell, line: table.lines[labels.indexOf(cell)] });
  return [`${place} only, so that row is fitted exactly and cannot be judged; check its spelling`];
}
