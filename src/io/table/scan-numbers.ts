// The fast path of reading: plain numbers straight from a column's bytes, with no string for a cell.
import type { DecimalMark } from '../../core/reading.js';

export interface ScanVisitor {
  /** The first number of each sort: without a mark, with one that could group thousands, and with one that could not. */
  sample(cell: string, row: number): void;
  /** Every cell that is neither empty nor a finite plain number. */
  other(cell: string, row: number): void;
}

const [PLUS, COMMA, MINUS, POINT, ZERO, NINE, LOWER_E] = [...'+,-.09e'].map((sign) => sign.charCodeAt(0));
const LOWER_CASE = 32;
// Within these limits both factors are exact, so one division or product rounds correctly (Clinger 1990).
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const EXACT_BELOW = 2 ** 53;

const [HEAD_DIGITS, TAIL_DIGITS] = [15, 4];
const SPLITTER = 2 ** 27 + 1;

/** The exact a × b less its rounded value (Dekker 1971). */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/**
 * Up to 19 digits, as programs print them, over a power of ten. It works in twice the precision, and is several times as
 * fast as `Number`. NaN if there are more digits, or if the result is too near a tie to be rounded with certainty.
 */
function longQuotient(bytes: Buffer, from: number, to: number, divisor: number): number {
  let head = 0;
  let tail = 0;
  let digits = 0;
  for (let at = from; at < to; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || (digit === 0 && digits === 0)) continue;
    if (digits++ < HEAD_DIGITS) head = 10 * head + digit;
    else tail = 10 * tail + digit;
  }
  if (digits > HEAD_DIGITS + TAIL_DIGITS) return NaN;
  const shift = POWERS_OF_TEN[digits - HEAD_DIGITS];
  const quotient = (head * shift) / divisor;
  const remainder = head * shift - quotient * divisor - productError(quotient, divisor);
  const correction = (remainder + (productError(head, shift) + tail)) / divisor;
  const margin = quotient * 2 ** -80;
  return quotient + (correction - margin) === quotient + (correction + margin) ? quotient + correction : NaN;
}

/** Fills `values`, with any point or comma as a decimal mark, and NaN for an empty cell. Returns how many are numbers. */
export function scanNumbers(chunks: Iterable<Buffer>, values: Float64Array, visitor: ScanVisitor): number {
  let [row, count, sortsSeen] = [0, 0, 0];
  for (const bytes of chunks) {
    for (let at = 0; at < bytes.length; at++, row++) {
      const start = at;
      if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
      const firstDigit = at;
      let mantissa = 0;
      let code: number;
      for (; (code = bytes[at]) >= ZERO && code <= NINE; at++) mantissa = 10 * mantissa + (code - ZERO);
      const whole = at - firstDigit;
      const mark: DecimalMark | undefined = code === POINT ? '.' : code === COMMA ? ',' : undefined;
      if (mark) for (at++; (code = bytes[at]) >= ZERO && code <= NINE; at++) mantissa = 10 * mantissa + (code - ZERO);
      const decimals = mark ? at - firstDigit - whole - 1 : 0;
      const mayGroup = code === 0 && decimals === 3 && whole > 0 && whole <= 3 && bytes[firstDigit] !== ZERO;
      const digitsEnd = at;
      let isPlain = whole + decimals > 0;
      let power = -decimals;
      if ((code | LOWER_CASE) === LOWER_E) {
        const sign = bytes[++at] === MINUS ? -1 : 1;
        if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
        const from = at;
        let exponent = 0;
        for (; (code = bytes[at]) >= ZERO && code <= NINE; at++) exponent = 10 * exponent + (code - ZERO);
        isPlain &&= at > from;
        power += sign * exponent;
      }

      let value = NaN;
      if (!isPlain || code !== 0) while (bytes[at] !== 0) at++;
      else {
        if (Math.abs(power) < POWERS_OF_TEN.length) {
          const scale = POWERS_OF_TEN[Math.abs(power)];
          if (mantissa < EXACT_BELOW) value = power < 0 ? mantissa / scale : mantissa * scale;
          else if (power <= 0) value = longQuotient(bytes, firstDigit, digitsEnd, scale);
        }
        if (Number.isNaN(value)) value = Number(bytes.toString('latin1', firstDigit, at).replace(',', '.'));
        if (bytes[start] === MINUS) value = -value;
      }
      values[row] = value;
      if (Number.isFinite(value)) {
        count++;
        const sort = (mark === undefined ? 1 : mark === '.' ? 2 : 8) << Number(mayGroup);
        if (!(sortsSeen & sort)) visitor.sample(bytes.toString('latin1', start, at), row);
        sortsSeen |= sort;
      } else if (at > start) visitor.other(bytes.toString('utf8', start, at), row);
    }
  }
  return count;
}
