// Delimited text into records, with the delimiter found from the text itself.
import { CsvError, parse, type Options } from 'csv-parse/sync';
import { InputError } from '../../core/errors.js';
import { isText } from './cells.js';

// Where two split the text equally well, the first is right: commas may be decimal marks, and spaces padding.
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const SNIFFED_RECORDS = 30;

function readRecords(
  text: Buffer,
  delimiter: string,
  options: Options,
  visit: (cells: string[], line: number) => void,
): void {
  parse(text, {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    trim: delimiter !== ' ',
    ...options,
    on_record: (cells: string[], { lines }) => {
      visit(delimiter === ' ' ? cells.filter((cell) => cell !== '') : cells, lines);
      return undefined;
    },
  });
}

/** How many of the first lines split into several cells, with a number among them. */
function linesSplitBy(text: Buffer, delimiter: string): number {
  let count = 0;
  try {
    readRecords(text, delimiter, { to_line: SNIFFED_RECORDS }, (cells) => {
      if (cells.length > 1 && cells.some((cell) => cell !== '' && !isText(cell))) count++;
    });
  } catch {
    // The lines before a quoting error still count.
  }
  return count;
}

export function findDelimiter(text: Buffer): string {
  const counts = DELIMITERS.map((delimiter) => linesSplitBy(text, delimiter));
  const most = Math.max(...counts);
  return most === 0 ? ',' : DELIMITERS[counts.findIndex((count) => count > most / 2)];
}

/** Visits every record with its line number, blank ones too. */
export function forEachRecord(
  text: Buffer,
  delimiter: string,
  path: string,
  visit: (cells: string[], line: number) => void,
): void {
  try {
    readRecords(text, delimiter, {}, visit);
  } catch (error) {
    if (error instanceof CsvError)
      throw new InputError(`${path} is not valid CSV (${error.message}); check its quotes`);
    throw error;
  }
}
