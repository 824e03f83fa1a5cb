// Reads a whole column as numbers: plain ones, percentages or money.
import type { DecimalMark, Reading } from '../../core/reading.js';
import { parseAmount, parseDash } from './amounts.js';
import { quoted } from './cells.js';
import type { Column, Interpretation, CellMessage, LocatedCell } from './column.js';
import { chooseMark, otherMark } from './decimal-mark.js';

const GROUPING_SIGNS: Record<string, string> = { ',': 'commas', '.': 'points', ' ': 'spaces', "'": 'apostrophes' };

interface Traits {
  /** The first cell with each unit. Zero needs none, so it is not among those without. */
  units: Map<string, LocatedCell>;
  groupingSigns: Set<string>;
  hasBrackets: boolean;
  hasZero: boolean;
  /** A dash with no currency beside it. */
  bareDash?: LocatedCell;
}

function readCells({ store, profile, setting }: Column, mark: DecimalMark): Traits & { values: Float64Array } {
  const values = profile.plain.slice();
  const traits: Traits = { units: new Map(), groupingSigns: new Set(), hasBrackets: false, hasZero: false };
  const grouping = new RegExp(`[${otherMark(mark)} ']`);
  store.forEach((cell, row) => {
    const amount = parseAmount(cell);
    const dash = amount ? undefined : parseDash(cell);
    const unit = amount?.unit ?? dash ?? '';
    if (amount) {
      const sign = grouping.exec(amount.digits)?.[0];
      if (sign) traits.groupingSigns.add(sign);
      values[row] = amount.values[mark] as number;
      traits.hasBrackets ||= amount.bracketed;
      traits.hasZero ||= values[row] === 0;
    } else if (dash !== undefined) values[row] = 0;
    if (dash === '') traits.bareDash ??= { cell, line: setting.lines[row] };
    if ((unit || values[row]) && !traits.units.has(unit)) traits.units.set(unit, { cell, line: setting.lines[row] });
  });
  return { ...traits, values };
}

/** Accounts often give the currency in the first row alone. But 10 among percentages may be 10% or 1000%. */
function mixedUnits({ units }: Traits): CellMessage | undefined {
  const [usual, odd] = [...units].filter(([unit]) => unit !== '' || units.has('%')).map(([, seen]) => seen);
  const remedy = units.has('%') ? 'write all of its values as percentages, or none' : 'convert it to one currency';
  return odd && { ...odd, clause: `but line ${usual.line} has ${quoted(usual.cell)}; ${remedy}` };
}

export function readAmounts(column: Column, fitted?: Reading): Interpretation {
  const { plain, ambiguous, unambiguous, dashes } = column.profile;
  const { mark, doubt, fault } = chooseMark(column, fitted?.decimal);
  if (fault) return { values: plain, fault };
  const doubts = doubt ? [doubt] : [];
  const grouped = mark && ambiguous[otherMark(mark)];
  if (column.textCount === 0 && !grouped) return { values: plain, doubts };

  const { values, ...traits } = readCells(column, mark ?? '.');
  const { groupingSigns, hasBrackets, hasZero, bareDash } = traits;
  const mixed = mixedUnits(traits);
  if (mixed) return { values: plain, fault: mixed };
  const unit = [...traits.units.keys()].find((found) => found !== '');
  const currency = unit === '%' ? undefined : unit;
  if (bareDash) {
    const remedy = 'write 0 for zero, and leave the cell empty for a missing value';
    const isAccount = (currency || hasBrackets || groupingSigns.size > 0) && !hasZero;
    const clause = `${isAccount ? 'which was read as 0, as in accounts' : 'which may be zero or missing'}; ${remedy}`;
    if (!isAccount) return { values: plain, fault: { ...bareDash, clause, mayBeCategory: true } };
    doubts.push({ ...bareDash, clause });
  }
  // 1.5 beside 1,234, with no 1,234.5 to show that both signs are meant.
  const evidence = mark && unambiguous[mark];
  if (grouped && evidence && column.textCount === 0 && !column.setting.decimal) {
    const clause = `which was read as thousands, because line ${evidence.line} has ${quoted(evidence.cell)}; if it is a decimal, correct its mark`;
    doubts.push({ ...grouped, clause });
  }
  const phrases = [
    ...(unit ? [currency ? `amounts in ${currency}` : 'percentages, so 10% is 0.1'] : []),
    ...[...groupingSigns].map((sign) => `${GROUPING_SIGNS[sign]} group thousands`),
    ...(hasBrackets ? ['negatives in brackets'] : []),
    ...(dashes.count > 0 ? ['a dash is 0'] : []),
  ];
  const kind = currency ? 'currency' : unit ? 'percent' : 'number';
  return { values, reading: { kind, ...(mark && { decimal: mark }), ...(currency && { currency }) }, phrases, doubts };
}
