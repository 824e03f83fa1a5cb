// How the cells of a column became numbers. A saved model keeps it, so that new rows are read alike.

export type DecimalMark = '.' | ',';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const MILLISECONDS_PER_DAY = 86_400_000;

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
