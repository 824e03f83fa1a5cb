import { InputError } from '../core/errors.js';
import type { Floats, Matrix } from '../core/matrix.js';
import { statInput, withFileErrors } from './file-errors.js';
import { isArrayFile } from './npy/is-array-file.js';
import { readNpy } from './npy/read.js';
import { writeNpy } from './npy/write.js';
import { noSheets } from './table/formats.js';
import type { MatrixOptions } from './table/table-matrix.js';
import type { Dialect } from './table/write-table.js';

type WriteMatrix = (path: string, matrix: Matrix<Floats | Uint8Array>) => Promise<void>;

export interface MatrixFile {
  matrix: Matrix;
  /** A table may have these, and any one of them may be empty. */
  columnNames?: string[];
  rowNames?: string[];
  /** The columns' names as the option `modelColumns` spells them. */
  modelNames?: string[];
  /** How the columns that are not plain numbers were read. */
  readings: string[];
  warnings: string[];
  extension: 'npy' | 'csv';
  /** For tables that are written beside it. */
  dialect: Dialect;
  /** Each writes in this file's format: a matrix of the same shape, one with its columns, and one with its rows. */
  writeLike: WriteMatrix;
  writeComponents: WriteMatrix;
  writeScores: WriteMatrix;
}

async function readArray(path: string): Promise<MatrixFile> {
  return {
    matrix: await readNpy(path),
    readings: [],
    warnings: [],
    extension: 'npy',
    dialect: { delimiter: ',', decimalMark: '.' },
    writeLike: writeNpy,
    writeComponents: writeNpy,
    writeScores: writeNpy,
  };
}

async function readText(path: string, options: MatrixOptions, signal?: AbortSignal): Promise<MatrixFile> {
  const { readTable } = await import('./table/read-table.js');
  const { tableMatrix } = await import('./table/table-matrix.js');
  const { componentsLayout, scoresLayout, writeCsvMatrix } = await import('./table/write-matrix.js');
  const { layout, ...read } = tableMatrix(await readTable(path, options, signal), options);
  const { columnNames } = read;
  return {
    ...read,
    rowNames: layout.naming?.cells,
    extension: 'csv',
    dialect: layout,
    writeLike: (target, values) => writeCsvMatrix(target, values, layout),
    writeComponents: (target, values) => writeCsvMatrix(target, values, componentsLayout(layout, columnNames)),
    writeScores: (target, values) => writeCsvMatrix(target, values, scoresLayout(layout, values.cols)),
  };
}

export function readMatrixFile(path: string, options: MatrixOptions, signal?: AbortSignal): Promise<MatrixFile> {
  return withFileErrors('read', path, async (): Promise<MatrixFile> => {
    if (!(await statInput(path)).isFile())
      throw new InputError(`${path} is not a regular file; give a .npy or CSV file`);
    if (!(await isArrayFile(path))) return readText(path, options, signal);
    if (options.sheet !== undefined) throw noSheets(path);
    return readArray(path);
  });
}
