// What a Parquet column's stored values mean, as numbers or as a cell's text.
import type { SchemaElement } from 'hyparquet';
import { SECONDS_PER_DAY } from '../../../core/reading.js';
import { booleanText, timestampText, timeText } from '../typed-cells.js';

/** It never gets a null. */
type Converter = (stored: unknown) => string | number;

/** A column that the file stores. */
export interface Field {
  /** The description to read it by. */
  element: SchemaElement;
  convert: Converter;
}

const TICKS_PER_SECOND = { MILLIS: 1000n, MICROS: 1_000_000n, NANOS: 1_000_000_000n };
const NOT_CELLS = ['JSON', 'BSON', 'INTERVAL', 'GEOMETRY', 'GEOGRAPHY'];
/** A JavaScript date reaches this far on each side of 1970. Databases store a date of "infinity" beyond it. */
const MAX_SECONDS = 8.64e12;

const decoder = new TextDecoder();

/** The float64 with the fewest digits that rounds to the same float32: 0.1, and not 0.10000000149011612. */
function shortestFloat32(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

/** Bytes are in two's complement, the highest first. */
function unscaledOf(stored: unknown): unknown {
  if (!(stored instanceof Uint8Array)) return stored;
  return BigInt.asIntN(8 * stored.length, BigInt(`0x0${Buffer.from(stored).toString('hex')}`));
}

function clockConverter(
  unit: keyof typeof TICKS_PER_SECOND,
  format: (seconds: number, nanoseconds: number) => string,
): Converter {
  const perSecond = TICKS_PER_SECOND[unit];
  return (stored) => {
    const ticks = BigInt(stored as number | bigint);
    const rest = ((ticks % perSecond) + perSecond) % perSecond;
    const seconds = Number((ticks - rest) / perSecond);
    return Math.abs(seconds) > MAX_SECONDS
      ? seconds * Infinity
      : format(seconds, Number(rest * (TICKS_PER_SECOND.NANOS / perSecond)));
  };
}

/** For the types that hyparquet would round or ignore. These are read with their annotation taken off. */
function annotatedConverter({
  converted_type: old,
  logical_type: logical,
  scale,
}: SchemaElement): Converter | undefined {
  // Files from before 2019 have only the old annotation.
  const [type, oldUnit] = (logical?.type ?? old ?? '').split('_');
  const unit = logical && 'unit' in logical ? logical.unit : (oldUnit as 'MILLIS' | 'MICROS');
  if (type === 'DECIMAL') {
    const exponent = -((logical?.type === 'DECIMAL' ? logical.scale : scale) ?? 0);
    return (stored) => Number(`${unscaledOf(stored)}e${exponent}`);
  }
  if (type === 'DATE') {
    const fromMilliseconds = clockConverter('MILLIS', timestampText);
    return (days) => fromMilliseconds((days as number) * SECONDS_PER_DAY * 1000);
  }
  if (type === 'TIME') return clockConverter(unit, timeText);
  if (type !== 'TIMESTAMP') return undefined;
  const zone = logical?.type === 'TIMESTAMP' && logical.isAdjustedToUTC ? 'Z' : '';
  return clockConverter(unit, (seconds, nanoseconds) => timestampText(seconds, nanoseconds, zone));
}

function plainConverter({ type }: SchemaElement): Converter {
  if (type === 'FLOAT') return (stored) => shortestFloat32(stored as number);
  if (type === 'BOOLEAN') return (stored) => booleanText(stored as boolean);
  if (type === 'INT96') return clockConverter('NANOS', timestampText);
  // A 64-bit integer keeps all its digits, as it may be an identifier.
  return (stored) => {
    if (typeof stored === 'number') return stored;
    return (stored instanceof Uint8Array ? decoder.decode(stored) : String(stored)).trim();
  };
}

/** Undefined if the values are not cells. */
export function fieldOf(element: SchemaElement): Field | undefined {
  const { type, repetition_type: repetition, converted_type: old, logical_type: logical } = element;
  const annotation = logical?.type ?? old ?? '';
  if (!type || repetition === 'REPEATED' || NOT_CELLS.includes(annotation) || old === 'INTERVAL') return undefined;
  const convert = annotatedConverter(element);
  if (convert) return { convert, element: { ...element, converted_type: undefined, logical_type: undefined } };
  if (type === 'FIXED_LEN_BYTE_ARRAY' && !['FLOAT16', 'UUID'].includes(annotation)) return undefined;
  return { convert: plainConverter(element), element };
}
