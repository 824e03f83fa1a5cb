// A table of named columns, as people and spreadsheets save it. Every command reads its tables here.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError, OptionError } from '../../core/errors.js';
import { distinctNames } from '../../core/names.js';
import { DATE_ORDERS, type DecimalMark } from '../../core/reading.js';
import { cellsOf } from './categories.js';
import { quoted } from './cells.js';
import { Column, type Setting } from './column.js';
import { chooseMark } from './decimal-mark.js';
import { columnNamed } from './find-column.js';
import type { HeadingOptions } from './heading.js';
import { RowReader } from './read-rows.js';
import { openDelimited, type DelimitedText, type SourceOptions } from './records.js';
import type { Dialect } from './write-table.js';

export interface CsvOptions extends SourceOptions, Pick<HeadingOptions, 'header' | 'rowLabels'> {
  /** The decimal mark: point or comma, by name or as the sign. By default each column's cells decide. */
  decimal?: string;
  /** For dates like 01/02/2024: dmy, mdy or ymd. By default each column's cells decide. */
  dateOrder?: string;
}

export interface TableOptions extends CsvOptions, HeadingOptions {
  /** A name, or a number from 1. */
  group?: string;
}

/** The table as it stands in the file, for those who write one like it. */
export interface FileLayout {
  /** As written: names may be empty, or repeat. */
  header?: string[];
  /** With the column of labels, and those that have neither a name nor a value. */
  columns: Column[];
  hasRowLabels: boolean;
  /** The cells of the first row of data. */
  firstRow: string[];
  /** The lines of empty cells, which are no rows of the table. */
  emptyLines: number[];
  /** The table's warnings, without those about its columns' names. */
  warnings: string[];
  /** Says that a first column with no name was read as row labels. It is among the table's warnings, but not those above. */
  labelsWarning?: string;
}

export interface Table extends Dialect {
  /** What messages call it. */
  source: string;
  /** Without a header they are named V1, V2, … */
  columns: Column[];
  /** Each data row's line in the file, and its label if the table has a column of those. */
  lines: number[];
  labels?: string[];
  /** The column that the option `group` names, if there is one. */
  group?: Column;
  layout: FileLayout;
  warnings: string[];
}

const DECIMAL_MARKS = new Map<string, DecimalMark>(Object.entries({ point: '.', '.': '.', comma: ',', ',': ',' }));
const TOTAL = /^((grand )?totals?|sum|mean|average):?$/i;
const CELLS_PER_TURN = 1 << 20;

function conventionsOf(options: CsvOptions): Pick<Setting, 'decimal' | 'dateOrder'> {
  const decimal = DECIMAL_MARKS.get(options.decimal?.toLowerCase() ?? '');
  const dateOrder = DATE_ORDERS.find((order) => order === options.dateOrder?.toLowerCase());
  if (!decimal && options.decimal !== undefined)
    throw new OptionError('decimal', `must be point or comma; got ${quoted(options.decimal)}`);
  if (!dateOrder && options.dateOrder !== undefined)
    throw new OptionError('dateOrder', `must be dmy, mdy or ymd; got ${quoted(options.dateOrder)}`);
  return { decimal, dateOrder };
}

/** Nothing that it returns holds on to the file's bytes. */
async function readRows(
  path: string,
  options: TableOptions,
  signal?: AbortSignal,
): Promise<Pick<DelimitedText, 'source' | 'delimiter' | 'typed'> & { reader: RowReader }> {
  const text = await openDelimited(path, signal, options);
  const { source, delimiter, typed } = text;
  const reader = new RowReader(source, options, text.hasHeader);
  await text.forEach((line) => reader.add(line));
  reader.finish();
  reader.warnings.push(...text.warnings);
  if (text.hasHeader && options.header === false)
    reader.warnings.push(`${source} stores its names apart from its rows, so --no-header has no effect; leave it out`);
  return { source, delimiter, typed, reader };
}

function nameColumns(source: string, header: string[], width: number): { names: string[]; warnings: string[] } {
  const given = Array.from({ length: width }, (_, place) => header[place] || `V${place + 1}`);
  const names = distinctNames(given);
  const warnings = names.flatMap((name, place) =>
    name === given[place]
      ? []
      : `${source}: two columns are named ${quoted(given[place])}, so column ${place + 1} is called ${quoted(name)}`,
  );
  return { names, warnings };
}

/** A spreadsheet's last row often sums up the others, and would be fitted as one of them. */
function totalWarnings(table: Table, lastRow: string[]): string[] {
  const isOnlyOne = (cell: string, place: number): boolean =>
    cellsOf(table.layout.columns[place]).indexOf(cell) === table.lines.length - 1;
  const total = lastRow.find((cell, place) => TOTAL.test(cell) && isOnlyOne(cell, place));
  return total && table.lines.length > 1
    ? [`${table.source}: the last row, ${quoted(total)}, was read as data; if it sums up the others, remove it`]
    : [];
}

export async function readTable(path: string, options: TableOptions, signal?: AbortSignal): Promise<Table> {
  const conventions = conventionsOf(options);
  const { source, delimiter, typed, reader } = await readRows(path, options, signal);
  const { lines, stores, emptyLines, heading } = reader;
  const header = heading?.header?.cells;
  const { names, warnings } = nameColumns(source, header ?? [], stores.length);
  const all: Column[] = [];
  const setting = { ...conventions, delimiter, typed, lines, columns: all };
  for (const [place, store] of stores.entries()) {
    all.push(new Column(names[place], place, store, setting));
    if (options.spill) all[place].release();
    if (place % Math.ceil(CELLS_PER_TURN / lines.length) === 0) await nextTurn(undefined, { signal });
  }

  const { group: groupName, rowLabels = header?.[0] === '' } = options;
  const numbered = /^\d+$/.test(groupName ?? '') ? all[Number(groupName) - 1] : undefined;
  const group = groupName === undefined ? undefined : (columnNamed({ columns: all, source }, groupName) ?? numbered);
  const hasRowLabels = rowLabels && group !== all[0];
  const labelColumn = hasRowLabels && !all[0].isEmpty ? all[0] : undefined;
  const columns = all.filter((column) => column !== labelColumn && (header?.[column.place] || !column.isEmpty));
  if (columns.length === 0) throw new InputError(`${source} has no column of data; give a table with some numbers`);
  const hasCommas = columns.some((column) => column.profile.words.count === 0 && chooseMark(column).mark === ',');
  const layout: FileLayout = {
    header,
    columns: all,
    hasRowLabels,
    firstRow: reader.firstRow,
    emptyLines,
    warnings: reader.warnings,
  };
  const table: Table = {
    source,
    delimiter,
    decimalMark: hasCommas ? ',' : '.',
    columns,
    lines,
    group,
    layout,
    warnings,
  };

  if (labelColumn) table.labels = cellsOf(labelColumn);
  if (table.labels && !options.rowLabels) {
    // A header that is one name short, above numbers, may be a fault in the file.
    const isOdd = heading?.isHeaderShort && all[0].textCount === 0;
    const warning = `${source}: column 1 has no name, so it was read as row labels (line ${lines[0]} holds ${quoted(table.labels[0])}); if it is data, use --no-row-labels`;
    (isOdd ? layout.warnings : warnings).push(warning);
    if (!isOdd) layout.labelsWarning = warning;
  }
  layout.warnings.push(...totalWarnings(table, reader.lastRow));
  return { ...table, warnings: [...layout.warnings, ...warnings] };
}
