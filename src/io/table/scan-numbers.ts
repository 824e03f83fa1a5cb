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

/** Fills `values`, with any point or comma as a decimal mark, and NaN for an empty cell. Returns how many are numbers. */
export function scanNumbers(chunks: Buffer[], values: Float64Array, visitor: ScanVisitor): number {
  let [row, count, sortsSeen] = [0, 0, 0];
  for (const bytes of chunks) {
    let text: string | undefined;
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
      else if (mantissa < EXACT_BELOW && Math.abs(power) < POWERS_OF_TEN.length) {
        const size = power < 0 ? mantissa / POWERS_OF_TEN[-power] : mantissa * POWERS_OF_TEN[power];
        value = bytes[start] === MINUS ? -size : size;
      } else {
        const cell = (text ??= bytes.toString('latin1')).slice(start, at);
        value = Number(mark === ',' ? cell.replace(',', '.') : cell);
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
