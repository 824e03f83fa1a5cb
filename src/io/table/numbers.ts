// Columns of a table as numbers, or a message that names the cell that prevents it.
import { InputError } from '../../core/errors.js';
import type { Reading } from '../../core/reading.js';
import { listed, quoted } from './cells.js';
import type { Column, CellMessage, LocatedCell } from './column.js';
import type { Table } from './read-table.js';

const KIND_NAMES: Record<Reading['kind'], string> = {
  number: 'plain numbers',
  percent: 'percentages',
  currency: 'money',
  date: 'dates',
  time: 'times of day',
};
const LISTED_DOUBTS = 3;

export function placeOf({ source }: Table, { name }: Column, { cell, line }: LocatedCell): string {
  return `${source}: column ${quoted(name)} holds ${quoted(cell)} on line ${line}`;
}

function messageOn(table: Table, column: Column, remark: CellMessage): string {
  return `${placeOf(table, column, remark)}, ${remark.clause}`;
}

/** `numbersOf` with infinite values left in, for a batch, in which each spoils its own problem alone. */
export function unboundedNumbersOf(table: Table, column: Column, otherRemedy?: string): Float64Array {
  const { values, fault } = column.interpretation;
  if (fault) {
    const offer = fault.mayBeCategory && otherRemedy ? `, or ${otherRemedy}` : '';
    throw new InputError(messageOn(table, column, fault) + offer);
  }
  return values;
}

/** Not a copy. NaN is a missing value. `otherRemedy` is offered for a word among the numbers. */
export function numbersOf(table: Table, column: Column, otherRemedy?: string): Float64Array {
  const values = unboundedNumbersOf(table, column, otherRemedy);
  const { firstInfinite } = column.profile;
  // Among groups, an infinite value spoils its own alone.
  if (firstInfinite && !table.group)
    throw new InputError(
      `${placeOf(table, column, firstInfinite)}, which is infinite; leave the cell empty to mark it as missing`,
    );
  return values;
}

export function responseOf(table: Table, column: Column): Float64Array {
  const { words, filled } = column.profile;
  if (words.first && words.count === filled) {
    throw new InputError(
      `${placeOf(table, column, words.first)} and no number, so it cannot be the response; choose one with --y`,
    );
  }
  return numbersOf(table, column);
}

/** Warnings about the columns that are used as numbers: what was guessed, and a mix of decimal marks. */
export function checkMarks(table: Table, columns: Column[]): string[] {
  const doubts = columns.flatMap((column) => (column.findings.doubts ?? []).map((doubt) => ({ column, doubt })));
  // One guess about the file would otherwise be repeated for each of its columns.
  const distinct = [...new Map(doubts.toReversed().map((found) => [found.doubt.clause, found])).values()];
  const warnings = doubts
    .filter((found) => distinct.includes(found))
    .slice(0, LISTED_DOUBTS)
    .map(({ column, doubt }) => messageOn(table, column, doubt));
  const [point, comma] = (['.', ','] as const).map((mark) => columns.find(({ profile }) => profile.unambiguous[mark]));
  if (point && comma && point !== comma && !point.setting.typed) {
    const clause = `which was read with a decimal comma, though column ${quoted(point.name)} has decimal points; check that it holds numbers`;
    warnings.push(messageOn(table, comma, { ...(comma.profile.unambiguous[','] as LocatedCell), clause }));
  }
  return warnings;
}

/** What a saved model keeps of how the column was read. Undefined for plain numbers. */
export function readingOf(column: Column): Reading | undefined {
  return column.findings.reading;
}

/** A sentence for each way in which these columns were not plain numbers. Give it the columns that are used as numbers. */
export function describeReadings(columns: Column[]): string[] {
  const namesOf = (some: Column[]): string => {
    const names = listed(some.map(({ name }) => (/^[^\p{Cc},:"]{1,40}$/u.test(name) ? name : quoted(name))));
    return names.endsWith(', …') ? `${some.length} columns (${names})` : names;
  };
  const distinct = [...new Set(columns)];
  const alike = new Map<string, Column[]>();
  for (const column of distinct) {
    const sentence = column.findings.phrases?.join(', ');
    if (sentence && !alike.get(sentence)?.push(column)) alike.set(sentence, [column]);
  }
  const withErrors = distinct.filter(({ profile }) => profile.errors > 0);
  const errors = withErrors.reduce((sum, { profile }) => sum + profile.errors, 0);
  if (errors > 0) alike.set(`${errors} spreadsheet error${errors > 1 ? 's' : ''} as missing`, withErrors);
  return [...alike].map(([sentence, some]) => `${namesOf(some)}: ${sentence}`);
}

/** A warning if the column is not of the kind that the model was fitted on, or an error if the values cannot be right. */
function mismatchWarnings(table: Table, column: Column, fitted: Reading): string[] {
  const { values, reading = { kind: 'number' } } = column.interpretation;
  const nameOf = ({ kind, currency }: Reading): string => (currency ? `amounts in ${currency}` : KIND_NAMES[kind]);
  const first = column.profile.numbers.first ?? column.profile.dates.first;
  if (!first || nameOf(reading) === nameOf(fitted)) return [];
  const clash = `${placeOf(table, column, first)}, but the model was fitted on ${nameOf(fitted)}`;
  const kinds = [fitted.kind, reading.kind].join(' ');
  // A workbook stores money without its sign, and 10% as 0.1.
  if (kinds === 'currency number' || kinds === 'number currency') return [];
  if (kinds === 'percent number' && values.every((value) => !(Math.abs(value) > 1))) return [];
  if (kinds === 'percent number' && column.setting.typed)
    return [`${clash}; 0.1 is read as 10%, so check that the column holds fractions`];
  if (kinds === 'number percent') return [`${clash}; 10% is read as 0.1, so check that those were fractions`];
  throw new InputError(`${clash}; write the column as ${nameOf(fitted)} too`);
}

/**
 * The column's values for a saved model. `fitted` decides only what the table and the options leave ambiguous. From then on,
 * the other functions here use this reading of the column. `checkMarks` gives its other warnings.
 */
export function numbersAsFitted(
  table: Table,
  column: Column,
  fitted: Reading | undefined,
): { values: Float64Array; warnings: string[] } {
  if (fitted) column.readAs(fitted);
  const values = numbersOf(table, column);
  return { values, warnings: mismatchWarnings(table, column, fitted ?? { kind: 'number' }) };
}
