// A matrix from delimited text, as people and spreadsheets save it. Whatever is skipped or guessed is reported.
import { InputError } from '../../core/errors.js';
import { checkShape, firstIndices, type Matrix } from '../../core/matrix.js';
import { groupingWarning, looksGrouped, markOf, mayBeGrouped, ONE_MARK, parseCell, quoted } from './cells.js';
import type { DecimalMark } from './cells.js';
import { readMatrixHeading } from './matrix-heading.js';
import { isBlank, openDelimited, type Line, type SourceOptions } from './records.js';
import { CellTally, labelWarnings, namingColumn, totalWarnings, type LabelColumn } from './text-columns.js';
import type { Dialect } from './write-table.js';

/** What it takes to write a matrix in the same form. */
export interface CsvLayout extends Dialect {
  /** A name for each of the file's columns, those of labels too. */
  header?: string[];
  /** From left to right. */
  labels?: LabelColumn[];
  /** The one of `labels` that names the rows. */
  naming?: LabelColumn;
}

export interface CsvOptions extends SourceOptions {
  /** Whether the first row holds names. By default it does if it has text and no number. */
  header?: boolean;
  /** Whether the first column holds labels. By default it does if the header gives it no name. */
  rowLabels?: boolean;
}

export interface MatrixOptions extends CsvOptions {
  /** The names of a saved model's columns. Under a header these must hold numbers, and all others are labels. */
  modelColumns?: string[];
}

export interface CsvMatrix {
  matrix: Matrix;
  layout: CsvLayout;
  /** Of the matrix's columns, if there is a header. */
  columnNames?: string[];
  warnings: string[];
}

const LOOKAHEAD = 30;

/** One pass over the lines, with a fixed choice of the columns that are labels. */
class MatrixReader {
  private readonly warnings: string[] = [];
  private values = new Float64Array(1024);
  private rows = 0;
  private header?: string[];
  private rowLabels = false;
  /** The places of the matrix's columns among the file's. */
  private numeric: number[] = [];
  private labels: LabelColumn[] = [];
  /** By place. That of a column of labels is taken at the end. */
  private tallies: CellTally[] = [];
  /** It is an error only if its column proves to be one of numbers. */
  private firstBadCell?: InputError;
  private mark?: DecimalMark;
  /** A cell like 1,234 while no other cell has shown that its mark is a decimal one. */
  private doubtful?: string;
  private markProved = false;
  private endsWithDelimiter = true;
  private outerBlanks = 0;
  /** Rows with no value. They count only if a row with values follows, as spreadsheets pad the end with them. */
  private pendingBlanks = 0;
  private pending: Line[] | undefined = [];

  /** Without `labelPlaces`, they are guessed from the first lines. */
  constructor(
    private readonly path: string,
    private readonly delimiter: string,
    private readonly options: MatrixOptions,
    private readonly labelPlaces?: number[],
  ) {}

  add(line: Line): void {
    if (!this.pending) return this.addRow(line);
    if (this.pending.length > 0 || !isBlank(line)) this.pending.push(line);
    else if (line.cells.length > 1) this.outerBlanks++;
    if (this.pending.length >= LOOKAHEAD) this.readTop(this.pending);
  }

  /** After the last line: the places of the labels, if the whole columns show that the guess was wrong. */
  correctedLabels(): number[] | undefined {
    if (this.pending) this.readTop(this.pending);
    for (const { place, cells } of this.labels) this.tallies[place] = CellTally.of(cells);
    const places = this.chooseLabels(this.tallies);
    return places.join() === this.labels.map(({ place }) => place).join() ? undefined : places;
  }

  finish(): CsvMatrix {
    if (this.pending) this.readTop(this.pending);
    if (this.firstBadCell) throw this.firstBadCell;
    const { path, rows, header, labels, numeric, delimiter, warnings, mark = '.' } = this;
    if (rows === 0) throw new InputError(`${path} has no rows of numbers; give a table of numbers`);
    const last = this.tallies.length - 1;
    if (this.endsWithDelimiter && last > 0 && !header?.[last]) this.dropLastColumn(last);
    // A model's columns are missed by name, which says more.
    if (numeric.length === 0 && !(header && this.options.modelColumns))
      throw new InputError(`${path} has no column of numbers; give a table with some, and check its delimiter`);

    if (this.doubtful && !this.markProved && (mark === ',' || delimiter === ';'))
      warnings.push(groupingWarning(path, this.doubtful));
    const blanks = this.outerBlanks + this.pendingBlanks;
    if (blanks > 0) warnings.push(`${path}: ${blanks} row(s) of empty cells above or below the table were skipped`);
    warnings.push(...labelWarnings(path, labels.slice(this.rowLabels ? 1 : 0), header), ...totalWarnings(path, labels));
    const naming = this.options.rowLabels ? labels[0] : namingColumn(labels);
    return {
      matrix: { data: this.values.subarray(0, rows * numeric.length), rows, cols: numeric.length },
      layout: { delimiter, decimalMark: mark, header, labels, naming },
      columnNames: header && numeric.map((place) => header[place]),
      warnings,
    };
  }

  private readTop(lines: Line[]): void {
    this.pending = undefined;
    const { header, rowLabels, data, width, warnings } = readMatrixHeading(lines, this.options);
    this.header = header;
    this.rowLabels = rowLabels;
    this.warnings.push(...warnings.map((warning) => `${this.path}: ${warning}`));
    const places = firstIndices(width);
    const labelPlaces = new Set(
      this.labelPlaces ??
        this.chooseLabels(places.map((place) => CellTally.of(data.map(({ cells }) => cells[place] ?? '')))),
    );
    this.labels = [...labelPlaces].map((place) => ({ place, cells: [] }));
    this.numeric = places.filter((place) => !labelPlaces.has(place));
    this.tallies = places.map(() => new CellTally());
    for (const row of data) this.addRow(row);
  }

  private chooseLabels(tallies: CellTally[]): number[] {
    const { header, options } = this;
    const modelled = header && options.modelColumns && new Set(options.modelColumns);
    const lastPlaces = new Map(header?.map((name, place) => [name, place]));
    const repeated = new Set(header?.filter((name, place) => lastPlaces.get(name) !== place));
    return firstIndices(tallies.length).filter((place) => {
      if (place === 0 && (this.rowLabels || options.rowLabels === false)) return this.rowLabels;
      if (!modelled) return tallies[place].holdsText;
      return !modelled.has(header[place]) || (repeated.has(header[place]) && tallies[place].holdsText);
    });
  }

  private addRow(row: Line): void {
    const { cells, line } = row;
    const { numeric, labels, tallies } = this;
    if (isBlank(row)) {
      // Among rows with labels, one without is only a gap.
      if (cells.length > 1 && labels.length === 0) this[this.rows > 0 ? 'pendingBlanks' : 'outerBlanks']++;
      return;
    }
    if (cells.length !== tallies.length) {
      throw new InputError(
        `${this.path}: line ${line} has ${cells.length} cells but the first row has ${tallies.length}; ` +
          'give every row the same number, with an empty cell for a missing value',
      );
    }
    this.endsWithDelimiter &&= cells.at(-1) === '';
    for (; this.pendingBlanks > 0; this.pendingBlanks--) this.nextRow().fill(NaN);
    const values = this.nextRow();
    for (const label of labels) label.cells.push(cells[label.place]);
    for (let col = 0; col < numeric.length; col++) values[col] = this.valueOf(cells[numeric[col]], line, numeric[col]);
  }

  /** A delimiter at the end of every line is not a column. */
  private dropLastColumn(place: number): void {
    if (this.labels.at(-1)?.place === place) this.labels.pop();
    else {
      this.numeric.pop();
      const kept = this.numeric.length;
      for (let row = 1; row < this.rows; row++)
        this.values.copyWithin(row * kept, row * (kept + 1), row * (kept + 1) + kept);
    }
    this.header?.pop();
    this.warnings.push(`${this.path}: the last column is empty and has no name, so it was skipped`);
  }

  private nextRow(): Float64Array {
    const cols = this.numeric.length;
    checkShape(++this.rows, Math.max(1, cols), this.path);
    const end = this.rows * cols;
    if (end > this.values.length) {
      const larger = new Float64Array(2 * end);
      larger.set(this.values);
      this.values = larger;
    }
    return this.values.subarray(end - cols, end);
  }

  private valueOf(cell: string, line: number, place: number): number {
    this.mark ??= markOf(cell);
    const value = parseCell(cell, this.mark ?? '.');
    if (value === undefined || Math.abs(value) === Infinity) {
      this.tallies[place].add(cell);
      this.firstBadCell ??= this.badCell(cell, line, place, value !== undefined);
      return NaN;
    }
    if (!Number.isNaN(value)) this.tallies[place].numbers++;
    if (this.mark && !this.markProved && cell.includes(this.mark)) {
      if (mayBeGrouped(cell)) this.doubtful ??= `${quoted(cell)} on line ${line}`;
      else this.markProved = true;
    }
    return value;
  }

  private badCell(cell: string, line: number, column: number, infinite: boolean): InputError {
    const place = `${this.path}: line ${line}, column ${column + 1} holds ${quoted(cell)}`;
    if (infinite) return new InputError(`${place}, which is infinite; leave the cell empty to mark it as missing`);
    if (looksGrouped(cell)) return new InputError(`${place}; ${ONE_MARK}`);
    const remedies = [
      'correct it or leave the cell empty',
      ...(this.rows === 1 && !this.header ? ['use --header if the line names the columns'] : []),
      ...(column === 0 ? ['use --row-labels if the column names the rows'] : []),
    ];
    return new InputError(`${place}, which is not a number; ${remedies.join(', or ')}`);
  }
}

export async function readCsvMatrix(path: string, options: MatrixOptions): Promise<CsvMatrix> {
  const text = await openDelimited(path, undefined, options);
  const pass = async (labelPlaces?: number[]): Promise<MatrixReader> => {
    const reader = new MatrixReader(
      text.source,
      text.delimiter,
      { ...options, header: text.hasHeader ?? options.header },
      labelPlaces,
    );
    await text.forEach((line) => reader.add(line));
    return reader;
  };
  // Keeping every cell's text until its column is known would take several times the memory. A wrong guess is rare.
  const guessed = await pass();
  const corrected = guessed.correctedLabels();
  const read = (corrected ? await pass(corrected) : guessed).finish();
  return { ...read, warnings: [...read.warnings, ...text.warnings] };
}
