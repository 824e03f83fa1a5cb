// Chooses the keys that pair a wide table's rows with those of a sample sheet.
import type { Column } from '../table/column.js';
import { foldName } from '../table/find-column.js';
import type { Table } from '../table/read-table.js';
import { headingOf } from './columns.js';
import { columnKey, isDistinct, isSerial, jointKey, keysOf, soundsLikeTime, tellsRowsApart, type Key } from './keys.js';
import { bestMatches, compare, type Match } from './match.js';

/** The columns of one name in both tables. */
export function sharedColumns(table: Table, sheet: Table): [Key, Key][] {
  const theirs = new Map(sheet.columns.map((column): [string, Column] => [foldName(headingOf(sheet, column)), column]));
  theirs.delete('');
  return table.columns.flatMap((column): [Key, Key][] => {
    const other = theirs.get(foldName(headingOf(table, column)));
    return other ? [[columnKey(table, column), columnKey(sheet, other)]] : [];
  });
}

/** No value is repeated, and one key has all of the other's. Measurements hardly do that by chance. */
function haveSameValues(own: Key, their: Key): boolean {
  const fewer = Math.min(own.cells.length, their.cells.length);
  return fewer > 2 && isDistinct(own.cells) && isDistinct(their.cells) && compare(own, their).common === fewer;
}

/** Keys of different names must at least be of one kind. */
function mayPair(own: Key, their: Key): boolean {
  const kinds = [own.kind, their.kind];
  if (kinds.includes('date')) return kinds.every((kind) => kind === 'date' || kind === 'name');
  if (their.kind !== 'number') return true;
  return own.kind !== 'count' && (soundsLikeTime(their.columns[0].name) || haveSameValues(own, their));
}

/**
 * The best matches of the `shared` columns, or of the table's `own` keys with any of the sheet's. Serial numbers have
 * the most in common whatever the rows hold, so they give way to any other key that tells the rows apart.
 */
export function matchRows(own: Key[], shared: [Key, Key][], sheet: Table): Match[] {
  const theirs = keysOf(sheet);
  const parts = shared.filter((pair) => !pair.every(isSerial));
  const joint: [Key, Key][] =
    parts.length > 1 ? [[jointKey(parts.map(([key]) => key)), jointKey(parts.map(([, key]) => key))]] : [];
  const crossed = own.flatMap((key) =>
    theirs.filter((their) => mayPair(key, their)).map((their): [Key, Key] => [key, their]),
  );
  const pairs = [...shared, ...joint, ...crossed];
  const telling = bestMatches(pairs.filter((pair) => pair.every((key) => !isSerial(key) && tellsRowsApart(key))));
  return telling.length > 0 ? telling : bestMatches(pairs);
}

/** A first column of numbers is a key, whatever its name, if a column of the sheet has the same values. */
export function matchFirstColumn(first: Key, sheet: Table): Match[] {
  const theirs = keysOf(sheet).filter((their) => their.kind !== 'count' && haveSameValues(first, their));
  return bestMatches(theirs.map((their) => [first, their]));
}

/** Like times, which are in order, or IDs, which are whole. */
export function looksLikeKey({ cells, values = [] }: Key): boolean {
  const numbers = Array.from(values);
  const runs = (sign: number): boolean =>
    numbers.every((value, at) => at === 0 || sign * (value - numbers[at - 1]) > 0);
  return isDistinct(cells) && (runs(1) || runs(-1) || numbers.every(Number.isInteger));
}
