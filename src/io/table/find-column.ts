// A table's columns, by the names and numbers that users give.
import { OptionError } from '../../core/errors.js';
import { listed, quoted } from './cells.js';
import type { Column } from './column.js';
import type { Table } from './read-table.js';

export function columnNamed({ columns }: Table, name: string): Column | undefined {
  return columns.find((column) => column.name === name);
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

/** A name may itself hold commas, so the longest run of parts that names a column is taken first. */
export function findColumns(table: Table, option: string, list: string): Column[] {
  const parts = list === '' ? [] : list.split(',');
  const found: Column[] = [];
  while (parts.length > 0) {
    const nameOf = (count: number): string => parts.slice(0, count).join(',').trim();
    let count = parts.length;
    while (count > 1 && !columnNamed(table, nameOf(count))) count--;
    const column = findColumn(table, option, nameOf(count));
    if (found.includes(column)) throw new OptionError(option, `names ${quoted(column.name)} twice; name it once`);
    found.push(column);
    parts.splice(0, count);
  }
  return found;
}
