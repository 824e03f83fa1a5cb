// How the cells of a column became numbers. A saved model keeps it, so that new rows are read alike.

export type DecimalMark = '.' | ',';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const SECONDS_PER_DAY = 86_400;
export const MILLISECONDS_PER_DAY = 1000 * SECONDS_PER_DAY;

const KINDS = ['number', 'percent', 'currency', 'date', 'time'] as const;

export interface Reading {
  /** A date is in days since 1970-01-01, and a time of day is a fraction of a day. */
  kind: (typeof KINDS)[number];
  /** The decimal mark, if a cell had a point or a comma. The other of the two groups thousands. */
  decimal?: DecimalMark;
  /** The sign or code, as it was written. */
  currency?: string;
  /** For dates that are all digits and do not start with a year of four. */
  order?: DateOrder;
}

export interface ColumnReading extends Reading {
  column: string;
}

export function isReading(value: unknown): value is Reading {
  if (typeof value !== 'object' || value === null) return false;
  const { kind, decimal, currency, order } = value as Reading;
  return (
    KINDS.includes(kind) &&
    [undefined, '.', ','].includes(decimal) &&
    (currency === undefined || typeof currency === 'string') &&
    (order === undefined || DATE_ORDERS.includes(order))
  );
}

/** The days since 1970 of a date such as 2024-01-15, with a time or without. It is in UTC unless it gives an offset. */
export function isoDays(text: string): number | undefined {
  const [, date, time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  // `Date` takes 30 February for a day in March.
  if (!new Date(date).toJSON()?.startsWith(date)) return undefined;
  const days = Date.parse(`${date}T${time}${zone}`) / MILLISECONDS_PER_DAY;
  return Number.isNaN(days) ? undefined : days;
}
