// The text of the values that a workbook or a Parquet file stores. None of it depends on the machine's zone.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { checkUnpacked } from './limits.js';
import { SECONDS_PER_DAY } from '../../core/reading.js';
import type { Line } from './records.js';

const CELLS_PER_TURN = 1 << 15;

export function booleanText(value: boolean): string {
  return value ? 'TRUE' : 'FALSE';
}

function fractionText(nanoseconds: number): string {
  return nanoseconds === 0 ? '' : `.${String(nanoseconds).padStart(9, '0').replace(/0+$/, '')}`;
}

/** `seconds` is a whole number, counted from midnight. */
export function timeText(seconds: number, nanoseconds: number): string {
  return new Date(seconds * 1000).toISOString().slice(-13, -5) + fractionText(nanoseconds);
}

/** `seconds` is a whole number, counted from 1970. Midnight gives the date alone. */
export function timestampText(seconds: number, nanoseconds: number, zone = ''): string {
  const text = new Date(seconds * 1000).toISOString();
  if (seconds % SECONDS_PER_DAY === 0 && nanoseconds === 0) return text.slice(0, -14);
  return text.slice(0, -5) + fractionText(nanoseconds) + zone;
}

/**
 * Visits lines, and gives the event loop turns so that an interrupt is seen. Numbers become text, and the text that was
 * stored as such is counted, since one long string may stand in every cell at no cost to the file.
 */
export function lineVisitor(
  source: string,
  visit: (line: Line) => void,
  signal?: AbortSignal,
): (rows: Iterable<{ values: (string | number)[]; line: number }>) => Promise<void> {
  let characters = 0;
  let sinceTurn = 0;
  const textOf = (value: string | number): string => {
    if (typeof value === 'number') return Number.isNaN(value) ? '' : String(value);
    characters += value.length;
    return value;
  };
  return async (rows) => {
    for (const { values, line } of rows) {
      const cells = values.map(textOf);
      checkUnpacked(characters, source);
      visit({ cells, line });
      if ((sinceTurn += cells.length) < CELLS_PER_TURN) continue;
      sinceTurn = 0;
      await nextTurn(undefined, { signal });
    }
  };
}
