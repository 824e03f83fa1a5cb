// What a whole column holds: how many cells of each kind, and the first that shows each trait.
import type { DecimalMark } from '../../core/reading.js';
import { parseAmount, parseDash, type Amount } from './amounts.js';
import type { CellStore } from './cell-store.js';
import { isSpreadsheetError, parsePlain } from './cells.js';
import { parseMoment, type Moment } from './dates.js';
import { scanNumbers } from './scan-numbers.js';

/** A cell's text and its row's line in the file, for a message. */
export interface LocatedCell {
  cell: string;
  line: number;
}

export class Tally {
  count = 0;
  first?: LocatedCell;
  /** Whether they are not all the same text. */
  differ = false;

  add(seen: LocatedCell): void {
    this.count++;
    this.first ??= seen;
    this.differ ||= seen.cell !== this.first.cell;
  }

  /** Moves the other's cells here. */
  absorb(other: Tally): void {
    if (!other.first) return;
    this.differ ||= other.differ || this.first !== undefined;
    if (!this.first || other.first.line < this.first.line) this.first = other.first;
    this.count += other.count;
    Object.assign(other, { count: 0, first: undefined });
  }
}

type Parsed = { plain?: number; amount?: Amount; moment?: Moment; isDash: boolean; isError: boolean };

const REMEMBERED_CELLS = 1000;

function parse(cell: string, isDotted: boolean): Parsed {
  const [plain, amount] = isDotted && DOTTED_MONTH.test(cell) ? [] : [parsePlain(cell), parseAmount(cell)];
  const isOther = plain === undefined && !amount;
  const moment = isOther ? parseMoment(cell) : undefined;
  const isDash = isOther && !moment && parseDash(cell) !== undefined;
  return { plain, amount, moment, isDash, isError: Number.isNaN(plain) && isSpreadsheetError(cell) };
}

/** Jan-23 is a month if the months change at least as much as the numbers do. Days would fill one month first. */
function areMonths(cells: Set<string>): boolean {
  const [months, numbers] = [0, 1].map((part) => new Set([...cells].map((cell) => cell.split('-')[part])).size);
  return months > 2 && months >= Math.min(12, numbers) && numbers < 28;
}

const DOTTED_MONTH = /^(0[1-9]|1[0-2])\.(19|20)\d\d$/;

/** 10.2022 could be a number, but nobody writes one as 01.2023. */
function areDottedMonths(store: CellStore, isExpected: boolean): boolean {
  const [first] = store.chunks();
  if (!/^\0*\d\d\.\d{4}\0/.test(first?.toString('latin1', 0, 64) ?? '')) return false;
  let [all, isPadded] = [true, isExpected];
  store.forEach((cell) => {
    all &&= DOTTED_MONTH.test(cell) || Number.isNaN(parsePlain(cell));
    isPadded ||= cell.startsWith('0');
  });
  return all && isPadded;
}

export class CellProfile {
  plainCount = 0;
  /** Plain or not. */
  readonly numbers = new Tally();
  readonly dates = new Tally();
  readonly words = new Tally();
  readonly dashes = new Tally();
  /** Spreadsheet errors, such as #DIV/0!. */
  errors = 0;
  firstInfinite?: LocatedCell;
  /** The unit of the first number that has one. */
  unit?: string;
  /** By decimal mark: the first number that no other mark can read. */
  readonly unambiguous: Partial<Record<DecimalMark, LocatedCell>> = {};
  /** By the sign in it: the first number like 1,234, which is a thousand in some countries and about one in others. */
  readonly ambiguous: Partial<Record<DecimalMark, LocatedCell>> = {};

  private values?: Float64Array;

  /** With `expectsDates`, a cell that may be a date or a time is one. */
  constructor(
    private readonly store: CellStore,
    private readonly lines: number[],
    expectsDates = false,
  ) {
    this.values = new Float64Array(lines.length);
    // These may be footnotes, seasons, ratios or genes. They count as values only if the column has unambiguous ones too.
    const [unsureNumbers, unsureDates] = [new Tally(), new Tally()];
    const monthLike = new Set<string>();
    const known = new Map<string, Parsed>();
    const isDotted = areDottedMonths(store, expectsDates);
    const other = (cell: string, row: number): void => {
      const parsed = known.get(cell) ?? parse(cell, isDotted);
      if (known.size < REMEMBERED_CELLS) known.set(cell, parsed);
      const { plain, amount, moment } = parsed;
      const seen = { cell, line: lines[row] };
      this.plain[row] = plain ?? NaN;
      if (Number.isNaN(plain)) this.errors += Number(parsed.isError);
      else if (plain !== undefined || amount) {
        if (plain !== undefined) this.plainCount++;
        if (Math.abs(plain ?? amount?.values['.'] ?? amount?.values[','] ?? 0) === Infinity)
          this.firstInfinite ??= seen;
        if (amount) this.noteMarks(amount, seen);
        (amount?.bracketed && /^\(\d\d?\)$/.test(cell) ? unsureNumbers : this.numbers).add(seen);
      } else if (moment) {
        if (moment.orElse === 'day') monthLike.add(cell);
        (moment.orElse ? unsureDates : this.dates).add(seen);
      } else (parsed.isDash ? this.dashes : this.words).add(seen);
    };
    const sample = (cell: string, row: number): void => {
      const seen = { cell, line: lines[row] };
      const amount = parseAmount(cell);
      this.numbers.first ??= seen;
      if (amount) this.noteMarks(amount, seen);
    };
    if (isDotted) store.forEach(other);
    const scanned = isDotted ? 0 : scanNumbers(store.chunks(), this.plain, { sample, other });
    this.plainCount += scanned;
    this.numbers.count += scanned;
    (this.numbers.count > 0 ? this.numbers : this.words).absorb(unsureNumbers);
    (expectsDates || this.dates.count > 0 || areMonths(monthLike) ? this.dates : this.words).absorb(unsureDates);
    if (this.numbers.count === 0 || this.words.count > 0) this.words.absorb(this.dashes);
  }

  /** The plain numbers, with a point or a comma as the decimal mark. NaN stands for every other cell. */
  get plain(): Float64Array {
    return (this.values ??= new CellProfile(this.store, this.lines).plain);
  }

  release(): void {
    this.values = undefined;
  }

  /** The cells that are not missing. */
  get filled(): number {
    return this.numbers.count + this.dates.count + this.words.count + this.dashes.count;
  }

  private noteMarks({ values, unit, digits }: Amount, seen: LocatedCell): void {
    this.unit ??= unit || undefined;
    if (values[','] === undefined) this.unambiguous['.'] ??= seen;
    else if (values['.'] === undefined) this.unambiguous[','] ??= seen;
    else if (values['.'] !== values[',']) this.ambiguous[digits.includes(',') ? ',' : '.'] ??= seen;
  }
}
