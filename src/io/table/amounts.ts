// Parses one cell as a formatted number: 1,234.50, (12), 10% or -$9.99.
import type { DecimalMark } from '../../core/reading.js';

export interface Amount {
  /** Under each decimal mark that can read the cell. 1,234 has two values, and 12 has the same one twice. */
  values: Partial<Record<DecimalMark, number>>;
  /** "%", a currency, or nothing. */
  unit: string;
  /** Without sign, unit and brackets. */
  digits: string;
  bracketed: boolean;
}

// Not all of ISO 4217, which has words such as TOP and ALL. A code needs a space beside it, or it may be part of a name.
const CODES =
  'USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|RMB|HKD|SGD|INR|KRW|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|kr\\.?|zł|Kč|Ft|Fr\\.|Rs\\.?';
const SIGN = '(?:[A-Z]{1,2}\\$|\\p{Sc})';
const FORM = new RegExp(
  `^([(+-]?)(?: ?(%|${SIGN}|(?:${CODES})(?=[ -])) ?([(+-]?))?` +
    `([.,]?\\d(?:[\\d.,' ]*\\d)?(?:[eE][+-]?\\d+)?)` +
    `([)-]?)(?: ?(%|${SIGN}|(?<= )(?:${CODES}))([)-]?))?$`,
  'u',
);
const DASH = new RegExp(`^(?:(${SIGN}|${CODES}) ?)?[-—]{1,2}(?: ?(${SIGN}|${CODES}))?$`, 'u');
/** Groups of three, or India's groups of two before the last. */
const DIGITS: Record<DecimalMark, RegExp> = {
  '.': /^(\d*|[1-9]\d{0,2}([,' ])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d+)?(e[+-]?\d+)?$/i,
  ',': /^(\d*|[1-9]\d{0,2}([.' ])\d{3}(\2\d{3})*)(,\d+)?(e[+-]?\d+)?$/i,
};
const GROUPING: Record<DecimalMark, RegExp> = { '.': /[,' ]/g, ',': /[.' ]/g };
const LONGEST = 80;

/** Spreadsheets pad with several kinds of space, and word processors change dashes and apostrophes. */
function plainSpelling(cell: string): string {
  return cell.trim().replace(/\s+/g, ' ').replace(/[−–]/g, '-').replaceAll('’', "'");
}

function sizeOf(digits: string, mark: DecimalMark, unit: string): number {
  const text = digits.replace(GROUPING[mark], '').replace(',', '.');
  if (unit !== '%') return Number(text);
  // Dividing would round twice, and 0.7% would not be 0.007.
  const [mantissa, exponent = 0] = text.split(/e/i);
  return Number(`${mantissa}e${Number(exponent) - 2}`);
}

export function parseAmount(cell: string): Amount | undefined {
  const match = cell.length > LONGEST ? null : FORM.exec(plainSpelling(cell));
  if (!match) return undefined;
  const [, outer, before, inner = '', digits, innerEnd, after, outerEnd = ''] = match;
  const unit = before ?? after ?? '';
  const signs = `${outer}${inner}n${innerEnd}${outerEnd}`;
  // Ledgers write 12.50-, but 5- is a grade or an open range.
  const isSigned = ['n', '+n', '-n', '(n)'].includes(signs) || (signs === 'n-' && (unit !== '' || /\D/.test(digits)));
  if (!isSigned || (before && after)) return undefined;
  const values: Amount['values'] = {};
  for (const mark of ['.', ','] as const)
    if (DIGITS[mark].test(digits)) values[mark] = (/[-(]/.test(signs) ? -1 : 1) * sizeOf(digits, mark, unit);
  return (values['.'] ?? values[',']) === undefined ? undefined : { values, unit, digits, bracketed: signs === '(n)' };
}

/** For a dash, which accountants write for zero: the currency beside it, or an empty string. */
export function parseDash(cell: string): string | undefined {
  const match = DASH.exec(plainSpelling(cell));
  return match ? (match[1] ?? match[2] ?? '') : undefined;
}
