// Tells a table's format from its bytes, since standard input has no extension and a file's may be wrong.
/* eslint-disable no-control-regex */
import { InputError } from '../../core/errors.js';

const UNPACK = 'unpack it first, or pack the table with gzip';
const AS_CSV = 'as CSV, as with numpy.savetxt("table.csv", array, delimiter=",")';
const ZIP = /^PK(\x03\x04|\x05\x06)/;
const GZIP = /^\x1f\x8b/;
const OLD_OFFICE = /^\xd0\xcf\x11\xe0/;
const PICTURE =
  /^(\x89PNG|\xff\xd8\xff|GIF8[79]a.*\0|II[*+]\0|MM\0[*+]|RIFF.{4}WEBP|BM.{4}\0{4}|\0.{3}ftyp(avif|hei[cx]|mif1))/s;
const VIDEO = /^(\0.{3}ftyp|\x1a\x45\xdf\xa3|RIFF.{4}AVI )/s;
const SNIFFED_BYTES = 512;

export function tableAdvice(takesArrays = false): string {
  return `give a ${takesArrays ? '.npy, ' : ''}CSV, .xlsx or Parquet file`;
}

/** Patterns for the first bytes, read as Latin-1, with what such a file is and what to do. None matches a text table. */
function otherKinds(takesArrays: boolean): [RegExp, string][] {
  const give = tableAdvice(takesArrays);
  return [
    [
      /^\x93NUMPY/,
      takesArrays
        ? 'a NumPy array that is gzipped or piped; give the path of the unpacked .npy file'
        : `a NumPy array, not a table; save it ${AS_CSV}, or find its outlying cells with "capfit decompose"`,
    ],
    [
      /^PK\x03\x04.{26}[\w .-]+\.npy/s,
      `a NumPy .npz archive; save one of its arrays ${takesArrays ? 'with numpy.save' : AS_CSV}`,
    ],
    [PICTURE, `a picture, not a table; ${give}, or repair the picture with "capfit inpaint"`],
    [VIDEO, `a video, not a table; ${give}, or find what moves in it with "capfit background"`],
    [
      /^\{\s*"format": ?"capfit-model"/,
      `a regression model, not a table; ${give} here, and the model as in "capfit predict MODEL TABLE"`,
    ],
    [
      /^\{\s*"format": ?"capfit-decomposition"/,
      `a decomposition model, not a table; ${give} here, and the model as in "capfit decompose TABLE --model MODEL"`,
    ],
    [/^BZh\d1AY&SY/, `compressed with bzip2; ${UNPACK}`],
    [/^\xfd7zXZ\0/, `compressed with xz; ${UNPACK}`],
    [/^\x28\xb5\x2f\xfd/, `compressed with zstd; ${UNPACK}`],
    [/^\x04\x22\x4d\x18/, `compressed with LZ4; ${UNPACK}`],
    [/^(7z\xbc\xaf|Rar!\x1a|.{257}ustar( {2})?\0)/s, 'an archive; unpack it and give the table inside'],
    [/^ARROW1\0/, 'an Arrow or Feather file; save the table as Parquet or CSV'],
    [/^PARE.*\0/s, 'an encrypted Parquet file; save it without encryption'],
  ];
}

/** The end counts too, since a table may have a line of JSON as its title. */
function isJson(start: string, bytes: Buffer): boolean {
  return /^\s*(\{\s*"|\[\s*[[{])/.test(start) && /[\]}]\s*$/.test(bytes.subarray(-SNIFFED_BYTES).toString('latin1'));
}

/** Refuses a file that is known to be no table. `takesArrays` is whether the command would read a .npy file in its place. */
export function formatOf(bytes: Buffer, source: string, takesArrays = false): 'gzip' | 'zip' | 'parquet' | 'text' {
  const start = bytes.toString('latin1', 0, SNIFFED_BYTES);
  if (GZIP.test(start)) return 'gzip';
  const other = otherKinds(takesArrays).find(([pattern]) => pattern.test(start));
  if (other) throw new InputError(`${source} is ${other[1]}`);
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
  if (isJson(start, bytes)) throw new InputError(`${source} is JSON, not a table; ${tableAdvice(takesArrays)}`);
  return 'text';
}

export function noSheets(source: string): InputError {
  return new InputError(`${source} is not an .xlsx workbook, so it has no sheets; leave out --sheet`);
}
