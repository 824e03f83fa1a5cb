// A table's file into records. Its format, and the encoding and delimiter of text, are found from its bytes.
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { addAbortSignal } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CsvError, parse as parseStream, type Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { InputError } from '../../core/errors.js';
import { statInput, withFileErrors } from '../file-errors.js';
import { isText, kindOf } from './cells.js';
import { formatOf, noSheets } from './formats.js';
import { openLargeText, type TextPieces } from './large-text.js';
import { MAX_BYTES } from './limits.js';
import type { Spill } from './spill.js';
import { toUtf8 } from './text.js';

export interface Line {
  cells: string[];
  /** The line of the file, from 1. */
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
}

const STANDARD_INPUT = '-';
const BYTES_PER_TURN = 1 << 16;
// Where two split the text equally well, the first is right: commas may be decimal marks, and spaces padding.
const DELIMITERS = ['\t', ';', '|', ',', ' '];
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

function optionsFor(delimiter: string, visit: (line: Line) => void): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    trim: delimiter !== ' ',
    on_record: (cells: string[], { lines }) => {
      visit(lineOf(cells, delimiter, lines));
      return undefined;
    },
  };
}

/** How many of the first lines split into several cells, with a number among them. */
function linesSplitBy(text: Buffer, delimiter: string): number {
  let count = 0;
  const options = optionsFor(delimiter, ({ cells }) => {
    // "5 Jan 2024" and "10 %" are one cell.
    if (delimiter === ' ' && !['text', 'number'].includes(kindOf(cells.join(' ')))) return;
    if (cells.length > 1 && cells.some((cell) => cell !== '' && !isText(cell))) count++;
  });
  try {
    parse(text, { ...options, to_line: SNIFFED_RECORDS });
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
async function visitRecords(
  { quoted, unquoted }: TextPieces,
  delimiter: string,
  visit: (line: Line) => void,
): Promise<void> {
  let line = 0;
  const options = optionsFor(delimiter, (record) => {
    line = record.line;
    visit(record);
  });
  await pipeline(quoted, parseStream(options).resume());
  for await (const piece of unquoted) {
    const records = piece.toString().split(/\r\n|\n|\r/);
    if (records.at(-1) === '') records.pop();
    for (const record of records)
      visit(
        lineOf(
          record.split(delimiter).map((cell) => cell.trim()),
          delimiter,
          ++line,
        ),
      );
  }
}

function openPieces(text: TextPieces, source: string, warnings: string[] = []): DelimitedText {
  const delimiter = findDelimiter(text.head);
  const forEach = async (visit: (line: Line) => void): Promise<void> => {
    try {
      await visitRecords(text, delimiter, visit);
    } catch (error) {
      throw error instanceof CsvError
        ? new InputError(`${source} is not valid CSV (${error.message}); check its quotes`)
        : error;
    }
  };
  return { source, delimiter, warnings, forEach };
}

function openText(bytes: Buffer, source: string, signal?: AbortSignal): DelimitedText {
  const { text, encoding } = toUtf8(bytes, source);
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
  { sheet, spill }: SourceOptions = {},
): Promise<DelimitedText> {
  const source = path === STANDARD_INPUT ? 'standard input' : path;
  const large =
    spill && sheet === undefined && (await withFileErrors('read', source, () => openLargeText(path, signal)));
  if (large) return openPieces(large, source);
  let bytes = await withFileErrors('read', source, () => readBytes(path, source, signal));
  if (formatOf(bytes, source) === 'gzip') bytes = await (await import('./gzip.js')).gunzip(bytes, source, signal);
  const format = formatOf(bytes, source);
  if (format === 'gzip') throw new InputError(`${source} is compressed with gzip twice; unpack it once`);
  if (format === 'zip') return (await import('./xlsx/open.js')).openXlsx(bytes, source, sheet, signal);
  if (sheet !== undefined) throw noSheets(source);
  if (format === 'parquet') return (await import('./parquet/open.js')).openParquet(bytes, source, signal);
  return openText(bytes, source, signal);
}
