// Reads a table's file as records. Its format, and the encoding and delimiter of text, are found from its bytes.
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { addAbortSignal } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CsvError, parse as parseStream, type Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { InputError } from '../../core/errors.js';
import { statInput, withFileErrors } from '../file-errors.js';
import { isNumber, isText, kindOf } from './cells.js';
import { formatOf, noSheets, tableAdvice } from './formats.js';
import { openLargeText, type TextPieces } from './large-text.js';
import { MAX_BYTES } from './limits.js';
import type { Spill } from './spill.js';
import { toUtf8, type Decoded } from './text.js';

export interface Line {
  cells: string[];
  /** The line of the file on which the record starts, from 1. */
  line: number;
}

export interface DelimitedText {
  /** What messages call it. */
  source: string;
  delimiter: string;
  warnings: string[];
  /** The file stores numbers as numbers, so their cells have a decimal point and no grouping. */
  typed?: boolean;
  /** The first record names the columns, whatever it holds. */
  hasHeader?: true;
  /** Visits every record, blank ones too. */
  forEach(visit: (line: Line) => void): Promise<void>;
}

export interface SourceOptions {
  /** A workbook's sheet: its name, or its number from 1. */
  sheet?: string;
  /** Where the cells wait, for a table that need not fit in memory. Plain UTF-8 text then has no limit on its size. */
  spill?: Spill;
  /** Whether the command takes a .npy file in this place too. It changes only the advice on a wrong kind of file. */
  takesArrays?: boolean;
}

const STANDARD_INPUT = '-';
const BYTES_PER_TURN = 1 << 16;
// Where two split the text equally well, the first is right: commas may be decimal marks, and spaces padding.
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const LINE_BREAK = /\r\n|\n|\r/;
const SNIFFED_RECORDS = 30;
const SNIFFED_BYTES = 1 << 18;

export const isBlank = ({ cells }: Line): boolean => cells.every((cell) => cell === '');

/** A path to the file that is read, which a shell may have redirected to standard input. */
export function fileBehind(path: string): string {
  return path === STANDARD_INPUT ? '/dev/stdin' : path;
}

/** Runs of spaces are one delimiter. */
function lineOf(cells: string[], delimiter: string, line: number): Line {
  return { cells: delimiter === ' ' ? cells.filter((cell) => cell !== '') : cells, line };
}

/** The parser's own count of lines is that of a record's end, and takes a quoted CRLF for two. So breaks are counted here. */
class RecordParser {
  /** The line on which the next record starts. */
  line = 1;
  /** The first record that seems to be several rows joined by stray quotes, by its first and last line. */
  merged?: [number, number];
  readonly options: Options;

  constructor(delimiter: string, visit: (line: Line) => void) {
    let parsedLines = 0;
    this.options = {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      trim: delimiter !== ' ',
      on_record: (cells: string[], { lines }) => {
        const first = this.line;
        if (lines > parsedLines + 1) {
          for (const cell of cells) {
            if (!cell.includes('\n') && !cell.includes('\r')) continue;
            const parts = cell.split(LINE_BREAK);
            this.line += parts.length - 1;
            if (holdsRows(parts, delimiter, cells.length)) this.merged ??= [first, this.line];
          }
        }
        parsedLines = lines;
        this.line++;
        visit(lineOf(cells, delimiter, first));
        return undefined;
      },
    };
  }
}

/** Two stray quotes in one column, such as ditto marks, make one cell of all that lies between them. `parts` are its lines. */
function holdsRows(parts: string[], delimiter: string, width: number): boolean {
  if (delimiter === ' ') return false;
  const cells = parts.join(delimiter).split(delimiter);
  return cells.length === (parts.length - 1) * width + 1 && cells.some(isNumber);
}

/** How many of the first lines split into several cells, with a number among them. */
function linesSplitBy(text: Buffer, delimiter: string): number {
  let count = 0;
  const { options } = new RecordParser(delimiter, ({ cells }) => {
    // "5 Jan 2024" and "10 %" are one cell.
    if (delimiter === ' ' && !['text', 'number'].includes(kindOf(cells.join(' ')))) return;
    if (cells.length > 1 && cells.some((cell) => cell !== '' && !isText(cell))) count++;
  });
  try {
    parse(text, { ...options, to: SNIFFED_RECORDS });
  } catch {
    // The lines before a quoting error still count.
  }
  return count;
}

function findDelimiter(text: Buffer): string {
  // A few lines are enough where each has thousands of cells.
  const start = text.subarray(0, lineEnd(text, lineEnd(text, lineEnd(text, SNIFFED_BYTES))));
  const counts = DELIMITERS.map((delimiter) => linesSplitBy(start, delimiter));
  const most = Math.max(...counts);
  return most === 0 ? ',' : DELIMITERS[counts.findIndex((count) => count > most / 2)];
}

async function readBytes(path: string, source: string, signal?: AbortSignal): Promise<Buffer> {
  const checkSize = (bytes: number): void => {
    if (bytes > MAX_BYTES)
      throw new InputError(
        `${source} is over the limit of 500 MiB for a table; use fewer digits or rows, or a .npy array for batch and decompose`,
      );
  };
  const stats = path === STANDARD_INPUT ? undefined : await statInput(path);
  if (stats?.isFile()) {
    checkSize(stats.size);
    return readFile(path, { signal });
  }
  const stream = stats ? createReadStream(path) : process.stdin;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of signal ? addAbortSignal(signal, stream) : stream) {
    checkSize((bytes += chunk.length));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The place after the first line feed from `from` on, or the end. */
function lineEnd(text: Buffer, from: number): number {
  return text.indexOf('\n', from) + 1 || text.length;
}

/** Whole lines. The event loop gets a turn after each piece, so that an interrupt is seen. */
async function* piecesOf(text: Buffer, signal?: AbortSignal): AsyncGenerator<Buffer> {
  for (let at = 0; at < text.length;) {
    yield text.subarray(at, (at = lineEnd(text, at + BYTES_PER_TURN)));
    await nextTurn(undefined, { signal });
  }
}

/** The parser takes the text up to its last quote. Splitting the rest is the same, and four times as fast. */
function openPieces({ head, quoted, unquoted }: TextPieces, source: string, warnings: string[] = []): DelimitedText {
  const delimiter = findDelimiter(head);
  const forEach = async (visit: (line: Line) => void): Promise<void> => {
    const parser = new RecordParser(delimiter, visit);
    try {
      await pipeline(quoted, parseStream(parser.options).resume());
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      const fault = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'is never closed' : 'has text after its closing quote';
      throw new InputError(
        `${source} is not valid CSV, as a quoted cell in the row on line ${parser.line} ${fault}; check its quotes`,
      );
    }
    if (parser.merged) {
      warnings.push(
        `${source}: lines ${parser.merged.join(' to ')} were read as one row, as a quote opens on the first and closes on the last; if they are several rows, remove those quotes`,
      );
    }
    let { line } = parser;
    for await (const piece of unquoted) {
      const records = piece.toString().split(LINE_BREAK);
      if (records.at(-1) === '') records.pop();
      for (const record of records) {
        const cells = record.split(delimiter).map((cell) => cell.trim());
        visit(lineOf(cells, delimiter, line++));
      }
    }
  };
  return { source, delimiter, warnings, forEach };
}

function openText({ text, encoding }: Decoded, source: string, signal?: AbortSignal): DelimitedText {
  const lastQuote = text.lastIndexOf('"');
  const split = lastQuote < 0 ? 0 : lineEnd(text, lastQuote);
  const [quoted, unquoted] = [text.subarray(0, split), text.subarray(split)].map((part) => piecesOf(part, signal));
  const warnings =
    encoding === 'windows-1252' ? [`${source} is not UTF-8, and its names were read as Windows-1252`] : [];
  return openPieces({ head: text, quoted, unquoted }, source, warnings);
}

/** Each format's code loads on first use. */
export async function openDelimited(
  path: string,
  signal?: AbortSignal,
  { sheet, spill, takesArrays }: SourceOptions = {},
): Promise<DelimitedText> {
  const source = path === STANDARD_INPUT ? 'standard input' : path;
  const large =
    spill && sheet === undefined && (await withFileErrors('read', source, () => openLargeText(path, signal)));
  if (large) return openPieces(large, source);
  let bytes = await withFileErrors('read', source, () => readBytes(path, source, signal));
  if (formatOf(bytes, source, takesArrays) === 'gzip')
    bytes = await (await import('./gzip.js')).gunzip(bytes, source, signal);
  const format = formatOf(bytes, source, takesArrays);
  if (format === 'gzip') throw new InputError(`${source} is compressed with gzip twice; unpack it once`);
  if (format === 'zip') return (await import('./xlsx/open.js')).openXlsx(bytes, source, sheet, signal);
  if (sheet !== undefined) throw noSheets(source);
  if (format === 'parquet') return (await import('./parquet/open.js')).openParquet(bytes, source, signal);
  return openText(toUtf8(bytes, source, tableAdvice(takesArrays)), source, signal);
}
