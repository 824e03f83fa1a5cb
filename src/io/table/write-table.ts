import { stringify } from 'csv-stringify/sync';
import { asText, formatCell, type DecimalMark } from './cells.js';

/** NaN is written as an empty cell. */
export type Cell = string | number;

export interface Dialect {
  delimiter: string;
  decimalMark: DecimalMark;
}

export interface Rows {
  header?: string[];
  rows: number;
  rowAt(row: number): Cell[];
}

const PIECE_LENGTH = 1 << 18;
const PLAIN = /^[\w.-]+$/;

/** Delimited text, in pieces of whole lines. Text stays text in a spreadsheet. */
export function* csvPieces({ header, rows, rowAt }: Rows, { delimiter, decimalMark }: Dialect): Generator<string> {
  // With spaces between cells, an empty one would vanish.
  const options = { delimiter, quoted_empty: delimiter === ' ', eof: false };
  // The library takes longer over a cell than a batch over a coefficient, so it gets only those that may need quotes.
  const field = (text: string): string => (PLAIN.test(text) ? text : stringify([[text]], options));
  const missing = field('');
  const format = (cell: Cell): string => {
    if (typeof cell === 'string') return field(asText(cell));
    if (Number.isNaN(cell)) return missing;
    return decimalMark === delimiter ? field(formatCell(cell, decimalMark)) : formatCell(cell, decimalMark);
  };
  // JSON has the same digits as `String`, and writes a run of numbers in half the time.
  const formatRun = (numbers: Cell[]): string => {
    const text = JSON.stringify(numbers).slice(1, -1);
    const delimited = delimiter === ',' ? text : text.replaceAll(',', delimiter);
    return decimalMark === '.' ? delimited : delimited.replaceAll('.', decimalMark);
  };
  const lineOf = (cells: Cell[]): string => {
    let line = '';
    for (let start = 0, end = 0; start < cells.length; start = end) {
      while (decimalMark !== delimiter && Number.isFinite(cells[end])) end++;
      line += (start > 0 ? delimiter : '') + (end > start ? formatRun(cells.slice(start, end)) : format(cells[end++]));
    }
    return `${line}\n`;
  };
  if (header) yield lineOf(header);
  let piece = '';
  for (let row = 0; row < rows; row++) {
    piece += lineOf(rowAt(row));
    if (piece.length >= PIECE_LENGTH || row === rows - 1) {
      yield piece;
      piece = '';
    }
  }
}
