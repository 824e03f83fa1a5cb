// What a wide table and its sheet need to know of their columns.
import { cellsOf } from '../table/categories.js';
import { CellStore } from '../table/cell-store.js';
import { Column, type Interpretation, type Setting } from '../table/column.js';
import type { Table } from '../table/read-table.js';

/** Its name as the file has it, which may be empty or repeated. */
export const headingOf = ({ layout }: Table, { place }: Column): string => layout.header?.[place] ?? '';

export const isMostlyWords = ({ profile }: Column): boolean => 2 * profile.words.count > profile.filled;
export const isMostlyDates = ({ profile }: Column): boolean => 2 * profile.dates.count > profile.filled;
export const isAnnotation = (column: Column): boolean => isMostlyWords(column) || isMostlyDates(column);

function storeOf(cells: string[]): CellStore {
  const store = new CellStore();
  for (const cell of cells) store.add(cell);
  return store;
}

/** Cells that lie across a table, such as its header, read as if they were a column of it. */
export function asColumn(cells: string[], setting: Setting): Column {
  return new Column('', 0, storeOf(cells), { ...setting, lines: cells.map(() => 1) });
}

/** Its values are those of the whole column, whose other rows may be the ones that show a convention. */
class Excerpt extends Column {
  constructor(
    private readonly whole: Column,
    private readonly rows: number[],
    cells: string[],
    lines: number[],
  ) {
    super(whole.name, whole.place, storeOf(rows.map((row) => cells[row])), { ...whole.setting, lines });
  }

  override interpret(): Interpretation {
    const { values, ...rest } = this.whole.interpretation;
    return { ...rest, values: Float64Array.from(this.rows, (row) => values[row]) };
  }
}

/** The table with these rows alone, in this order. */
export function keepRows(table: Table, rows: number[]): Table {
  if (rows.length === table.lines.length && rows.every((row, at) => row === at)) return table;
  const { labels } = table;
  const lines = rows.map((row) => table.lines[row]);
  const columns = table.columns.map((column) => new Excerpt(column, rows, cellsOf(column), lines));
  return { ...table, lines, columns, labels: labels && rows.map((row) => labels[row]) };
}
