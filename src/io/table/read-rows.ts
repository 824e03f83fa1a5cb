// Sorts a file's records into a header and the text of each column. Whatever is skipped is reported.
import { InputError } from '../../core/errors.js';
import { CellStore } from './cell-store.js';
import { filledWidth, isNote, readHeading, type Heading, type HeadingOptions } from './heading.js';
import { isBlank, type Line, type SourceOptions } from './records.js';

const LOOKAHEAD = 60;

export class RowReader {
  readonly warnings: string[] = [];
  readonly lines: number[] = [];
  /** The lines with delimiters and nothing else. */
  readonly emptyLines: number[] = [];
  stores: CellStore[] = [];
  heading?: Omit<Heading, 'data'>;
  firstRow: string[] = [];
  lastRow: string[] = [];
  private top: Line[] = [];
  /** Lines that are footnotes if no data follows them. */
  private notes: Line[] = [];

  /** With `isFirstHeader`, the file itself says that its first record names the columns. */
  constructor(
    private readonly source: string,
    private readonly options: HeadingOptions & Pick<SourceOptions, 'spill'>,
    private readonly isFirstHeader = false,
  ) {}

  add(line: Line): void {
    if (isBlank(line)) {
      if (line.cells.length > 1) this.emptyLines.push(line.line);
    } else if (!this.heading) {
      if (this.top.push(line) === LOOKAHEAD) this.readTop();
    } else if (this.isFirstHeader || !isNote(line, this.heading.width) || this.hasCategory(line)) {
      if (this.notes.length > 0) for (const note of this.notes.splice(0)) this.addRow(note, this.heading.width);
      this.addRow(line, this.heading.width);
    } else if (line.cells[0].startsWith('#')) this.skip(line, 'a comment');
    else this.notes.push(line);
  }

  finish(): void {
    if (this.top.length > 0) this.readTop();
    for (const note of this.notes) this.skip(note, 'a footnote');
    if (this.lines.length === 0)
      throw new InputError(`${this.source} has no rows of data; give a table with a row for each observation`);
  }

  private hasCategory({ cells }: Line): boolean {
    return cells.some((cell) => this.options.categories?.has(cell));
  }

  private skip({ line }: Line, kind: string): void {
    this.warnings.push(`${this.source}: line ${line} was skipped as ${kind}`);
  }

  private readTop(): void {
    const lines = this.top.splice(0);
    const width = lines[0].cells.length;
    const { data, ...heading }: Heading = this.isFirstHeader
      ? { titles: [], header: lines[0], data: lines.slice(1), width, paddedWidth: width }
      : readHeading(lines, this.options);
    this.heading = heading;
    for (const title of heading.titles) this.skip(title, 'a title');
    for (const line of heading.units ?? []) this.skip(line, 'units, since it has words and no value');
    if (heading.doubt) this.warnings.push(`${this.source}: ${heading.doubt}`);
    this.stores = Array.from({ length: heading.paddedWidth }, () => new CellStore(this.options.spill));
    for (const line of data) this.add(line);
  }

  private addRow({ cells, line }: Line, width: number): void {
    const { stores } = this;
    if (cells.length < width || (cells.length > stores.length && filledWidth(cells) > stores.length)) {
      throw new InputError(
        `${this.source}: line ${line} has ${cells.length} cell(s) but the table has ${width} column(s); ` +
          'give every row the same number, with an empty cell for a missing value',
      );
    }
    if (this.lines.push(line) === 1) this.firstRow = cells;
    this.lastRow = cells;
    for (let place = 0; place < stores.length; place++) stores[place].add(cells[place] ?? '');
  }
}
