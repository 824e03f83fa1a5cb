// A sheet's filled cells. Only the rectangle around them counts, wherever it lies.
import { InputError } from '../../../core/errors.js';
import { MAX_CELLS } from '../limits.js';

export type Value = string | number;

/** Both count from 1. */
export interface Place {
  row: number;
  column: number;
}

export function placeOf(reference: string): Place {
  const match = /^([A-Z]{1,3})([1-9]\d{0,7})$/.exec(reference);
  if (!match) throw new Error(`a cell is called ${reference}`);
  let column = 0;
  for (let at = 0; at < match[1].length; at++) column = column * 26 + match[1].charCodeAt(at) - 64;
  return { row: Number(match[2]), column };
}

function lettersOf(column: number): string {
  return column === 0 ? '' : lettersOf(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26));
}

export function referenceOf({ row, column }: Place): string {
  return lettersOf(column) + row;
}

export class Grid {
  /** A row's values start at its first filled cell. */
  private readonly filled = new Map<number, { start: number; values: (Value | undefined)[] }>();
  readonly first: Place = { row: Infinity, column: Infinity };
  readonly last: Place = { row: 0, column: 0 };

  constructor(private readonly source: string) {}

  get filledRows(): number {
    return this.filled.size;
  }

  hasRow(row: number): boolean {
    return this.filled.has(row);
  }

  get(row: number, column: number): Value {
    const cells = this.filled.get(row);
    return cells?.values[column - cells.start] ?? '';
  }

  set(row: number, column: number, value: Value): void {
    if (value === '') return;
    this.cover(row, column);
    const cells = this.filled.get(row) ?? { start: column, values: [] };
    if (cells.values.length === 0) this.filled.set(row, cells);
    for (; column < cells.start; cells.start--) cells.values.unshift(undefined);
    cells.values[column - cells.start] = value;
  }

  /** Blank rows too, all of one width. */
  *rows(): Generator<{ values: Value[]; line: number }> {
    const { first, last } = this;
    for (let line = first.row; line <= last.row; line++) {
      const values: Value[] = [];
      for (let column = first.column; column <= last.column; column++) values.push(this.get(line, column));
      yield { values, line };
    }
  }

  private cover(row: number, column: number): void {
    const { first, last } = this;
    first.row = Math.min(first.row, row);
    first.column = Math.min(first.column, column);
    last.row = Math.max(last.row, row);
    last.column = Math.max(last.column, column);
    if ((last.row - first.row + 1) * (last.column - first.column + 1) > MAX_CELLS) {
      throw new InputError(
        `${this.source} spans ${referenceOf(first)}:${referenceOf(last)}, which is over the limit of ${MAX_CELLS / 1e6} million cells; ` +
          'clear any stray cell far from the table, or save fewer rows or columns',
      );
    }
  }
}
