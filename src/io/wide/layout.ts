// What the two layouts of a wide table have in common.
import { InputError } from '../../core/errors.js';
import { firstIndices } from '../../core/matrix.js';
import type { Column } from '../table/column.js';
import type { Table } from '../table/read-table.js';
import { keysOf, namesRows, type Key } from './keys.js';
import { disagreement } from './match.js';

/** The design, as far as the responses must fit it. An array has no `sheet`, and so no names. */
export interface Counterpart {
  source: string;
  rows: number;
  sheet?: Table;
}

export interface Layout {
  /** The wide table's columns of responses, and its rows of them if not all. */
  columns: Column[];
  rows?: number[];
  /** A name for each problem. */
  groups?: string[];
  /** The design's row for each observation. */
  designRows: number[];
  /** The sheet's key, if the observations were matched by name. */
  key?: Key;
  /** For the summary. */
  findings: string[];
  warnings: string[];
}

/** For keys that found no match: both sides must not have dates, or both names. */
export function checkUnnamed(own: Key[], theirs: Key[]): void {
  for (const key of own) {
    const other = theirs.find((their) =>
      key.kind === 'date' ? their.kind === 'date' : key.kind === 'name' && namesRows(their),
    );
    if (other) throw disagreement(key, other);
  }
}

/** Refuses to go by position where both sides have names, or the lengths differ. `own` are the wide table's keys. */
export function checkByPosition(table: Table, count: number, what: string, own: Key[], design: Counterpart): void {
  checkUnnamed(own, design.sheet ? keysOf(design.sheet) : []);
  if (count !== design.rows) {
    throw new InputError(
      `${table.source} has ${count} ${what}, but ${design.source} has ${design.rows} row(s), and there are no names to match them by; give the design a row for each`,
    );
  }
}

/** Where either side has what may be a key, the user may count on it. */
export function byPosition(
  table: Table,
  design: Counterpart,
  mayHaveKey: boolean,
): Pick<Layout, 'designRows' | 'findings' | 'warnings'> {
  const finding = `matched ${design.rows} observations by position, as ${table.source} and ${design.source} share no names`;
  const mayBeKey = (key: Key): boolean => key.kind === 'date' || namesRows(key);
  const isDoubtful = design.sheet && (mayHaveKey || keysOf(design.sheet).some(mayBeKey));
  return {
    designRows: firstIndices(design.rows),
    findings: isDoubtful ? [] : [finding],
    warnings: isDoubtful ? [`${finding}; check that their order is the same`] : [],
  };
}
