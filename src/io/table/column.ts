// One column of a table. It keeps its text, so that its use can decide whether it is numbers or categories.
import type { DateOrder, DecimalMark, Reading } from '../../core/reading.js';
import type { CellStore } from './cell-store.js';
import { readAmounts } from './read-amounts.js';
import { readDates } from './read-dates.js';
import { Survey, type Sighting } from './survey.js';

export type { Sighting };

/** What there is to go by, beside a column's own cells. */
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

/** A cell, and the rest of a sentence about it. */
export interface Remark extends Sighting {
  says: string;
}

/** A column as numbers. With a `fault`, the values must not be used. */
export interface Interpretation {
  values: Float64Array;
  /** Undefined for plain numbers. */
  reading?: Reading;
  /** How it was read, for the summary. */
  phrases?: string[];
  doubts?: Remark[];
  /** `mayBeCategory` is for a cell that is no value at all. */
  fault?: Remark & { mayBeCategory?: boolean };
}

export class Column {
  readonly survey: Survey;
  private interpreted?: Interpretation;
  private found?: Omit<Interpretation, 'values'>;

  /** `place` is among the file's columns, from 0. */
  constructor(
    readonly name: string,
    readonly place: number,
    readonly store: CellStore,
    readonly setting: Setting,
  ) {
    this.survey = new Survey(store, setting.lines);
  }

  /** NaN stands for text, and for a missing value. `numbersOf` gives the same, once it has checked them. */
  get numbers(): Float64Array {
    return this.interpretation.values;
  }

  get isEmpty(): boolean {
    return this.survey.filled === 0;
  }

  /** The cells that are neither plain numbers nor missing. */
  get textCount(): number {
    return this.survey.filled - this.survey.plainCount;
  }

  get interpretation(): Interpretation {
    return (this.interpreted ??= this.interpret());
  }

  /** The interpretation without its values, which stays when those are released. */
  get findings(): Omit<Interpretation, 'values'> {
    return this.found ?? this.interpretation;
  }

  /** From now on, what the table leaves open is settled as it was for a saved model. */
  readAs(fitted: Reading): void {
    this.interpreted = this.interpret(fitted);
  }

  /** Frees its numbers, which are read from its text again if they are needed. */
  release(): void {
    const { reading, phrases, doubts, fault } = this.interpreted ?? {};
    if (this.interpreted) this.found = { reading, phrases, doubts, fault };
    this.interpreted = undefined;
    this.survey.release();
  }

  protected interpret(fitted?: Reading): Interpretation {
    const expectsDates = fitted?.kind === 'date' || fitted?.kind === 'time';
    const { numbers, dates, words, dashes, plain } = expectsDates
      ? new Survey(this.store, this.setting.lines, true)
      : this.survey;
    const isDated = dates.count > numbers.count || (expectsDates && words.count > 0);
    const stray = words.first ?? (isDated ? (numbers.first ?? dashes.first) : dates.first);
    if (!stray) return isDated ? readDates(this, fitted) : readAmounts(this, fitted);
    const says = `which is not a ${isDated ? 'date or time' : 'number'}; correct it or leave the cell empty`;
    return { values: plain, fault: { ...stray, says, mayBeCategory: true } };
  }
}
