// The rows of a long table, sorted into the groups that one column names.
import { InputError } from '../../core/errors.js';
import { codesOf } from './categories.js';
import { isSpreadsheetError, quoted } from './cells.js';
import { findColumn } from './find-column.js';
import type { Table } from './read-table.js';

export interface Groups {
  /** In the order of their first rows. A name is its cell's exact text, so 007 is not 7, and NA is a name. */
  names: string[];
  /** The table's rows, group by group, and where each group starts among them and the last one ends. */
  rows: Int32Array;
  starts: Int32Array;
  /** The rows with an empty cell or a spreadsheet's error, which are in no group. */
  dropped: number[];
  warnings: string[];
}

const MAX_GROUPS = 10_000_000;

/** Two spellings of one name would split a group without a sign. */
function spellingWarnings(place: string, names: string[]): string[] {
  const seen = new Map<string, string>();
  for (const name of names) {
    const plain = name.normalize('NFKC').toLowerCase().trim();
    const twin = seen.get(plain);
    if (twin !== undefined)
      return [`${place} has ${quoted(twin)} and ${quoted(name)} as two groups; if they are one, spell them alike`];
    seen.set(plain, name);
  }
  return [];
}

/** The table must have been read with `name` as its option `group`. */
export function groupRows(table: Table, name: string): Groups {
  const column = table.group ?? findColumn(table, 'group', name);
  const place = `${table.source}: column ${quoted(column.name)}`;
  const found = codesOf(table, column, MAX_GROUPS);
  if (!found) throw new InputError(`${place} has more than 10 million groups; split the table, or use .npy files`);
  const { cells, codes } = found;
  const names: string[] = [];
  const groupOf = cells.map((cell) => (cell === '' || isSpreadsheetError(cell) ? -1 : names.push(cell) - 1));
  if (names.length === 0) throw new InputError(`${place} is empty; name another with --group`);

  const starts = new Int32Array(names.length + 1);
  for (const code of codes) if (groupOf[code] >= 0) starts[groupOf[code] + 1]++;
  for (let group = 0; group < names.length; group++) starts[group + 1] += starts[group];
  const next = starts.slice();
  const rows = new Int32Array(starts[names.length]);
  const dropped: number[] = [];
  codes.forEach((code, row) => {
    if (groupOf[code] < 0) dropped.push(row);
    else rows[next[groupOf[code]]++] = row;
  });
  return { names, rows, starts, dropped, warnings: spellingWarnings(place, names) };
}
