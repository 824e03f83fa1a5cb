// Tells a table's format from its bytes, since standard input has no extension and a file's may be wrong.
/* eslint-disable no-control-regex */
import { InputError } from '../../core/errors.js';

const PACKED = 'unpack it first, or pack the table with gzip';
/** Patterns for the first bytes, read as Latin-1. None matches the start of a text table. */
const UNREAD: [RegExp, string][] = [
  [/^\x93NUMPY/, 'a .npy array; give a table, or the array unpacked and by its path to batch or decompose'],
  [/^BZh\d1AY&SY/, `compressed with bzip2; ${PACKED}`],
  [/^\xfd7zXZ\0/, `compressed with xz; ${PACKED}`],
  [/^\x28\xb5\x2f\xfd/, `compressed with zstd; ${PACKED}`],
  [/^\x04\x22\x4d\x18/, `compressed with LZ4; ${PACKED}`],
  [/^(7z\xbc\xaf|Rar!\x1a|.{257}ustar( {2})?\0)/s, 'an archive; unpack it and give the table inside'],
  [/^ARROW1\0/, 'an Arrow or Feather file; save the table as Parquet or CSV'],
  [/^PARE.*\0/s, 'an encrypted Parquet file; save it without encryption'],
];
const ZIP = /^PK(\x03\x04|\x05\x06)/;
const GZIP = /^\x1f\x8b/;
const OLD_OFFICE = /^\xd0\xcf\x11\xe0/;
const SNIFFED_BYTES = 512;

export function formatOf(bytes: Buffer, source: string): 'gzip' | 'zip' | 'parquet' | 'text' {
  const start = bytes.toString('latin1', 0, SNIFFED_BYTES);
  if (GZIP.test(start)) return 'gzip';
  if (ZIP.test(start)) return 'zip';
  // A first column may be called PAR1, but text has no zero byte.
  if (start.startsWith('PAR1') && bytes.includes(0)) return 'parquet';
  if (OLD_OFFICE.test(start)) {
    throw new InputError(
      bytes.includes('EncryptedPackage', 0, 'utf16le')
        ? `${source} is an encrypted workbook; save it without a password`
        : `${source} is an old .xls spreadsheet or another Office file; save the sheet as .xlsx or CSV`,
    );
  }
  const unread = UNREAD.find(([pattern]) => pattern.test(start));
  if (unread) throw new InputError(`${source} is ${unread[1]}`);
  return 'text';
}

export function noSheets(source: string): InputError {
  return new InputError(`${source} is not an .xlsx workbook, so it has no sheets; leave out --sheet`);
}
