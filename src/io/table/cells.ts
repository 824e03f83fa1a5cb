export type DecimalMark = '.' | ',';

const MISSING = /^(|na|n\/a|#n\/a|[+-]?nan|null|none)$/i;
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const NUMBER: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i,
  ',': /^[+-]?(\d+,?\d*|,\d+)(e[+-]?\d+)?$/i,
};

/** NaN for a missing value, and undefined for text. `Number` alone would take "0x1F" and an empty cell for numbers. */
export function parseCell(cell: string, mark: DecimalMark): number | undefined {
  if (NUMBER[mark].test(cell)) return Number(mark === ',' ? cell.replace(',', '.') : cell);
  if (MISSING.test(cell)) return NaN;
  if (INFINITE.test(cell)) return Infinity;
  const plain = cell.trim().replace('−', '-');
  return plain === cell ? undefined : parseCell(plain, mark);
}

export function isText(cell: string): boolean {
  return parseCell(cell, '.') === undefined && parseCell(cell, ',') === undefined;
}

/** "1,234" is a thousand in some countries and about one in others. */
export function mayBeGrouped(cell: string): boolean {
  return /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(cell);
}

/** A spreadsheet would run a cell that starts like a formula. */
export function asText(label: string): string {
  return /^[=+\-@\t\r]/.test(label) && isText(label) ? `'${label}` : label;
}
