// The names by which a table knows its observations: a header, row labels, or a column of IDs or dates.
import { cellsOf } from '../table/categories.js';
import { quoted } from '../table/cells.js';
import type { Column } from '../table/column.js';
import type { Table } from '../table/read-table.js';
import { headingOf, isMostlyDates, isMostlyWords } from './columns.js';

export interface Key {
  source: string;
  /** What messages call it, such as `column "sample"`. */
  title: string;
  /** One for each observation. An empty one matches nothing. */
  cells: string[];
  /** Dates and numbers also match by value, whatever their spelling. */
  values?: ArrayLike<number>;
  /** A number may be a measurement that only happens to match. A count is 0, 1, 2, … or 1, 2, 3, … */
  kind: 'name' | 'date' | 'number' | 'count';
  columns: Column[];
  /** Set for numbers without a heading, which are likely the rows' numbers in some earlier table. */
  isIndex?: boolean;
  /** The keys that a joint one is made of. */
  parts?: Key[];
}

const ID_WORDS = /((^|[^a-z]|gene|probe|sample|entrez)(id|name)|^(gene|probe|sample|sensor|entrez|symbol|feature))s?$/;
const TIME_WORDS = /^(t|time|timestamp|date|day|week|month|year|index)$/;

const wordsOf = (name: string): string => name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();

/** Like `id`, `SampleID` or `gene_name`. */
export const soundsLikeId = (name: string): boolean => ID_WORDS.test(wordsOf(name));
export const soundsLikeTime = (name: string): boolean => TIME_WORDS.test(wordsOf(name));

/** Also V1, V2, … as R names columns that had no names. */
export function isCount(cells: string[]): boolean {
  const start = cells[0] === '0' ? 0 : 1;
  return ['', 'V', 'X'].some((prefix) => cells.every((cell, at) => cell === `${prefix}${start + at}`));
}

export const isDistinct = (cells: string[]): boolean => new Set(cells).size === cells.length;

/** Whether it may do no more than number the rows of its own file. */
export const isSerial = ({ cells, isIndex }: Key): boolean => isIndex === true || isCount(cells);

export function columnKey(table: Table, column: Column): Key {
  const isText = isMostlyWords(column);
  return {
    source: table.source,
    title: `column ${quoted(column.name)}`,
    cells: cellsOf(column),
    values: isText ? undefined : column.numbers,
    kind: isMostlyDates(column) ? 'date' : isText || soundsLikeId(headingOf(table, column)) ? 'name' : 'number',
    columns: [column],
  };
}

/** The keys of these columns, and the row labels if there are any. Those come last if they may be mere row numbers. */
export function keysOf(table: Table, columns = table.columns): Key[] {
  const { labels } = table;
  const keys = columns.map((column) => columnKey(table, column));
  if (!labels) return keys;
  const key = { ...columnKey(table, table.layout.columns[0]), title: 'row labels', columns: [] };
  if (isCount(labels)) return [...keys, { ...key, kind: 'count' }];
  if (key.kind === 'number') return [...keys, { ...key, kind: 'name', isIndex: true }];
  return [key, ...keys];
}

/** Several columns that name an observation together, such as a site and a date. */
export function jointKey(keys: Key[]): Key {
  return {
    source: keys[0].source,
    title: keys.map(({ title }) => title).join(' and '),
    cells: keys[0].cells.map((_, row) => keys.map(({ cells }) => cells[row]).join(', ')),
    kind: keys.some(({ kind }) => kind === 'date') ? 'date' : 'name',
    columns: keys.flatMap(({ columns }) => columns),
    parts: keys,
  };
}

/** Categories do not. One slip does not make IDs into categories. */
export function tellsRowsApart({ cells }: Key): boolean {
  const different = new Set(cells).size;
  return different > 2 && 4 * different > 3 * cells.length;
}

export const namesRows = (key: Key): boolean => key.kind === 'name' && tellsRowsApart(key);
