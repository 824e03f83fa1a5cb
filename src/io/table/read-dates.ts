// Reads a whole column as dates or times, with the order of day and month that its cells allow.
import { DATE_ORDERS, type DateOrder, type Reading } from '../../core/reading.js';
import { quoted } from './cells.js';
import type { Column, Interpretation, CellMessage, Setting, LocatedCell } from './column.js';
import { CENTURY_PIVOT, parseMoment } from './dates.js';

const ORDER_NAMES: Record<DateOrder, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };
/** Excel takes these years of two digits for the 1900s, and R for the 2000s. */
const DISPUTED_YEARS = [30, 68];

interface Candidates {
  values: Record<DateOrder, Float64Array>;
  /** The first cell that is no date in each order. */
  misfits: Partial<Record<DateOrder, LocatedCell>>;
  /** The first date, the first time of day, the first cell whose order is open, and the first in a disputed century. */
  firsts: Partial<Record<'date' | 'time' | 'open' | 'disputed', LocatedCell>>;
}

function candidatesOf({ store, profile, setting }: Column): Candidates {
  const values = { dmy: profile.plain.slice(), mdy: profile.plain.slice(), ymd: profile.plain.slice() };
  const { misfits, firsts }: Omit<Candidates, 'values'> = { misfits: {}, firsts: {} };
  store.forEach((cell, row) => {
    const moment = parseMoment(cell);
    if (!moment) return;
    const { kind, days, shortYear = 0 } = moment;
    const seen = { cell, line: setting.lines[row] };
    firsts[kind] ??= seen;
    if (typeof days !== 'number') firsts.open ??= seen;
    if (shortYear >= DISPUTED_YEARS[0] && shortYear <= DISPUTED_YEARS[1]) firsts.disputed ??= seen;
    for (const order of DATE_ORDERS) {
      const value = typeof days === 'number' ? days : days[order];
      if (value === undefined) misfits[order] ??= seen;
      else values[order][row] = value;
    }
  });
  return { values, misfits, firsts };
}

function spanOf(values: Float64Array): number {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return most - least;
}

const possibleOrders = ({ misfits }: Candidates): DateOrder[] => DATE_ORDERS.filter((order) => !misfits[order]);

function likelyOrders(candidates: Candidates): DateOrder[] {
  const { values, firsts } = candidates;
  let orders = possibleOrders(candidates);
  // Points go with the day first.
  if (orders.includes('dmy') && /^\s*\d+\./.test(firsts.open?.cell ?? '')) orders = orders.filter((o) => o !== 'mdy');
  // Nearly any 25/01/23 could have its year first. That rare order is a rival only if it brings the dates closer together.
  const beatsYearFirst = (order: DateOrder): boolean =>
    order !== 'ymd' && spanOf(values[order]) <= spanOf(values.ymd) && spanOf(values.ymd) !== 0;
  return orders.some(beatsYearFirst) ? orders.filter((order) => order !== 'ymd') : orders;
}

const shownOrders = new WeakMap<Setting, DateOrder[]>();

/** The order of the table's other dates, if they agree on one. */
function tableOrder(setting: Setting): DateOrder | undefined {
  let shown = shownOrders.get(setting);
  if (!shown) {
    const dated = setting.columns.filter(({ profile }) => 2 * profile.dates.count > profile.filled);
    const sure = dated.map((column) => likelyOrders(candidatesOf(column))).filter((orders) => orders.length === 1);
    shownOrders.set(setting, (shown = [...new Set(sure.flat())]));
  }
  return shown.length === 1 ? shown[0] : undefined;
}

function chooseOrder(column: Column, candidates: Candidates, fitted?: DateOrder): DateOrder | CellMessage {
  const { values, misfits } = candidates;
  const { dateOrder, lines } = column.setting;
  if (dateOrder) {
    const clause = `which is no date with the ${ORDER_NAMES[dateOrder]}; correct it, or change --date-order`;
    return misfits[dateOrder] ? { ...misfits[dateOrder], clause } : dateOrder;
  }
  const possible = possibleOrders(candidates);
  if (possible.length === 0) {
    const [usual, odd] = [misfits.dmy as LocatedCell, misfits.mdy as LocatedCell].sort((a, b) => a.line - b.line);
    return {
      ...odd,
      clause: `but line ${usual.line} has ${quoted(usual.cell)}; write the column's dates in one order`,
    };
  }
  const likely = likelyOrders(candidates);
  // A few new rows say too little about the place of the year to overrule the model.
  if (fitted === 'ymd' && possible.includes(fitted)) return fitted;
  if (likely.length === 1) return likely[0];
  const settled = [tableOrder(column.setting), fitted].find((order) => order && likely.includes(order));
  if (settled) return settled;
  const row = values[likely[0]].findIndex((day, at) => likely.some((order) => !Object.is(values[order][at], day)));
  if (row < 0) return likely[0];
  let cell = '';
  column.store.forEach((text, at) => (cell = at === row ? text : cell));
  const choices = likely.map((order) => `--date-order ${order}`).join(' or ');
  const clause = `which may have the ${likely.map((order) => ORDER_NAMES[order]).join(' or the ')}; use ${choices}`;
  return { cell, line: lines[row], clause };
}

export function readDates(column: Column, fitted?: Reading): Interpretation {
  const candidates = candidatesOf(column);
  const { date, time, open, disputed } = candidates.firsts;
  const refuse = (fault: CellMessage): Interpretation => ({ values: column.profile.plain, fault });
  if (date && time)
    return refuse({ ...time, clause: `but line ${date.line} has ${quoted(date.cell)}; give every time a date` });
  const order = open ? chooseOrder(column, candidates, fitted?.order) : undefined;
  if (typeof order === 'object') return refuse(order);
  const values = candidates.values[order ?? 'ymd'];
  if (time) return { values, reading: { kind: 'time' }, phrases: ['times of day, as fractions of a day'] };
  const clause = `whose year was taken to lie from ${1900 + CENTURY_PIVOT} to ${1999 + CENTURY_PIVOT}; if it does not, write four digits`;
  return {
    values,
    reading: { kind: 'date', ...(order && { order }) },
    phrases: ['dates', ...(order ? [ORDER_NAMES[order]] : []), 'as days since 1970-01-01'],
    doubts: disputed && order !== 'ymd' ? [{ ...disputed, clause }] : [],
  };
}
