// A worksheet's XML into cells (ECMA-376, part 1, 18.3), with a warning where they may differ from what its author sees.
import { InputError } from '../../../core/errors.js';
import { booleanText } from '../typed-cells.js';
import { isTrue, type Archive, type Attributes, type XmlVisitor } from './archive.js';
import { dateText } from './dates.js';
import { Grid, placeOf, referenceOf, type Value } from './grid.js';
import { plainText, RichText, type Workbook } from './workbook.js';

/** The rows of one column's formulas that may have no result. */
interface Formulas {
  empty: number[];
  /** Libraries that write formulas store 0 for a result that they do not know. */
  zero: number[];
  hasOtherResult: boolean;
}

const RECALCULATE = 'open the workbook in a spreadsheet, recalculate it and save it';

class SheetReader implements XmlVisitor {
  readonly grid: Grid;
  readonly warnings: string[] = [];
  private readonly inline = new RichText();
  private readonly formulas = new Map<number, Formulas>();
  private readonly hiddenRows: number[] = [];
  private readonly filledDown: string[] = [];
  private row = 0;
  private column = 0;
  private cell?: Attributes;
  private stored?: string;
  private inValue = false;
  private isFormula = false;

  constructor(
    private readonly workbook: Workbook,
    private readonly source: string,
  ) {
    this.grid = new Grid(source);
  }

  open(tag: string, attributes: Attributes): void {
    if (this.cell) {
      this.inValue = tag === 'v';
      if (this.inValue) this.stored = '';
      else if (tag === 'f') this.isFormula = true;
      else this.inline.open(tag);
    } else if (tag === 'c') {
      // A cell or a row with no reference follows the one before.
      if (attributes.r) ({ row: this.row, column: this.column } = placeOf(attributes.r));
      else this.column++;
      this.cell = attributes;
      this.stored = undefined;
      this.isFormula = false;
    } else if (tag === 'row') {
      this.row = attributes.r ? placeOf(`A${attributes.r}`).row : this.row + 1;
      this.column = 0;
      if (isTrue(attributes.hidden)) this.hiddenRows.push(this.row);
    } else if (tag === 'mergeCell' && attributes.ref) this.fillDown(attributes.ref);
  }

  text(text: string): void {
    if (this.inValue) this.stored += text;
    else this.inline.text(text);
  }

  close(tag: string): void {
    this.inValue = false;
    if (tag !== 'c' || !this.cell) return this.inline.close(tag);
    const value = this.valueOf(this.cell);
    this.grid.set(this.row, this.column, value);
    if (this.isFormula) this.noteFormula(value, this.cell);
    this.cell = undefined;
  }

  finish(): void {
    const { source, warnings, filledDown } = this;
    this.markUncalculated();
    const hidden = this.hiddenRows.filter((row) => this.grid.hasRow(row));
    if (hidden.length > 0)
      warnings.push(
        `${source}: ${hidden.length} hidden or filtered row(s) were read, the first being row ${hidden[0]}; delete them to leave them out`,
      );
    if (filledDown.length > 0)
      warnings.push(
        `${source}: ${filledDown.length} merged cell(s) gave their value to each of their rows, the first being ${filledDown[0]}`,
      );
  }

  private valueOf({ t: type = 'n', s: style = '0' }: Attributes): Value {
    const { strings, formats, from1904 } = this.workbook;
    const stored = this.stored?.trim() ?? '';
    const inline = this.inline.take();
    if (stored === '' || (type === 'inlineStr' && inline !== '')) return inline;
    if (type === 'b') return booleanText(isTrue(stored));
    if (type === 'd') return stored.replace(/T00:00:00(\.0+)?Z?$|^(1899-12-3[01])?T/, '');
    if (type !== 's' && type !== 'n') return plainText(stored);
    const number = Number(stored);
    if (type === 's') {
      if (number in strings) return strings[number];
      throw new Error(`the text of cell ${referenceOf({ row: this.row, column: this.column })} is missing`);
    }
    if (Number.isNaN(number)) return stored;
    const kind = formats[Number(style)] ?? 'number';
    return kind === 'number' ? number : dateText(number, kind, from1904);
  }

  private noteFormula(value: Value, { t: type }: Attributes): void {
    const formulas = this.formulas.get(this.column) ?? { empty: [], zero: [], hasOtherResult: false };
    this.formulas.set(this.column, formulas);
    const gaveEmptyText = type === 'str' && this.stored !== undefined;
    if (value === '' && !gaveEmptyText) formulas.empty.push(this.row);
    else if (this.stored === '0' && type !== 's' && this.workbook.awaitsCalculation) formulas.zero.push(this.row);
    else formulas.hasOtherResult = true;
  }

  /** A few, such as a row of totals, are missing values. A column of them leaves nothing to fit. */
  private markUncalculated(): void {
    const { grid, source } = this;
    let count = 0;
    let example: string | undefined;
    for (const [column, { empty, zero, hasOtherResult }] of this.formulas) {
      const rows = hasOtherResult ? empty : empty.concat(zero);
      if (rows.length === 0) continue;
      const first = referenceOf({ row: rows[0], column });
      for (const row of rows) grid.set(row, column, '#N/A');
      if (2 * rows.length > grid.filledRows)
        throw new InputError(`${source}: the formulas from ${first} down have no saved result; ${RECALCULATE}`);
      count += rows.length;
      example ??= first;
    }
    if (example)
      this.warnings.push(
        `${source}: ${count} formula(s), such as ${example}, have no saved result and were read as missing; ${RECALCULATE}`,
      );
  }

  /** Only the top cell of a merged range is stored. Within one column, as for a group's name, it holds for every row. */
  private fillDown(range: string): void {
    const { grid } = this;
    const [top, bottom = top] = range.split(':').map(placeOf);
    const value = grid.get(top.row, top.column);
    if (top.column !== bottom.column || value === '') return;
    let row = top.row + 1;
    for (; row <= bottom.row && grid.hasRow(row) && grid.get(row, top.column) === ''; row++)
      grid.set(row, top.column, value);
    if (row > top.row + 1) this.filledDown.push(range);
  }
}

export async function readSheet(
  archive: Archive,
  part: string,
  workbook: Workbook,
  source: string,
): Promise<{ grid: Grid; warnings: string[] }> {
  const reader = new SheetReader(workbook, source);
  await archive.parse(part, reader);
  reader.finish();
  return { grid: reader.grid, warnings: reader.warnings };
}
