// A workbook stores a date as a number of days. Only the cell's number format says that it is one (ECMA-376, 18.8.30).
import { SECONDS_PER_DAY, timestampText, timeText } from '../typed-cells.js';

export type FormatKind = 'number' | 'date' | 'time';

const DAYS_FROM_1_TO_1900 = 693_593;
const DAYS_FROM_1900_TO_1970 = 25_569;
const DAYS_FROM_1900_TO_1904 = 1462;
const DAYS_FROM_1900_TO_10000 = 2_958_466;
/** The 1900 system counts a 29 February 1900, which did not exist. */
const FALSE_LEAP_DAY = 60;

/** From 27 on, most are East Asian and Thai formats. 46 and 79 are durations. */
const BUILT_IN: [first: number, last: number, FormatKind][] = [
  [14, 17, 'date'],
  [18, 21, 'time'],
  [22, 22, 'date'],
  [27, 31, 'date'],
  [32, 33, 'time'],
  [34, 36, 'date'],
  [45, 45, 'time'],
  [47, 47, 'time'],
  [50, 58, 'date'],
  [71, 74, 'date'],
  [75, 76, 'time'],
  [77, 77, 'date'],
  [78, 78, 'time'],
  [80, 80, 'time'],
  [81, 81, 'date'],
];

export function builtInKind(id: number): FormatKind {
  return BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'number';
}

/** A duration, such as [h]:mm, stays a number of days. */
export function formatKind(code: string): FormatKind {
  const unquoted = code.replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(h+|m+|s+)\]/i.test(unquoted)) return 'number';
  // Brackets hold a colour or a currency, and a zero after the seconds is their fraction.
  const symbols = unquoted.replace(/\[[^[\]]*\]|(?<=s)[.,]0+/gi, '').split(';')[0];
  if (/[0#?]|general|standard/i.test(symbols)) return 'number';
  if (/[yd]/i.test(symbols)) return 'date';
  return /[hs]/i.test(symbols) ? 'time' : /m/i.test(symbols) ? 'date' : 'number';
}

/** To the millisecond, as a spreadsheet shows it. A number that is no date stays as it is. */
export function dateText(serial: number, kind: 'date' | 'time', from1904: boolean): string | number {
  const days = serial + (from1904 ? DAYS_FROM_1900_TO_1904 : serial > 0 && serial < FALSE_LEAP_DAY ? 1 : 0);
  if (days >= DAYS_FROM_1900_TO_10000 || days < -DAYS_FROM_1_TO_1900 || (serial < 0 && kind === 'time')) return serial;
  const isTimeOfDay = serial >= 0 && serial < 1 && (kind === 'time' || !from1904);
  const milliseconds = Math.round((days - DAYS_FROM_1900_TO_1970) * SECONDS_PER_DAY * 1000);
  const seconds = Math.floor(milliseconds / 1000);
  return (isTimeOfDay ? timeText : timestampText)(seconds, (milliseconds - seconds * 1000) * 1e6);
}
