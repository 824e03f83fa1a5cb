// A table's columns, by the names and numbers that users give.
import { InputError, OptionError } from '../../core/errors.js';
import { listed, quoted } from './cells.js';
import type { Column } from './column.js';
import type { Table } from './read-table.js';

/** Upper case first, so that ß meets SS. */
export function foldName(name: string): string {
  return name.toUpperCase().toLowerCase().normalize('NFC');
}

/** A wide table has many columns and is asked for many. */
const indexes = new WeakMap<Column[], Map<string, Column[]>>();

/** An exact match wins. Otherwise case and Unicode's normal form do not count, as long as one column is left. */
export function columnNamed({ columns, source }: Pick<Table, 'columns' | 'source'>, name: string): Column | undefined {
  let index = indexes.get(columns);
  if (!index) {
    indexes.set(columns, (index = new Map()));
    for (const column of columns) {
      const folded = foldName(column.name);
      if (!index.get(folded)?.push(column)) index.set(folded, [column]);
    }
  }
  const alike = index.get(foldName(name)) ?? [];
  const exact =
    alike.find((column) => column.name === name) ??
    alike.find((column) => column.name.normalize() === name.normalize());
  if (exact || alike.length < 2) return exact ?? alike[0];
  throw new InputError(
    `${quoted(name)} could be any of the columns ${listed(alike.map((column) => quoted(column.name)))} of ${source}; spell it exactly as one of them`,
  );
}

export function listColumns({ columns }: Table): string {
  return listed(columns.map(({ name }) => quoted(name)));
}

export function findColumn(table: Table, option: string, name: string): Column {
  const { columns, labels, source } = table;
  const column =
    columnNamed(table, name) ?? (/^\d+$/.test(name) ? columns[Number(name) - (labels ? 2 : 1)] : undefined);
  if (!column)
    throw new OptionError(
      option,
      `names ${quoted(name)}, which is not a column of ${source}; its columns are ${listColumns(table)}`,
    );
  return column;
}

/** A name may itself hold commas, so the longest run of parts that names a column is taken first. A column counts once. */
export function findColumns(table: Table, option: string, list: string): Column[] {
  const parts = list === '' ? [] : list.split(',');
  const found: Column[] = [];
  while (parts.length > 0) {
    const nameOf = (count: number): string => parts.slice(0, count).join(',').trim();
    let count = parts.length;
    while (count > 1 && !columnNamed(table, nameOf(count))) count--;
    const column = findColumn(table, option, nameOf(count));
    if (!found.includes(column)) found.push(column);
    parts.splice(0, count);
  }
  return found;
}
