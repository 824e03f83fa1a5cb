// A table of named columns from delimited text, as people and spreadsheets save it. Whatever is skipped is reported.
import { InputError } from '../../core/errors.js';
import { isNumber, quoted } from './cells.js';
import { Column, MAX_GROUPS } from './column.js';
import { filledWidth, isNote, readHeading } from './heading.js';
import type { CsvOptions } from './read-matrix.js';
import { isBlank, openDelimited, type Line } from './records.js';
import type { Dialect } from './write-table.js';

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
  warnings: string[];
}

export interface TableOptions extends CsvOptions {
  /** A name, or a number from 1. That column keeps its cells, however many differ. */
  group?: string;
}

const LOOKAHEAD = 60;

class TableReader {
  private readonly warnings: string[] = [];
  private readonly lines: number[] = [];
  private columns: Column[] = [];
  private names: string[] = [];
  private labels?: string[];
  private group?: Column;
  private top?: Line[] = [];
  /** Lines that are footnotes if no data follows them. */
  private notes: Line[] = [];

  constructor(
    private readonly source: string,
    private readonly options: TableOptions,
  ) {}

  add(line: Line): void {
    if (isBlank(line)) return;
    if (this.top) {
      if (this.top.push(line) === LOOKAHEAD) this.readTop(this.top);
    } else if (!isNote(line, this.columns.length)) {
      for (const note of this.notes.splice(0)) this.addRow(note);
      this.addRow(line);
    } else if (line.cells[0].startsWith('#')) this.skip(line, 'a comment');
    else this.notes.push(line);
  }

  finish(): Pick<Table, 'columns' | 'lines' | 'labels' | 'group' | 'warnings'> {
    if (this.top?.length) this.readTop(this.top);
    for (const note of this.notes) this.skip(note, 'a footnote');
    const { source, lines, warnings } = this;
    if (lines.length === 0)
      throw new InputError(`${source} has no rows of data; give a table with a row for each observation`);
    const labels = this.columns[0].isEmpty ? undefined : this.labels;
    if (labels && !this.options.rowLabels) {
      warnings.push(
        `${source}: column 1 has no name, so it was read as row labels (line ${lines[0]} holds ${quoted(labels[0])}); if it is data, use --no-row-labels`,
      );
    }
    const columns = this.columns.filter(
      (column, index) => !(labels && index === 0) && (this.names[index] || !column.isEmpty),
    );
    if (columns.length === 0)
      throw new InputError(`${source} has no column of data; give a table with one for the response`);
    return { columns, lines, labels, group: this.group, warnings };
  }

  private skip({ line }: Line, kind: string): void {
    this.warnings.push(`${this.source}: line ${line} was skipped as ${kind}`);
  }

  private readTop(lines: Line[]): void {
    this.top = undefined;
    const { titles, header, data, width } = readHeading(lines, this.options.header);
    for (const title of titles) this.skip(title, 'a title');
    if (header?.cells.some(isNumber) && !this.options.header) {
      this.warnings.push(
        `${this.source}: line ${header.line} has numbers but was read as the header; if it is data, use --no-header`,
      );
    }
    this.names = header?.cells ?? [];
    const taken = new Set<string>();
    const names = Array.from({ length: width }, (_, index) => {
      const given = this.names[index] || `V${index + 1}`;
      let name = given;
      for (let copy = 1; taken.has(name); copy++) name = `${given}.${copy}`;
      if (name !== given)
        this.warnings.push(
          `${this.source}: two columns are named ${quoted(given)}, so column ${index + 1} is called ${quoted(name)}`,
        );
      taken.add(name);
      return name;
    });
    const { group = '', rowLabels = this.names[0] === '' } = this.options;
    const place = names.includes(group) ? names.indexOf(group) : /^\d+$/.test(group) ? Number(group) - 1 : -1;
    this.columns = names.map((name, index) => new Column(name, index === place ? MAX_GROUPS : undefined));
    this.group = this.columns[place];
    if (rowLabels && place !== 0) this.labels = [];
    for (const line of data) this.add(line);
  }

  private addRow({ cells, line }: Line): void {
    const { columns } = this;
    if (cells.length < columns.length || (cells.length > columns.length && filledWidth(cells) > columns.length)) {
      throw new InputError(
        `${this.source}: line ${line} has ${cells.length} cell(s) but the table has ${columns.length} column(s); ` +
          'give every row the same number, with an empty cell for a missing value',
      );
    }
    this.lines.push(line);
    this.labels?.push(cells[0]);
    for (let index = 0; index < columns.length; index++) columns[index].add(cells[index], line);
  }
}

export async function readTable(path: string, options: TableOptions, signal?: AbortSignal): Promise<Table> {
  const text = await openDelimited(path, signal, options);
  const { source, delimiter } = text;
  const reader = new TableReader(source, { ...options, header: text.hasHeader ?? options.header });
  await text.forEach((line) => reader.add(line));
  const table = reader.finish();
  const decimalMark = table.columns.some(({ provedMarks, textCount }) => textCount === 0 && provedMarks.has(','))
    ? ','
    : '.';
  return { ...table, source, delimiter, decimalMark, warnings: [...table.warnings, ...text.warnings] };
}
