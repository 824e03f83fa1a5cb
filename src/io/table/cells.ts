// What a single cell is, and how one is shown in a message or written.
import type { DecimalMark, Reading } from '../../core/reading.js';
import { parseAmount } from './amounts.js';
import { parseMoment } from './dates.js';

export type { DecimalMark };
export type CellKind = Reading['kind'] | 'missing' | 'text';

const MISSING = /^(|na|n\/a|<na>|nat|[+-]?nan|null|none)$/i;
/** Excel's, LibreOffice's and Google's, with the commonest translations. A cell too narrow for its number is saved as ####. */
const ERROR_NAMES =
  'DIV/0|VALUE|REF|NUM|NAME|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR|WERT|BEZUG|ZAHL|ÜBERLAUF|VALEUR|NOMBRE|NOM|NUL|' +
  'VALOR|NÚM|NULO|NOME|VALORE|RIF|DEEL/0|WAARDE|VERW|GETAL|NAAM|LEEG|DZIEL/0|ARG|ADR|LICZBA|NAZWA|ДЕЛ/0|ЗНАЧ|ССЫЛКА|ЧИСЛО|ИМЯ|ПУСТО';
const ERROR = new RegExp(
  `^(#[¡¿]?(${ERROR_NAMES})[!?]|#(N/[ABD]|N/D!|NV|Н/Д|GETTING_DATA)|#{3,}|(Err|Fehler): ?5\\d\\d)$`,
  'i',
);
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const PLAIN = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;

export function isSpreadsheetError(cell: string): boolean {
  return ERROR.test(cell);
}

/** A plain number, with a point or a comma as its decimal mark. NaN for a missing value, and undefined for all else. */
export function parsePlain(cell: string): number | undefined {
  // `Number` alone would take "0x1F" and an empty cell for numbers.
  if (PLAIN.test(cell)) return Number(cell.replace(',', '.'));
  if (MISSING.test(cell) || ERROR.test(cell)) return NaN;
  if (INFINITE.test(cell)) return Infinity;
  const plain = cell.trim().replace('−', '-');
  return plain === cell ? undefined : parsePlain(plain);
}

/** As far as the cell alone can tell. */
export function kindOf(cell: string): CellKind {
  if (PLAIN.test(cell)) return 'number';
  const plain = parsePlain(cell);
  if (plain !== undefined) return Number.isNaN(plain) ? 'missing' : 'number';
  const unit = parseAmount(cell)?.unit;
  if (unit !== undefined) return unit === '' ? 'number' : unit === '%' ? 'percent' : 'currency';
  return parseMoment(cell)?.kind ?? 'text';
}

export function isText(cell: string): boolean {
  return kindOf(cell) === 'text';
}

/** Whether it is a plain number, with no unit or grouping. */
export function isNumber(cell: string): boolean {
  return !Number.isNaN(parsePlain(cell) ?? NaN);
}

/** In a column of categories, "none" and "Nat" are categories, and not missing. */
export function isMissingLabel(cell: string): boolean {
  return (MISSING.test(cell) && !/^(none|nat)$/i.test(cell)) || cell === 'NaT' || ERROR.test(cell);
}

export function formatCell(value: number, mark: DecimalMark): string {
  return mark === ',' ? String(value).replace('.', ',') : String(value);
}

/** Shortened and escaped, for a message. */
export function quoted(cell: string): string {
  // JSON leaves the control codes above 126 as they are, and some terminals act on them.
  return JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell).replace(
    /\p{Cc}/gu,
    (code) => `\\u00${code.charCodeAt(0).toString(16)}`,
  );
}

const LISTED_NAMES = 12;

/** The first few, for a message. */
export function listed(names: string[]): string {
  return [...names.slice(0, LISTED_NAMES), ...(names.length > LISTED_NAMES ? ['…'] : [])].join(', ');
}

/** A spreadsheet would run a cell that starts like a formula. */
export function asText(label: string): string {
  return /^[=+\-@\t\r]/.test(label) && !PLAIN.test(label) ? `'${label}` : label;
}
