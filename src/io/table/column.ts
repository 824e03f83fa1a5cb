// One column of a table. It keeps its text, so that its use can decide whether it is numbers or categories.
import type { DateOrder, DecimalMark, Reading } from '../../core/reading.js';
import { CellProfile, type LocatedCell } from './cell-profile.js';
import type { CellStore } from './cell-store.js';
import { readAmounts } from './read-amounts.js';
import { readDates } from './read-dates.js';

export type { LocatedCell };

/** The evidence on how to read a column, beside its own cells. */
export interface Setting {
  delimiter: string;
  /** The file stores numbers as numbers. */
  typed?: boolean;
  /** From the options. */
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  columns: Column[];
  lines: number[];
}

/** `clause` continues a message that names the cell, as in "which is not a number; correct it". */
export interface CellMessage extends LocatedCell {
  clause: string;
}

/** A column as numbers. With a `fault`, the values must not be used. */
export interface Interpretation {
  values: Float64Array;
  /** Undefined for plain numbers. */
  reading?: Reading;
  /** How it was read, for the summary. */
  phrases?: string[];
  /** Guesses, which become warnings. */
  doubts?: CellMessage[];
  /** `mayBeCategory` is for a cell that is no value at all. */
  fault?: CellMessage & { mayBeCategory?: boolean };
}

export class Column {
  readonly profile: CellProfile;
  private interpreted?: Interpretation;
  private found?: Omit<Interpretation, 'values'>;

  /** `place` is among the file's columns, from 0. */
  constructor(
    readonly name: string,
    readonly place: number,
    readonly store: CellStore,
    readonly setting: Setting,
  ) {
    this.profile = new CellProfile(store, setting.lines);
  }

  /** NaN stands for text, and for a missing value. `numbersOf` gives the same, once it has checked them. */
  get numbers(): Float64Array {
    return this.interpretation.values;
  }

  get isEmpty(): boolean {
    return this.profile.filled === 0;
  }

  /** The cells that are neither plain numbers nor missing. */
  get textCount(): number {
    return this.profile.filled - this.profile.plainCount;
  }

  get interpretation(): Interpretation {
    return (this.interpreted ??= this.interpret());
  }

  /** The interpretation without its values, which stays when those are released. */
  get findings(): Omit<Interpretation, 'values'> {
    return this.found ?? this.interpretation;
  }

  /** From now on, what the table leaves ambiguous is read as it was for a saved model. */
  readAs(fitted: Reading): void {
    this.interpreted = this.interpret(fitted);
  }

  /** Frees its numbers, which are read from its text again if they are needed. */
  release(): void {
    const { reading, phrases, doubts, fault } = this.interpreted ?? {};
    if (this.interpreted) this.found = { reading, phrases, doubts, fault };
    this.interpreted = undefined;
    this.profile.release();
  }

  protected interpret(fitted?: Reading): Interpretation {
    const expectsDates = fitted?.kind === 'date' || fitted?.kind === 'time';
    const { numbers, dates, words, dashes, plain } = expectsDates
      ? new CellProfile(this.store, this.setting.lines, true)
      : this.profile;
    const isDated = dates.count > numbers.count || (expectsDates && words.count > 0);
    const stray = words.first ?? (isDated ? (numbers.first ?? dashes.first) : dates.first);
    if (!stray) return isDated ? readDates(this, fitted) : readAmounts(this, fitted);
    const clause = `which is not a ${isDated ? 'date or time' : 'number'}; correct it or leave the cell empty`;
    return { values: plain, fault: { ...stray, clause, mayBeCategory: true } };
  }
}
