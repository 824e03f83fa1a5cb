// A table as a matrix: its columns of numbers, with the others as labels, and each row and column in its place.
import { InputError } from '../../core/errors.js';
import { checkShape, zeros, type Matrix } from '../../core/matrix.js';
import { cellsOf } from './categories.js';
import type { Column } from './column.js';
import { columnNamed } from './find-column.js';
import { checkMarks, describeReadings, numbersOf, placeOf } from './numbers.js';
import type { Table, TableOptions } from './read-table.js';
import { holdsText, identifierWarnings, labelWarnings, namingColumn } from './text-columns.js';
import type { CsvLayout } from './write-matrix.js';

export type MatrixOptions = Omit<TableOptions, 'group'>;

export interface TableMatrix {
  matrix: Matrix;
  layout: CsvLayout;
  /** Of the matrix's columns, if there is a header: as the file spells them, and as the model does. */
  columnNames?: string[];
  modelNames?: string[];
  /** How the columns that are not plain numbers were read. */
  readings: string[];
  warnings: string[];
}

/** So many columns are copied at a time, which keeps both reading and writing in the cache. */
const TILE = 16;

/** The model's name for each column that it has. A name that the header repeats stands for its columns of numbers. */
function modelledColumns(table: Table, columns: Column[], header: string[], names: string[]): Map<Column, string> {
  const [wanted, present] = [new Set(names), new Set(header)];
  const unclaimed = { ...table, columns: columns.filter(({ place }) => header[place] && !wanted.has(header[place])) };
  const spellings = new Map<string, string>();
  for (const name of wanted) {
    const written = present.has(name) ? name : header[columnNamed(unclaimed, name)?.place ?? -1];
    if (written !== undefined) spellings.set(written, name);
  }
  const lastPlaces = new Map(header.map((name, place) => [name, place]));
  const repeated = new Set(header.filter((name, place) => lastPlaces.get(name) !== place));
  const modelled = new Map<Column, string>();
  for (const column of columns) {
    const name = spellings.get(header[column.place]);
    if (name !== undefined && !(repeated.has(header[column.place]) && holdsText(column))) modelled.set(column, name);
  }
  return modelled;
}

function valuesOf(table: Table, column: Column): Float64Array {
  const { dates, words, numbers } = column.profile;
  if (dates.first && numbers.count === 0)
    throw new InputError(`${placeOf(table, column, dates.first)}, which is not a number; give numbers in that column`);
  const remedies = [
    ...(!table.layout.header && words.first?.line === table.lines[0]
      ? ['use --header if the line names the columns']
      : []),
    ...(column.place === 0 ? ['use --row-labels if the column names the rows'] : []),
  ];
  return numbersOf(table, column, remedies.join(', or '));
}

/** `gaps` are lines that become rows of missing entries. */
function matrixOf({ source, lines }: Table, columns: Float64Array[], gaps: number[]): Matrix {
  const [rows, cols] = [lines.length + gaps.length, columns.length];
  checkShape(rows, Math.max(1, cols), source);
  const matrix = zeros(rows, cols);
  const { data } = matrix;
  if (gaps.length > 0) data.fill(NaN);
  for (let first = 0; first < cols; first += TILE) {
    const end = Math.min(cols, first + TILE);
    for (let row = 0, passed = 0; row < lines.length; row++) {
      while (passed < gaps.length && gaps[passed] < lines[row]) passed++;
      for (let col = first; col < end; col++) data[(row + passed) * cols + col] = columns[col][row];
    }
  }
  return matrix;
}

/** With `modelColumns` and a header, the model's columns must hold numbers, and all others are labels. */
export function tableMatrix(table: Table, { rowLabels, modelColumns }: MatrixOptions): TableMatrix {
  const { source, lines, delimiter, decimalMark } = table;
  const { hasRowLabels, emptyLines } = table.layout;
  const warnings = [...table.layout.warnings];
  const columns = [...table.layout.columns];
  const last = columns[columns.length - 1];
  // A delimiter at the end of every line is not a column.
  if (last.isEmpty && !table.layout.header?.[last.place] && cellsOf(last).every((cell) => cell === '')) {
    columns.pop();
    warnings.push(`${source}: the last column is empty and has no name, so it was skipped`);
  }
  const header = table.layout.header?.slice(0, columns.length);
  const modelled = header && modelColumns && modelledColumns(table, columns, header, modelColumns);
  const isLabels = (column: Column): boolean => {
    if (column.place === 0 && (hasRowLabels || rowLabels === false)) return hasRowLabels;
    return modelled ? !modelled.has(column) : holdsText(column);
  };
  const [carried, numeric] = [columns.filter(isLabels), columns.filter((column) => !isLabels(column))];
  // With a model, a later error names the columns that are missing.
  if (numeric.length === 0 && !modelled)
    throw new InputError(`${source} has no column of numbers; give a table with some, and check its delimiter`);

  // Among rows with labels, one without is only a gap in the layout.
  const empty = carried.length === 0 ? emptyLines : [];
  const gaps = empty.filter((line) => line > lines[0] && line < lines[lines.length - 1]);
  if (empty.length > gaps.length)
    warnings.push(
      `${source}: ${empty.length - gaps.length} row(s) of empty cells above or below the table were skipped`,
    );
  const values = numeric.map((column) => valuesOf(table, column));
  // A model, or --no-row-labels, has already said that a column is data.
  const undecided = modelColumns ? [] : numeric.filter(({ place }) => place > 0 || rowLabels !== false);
  const labels = carried.map((column) => ({ place: column.place, cells: cellsOf(column) }));
  return {
    matrix: matrixOf(table, values, gaps),
    layout: { delimiter, decimalMark, header, labels, naming: rowLabels ? labels[0] : namingColumn(labels) },
    columnNames: header && numeric.map(({ place }) => header[place]),
    modelNames: header && numeric.map((column) => modelled?.get(column) ?? header[column.place]),
    readings: describeReadings(numeric),
    warnings: [
      ...warnings,
      ...checkMarks(table, numeric),
      ...labelWarnings(table, carried.slice(Number(hasRowLabels))),
      ...identifierWarnings(table, undecided),
    ],
  };
}
