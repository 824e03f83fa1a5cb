// A matrix from a .npy file or a table, with the means to write results in the same form.
import type { Floats, Matrix } from '../core/matrix.js';
import { withFileErrors } from './file-errors.js';
import { isArrayFile } from './npy/is-array-file.js';
import { readNpy } from './npy/read.js';
import { writeNpy } from './npy/write.js';
import { noSheets } from './table/formats.js';
import type { MatrixOptions } from './table/table-matrix.js';
import type { Dialect } from './table/write-table.js';

type WriteMatrix = (path: string, matrix: Matrix<Floats | Uint8Array>) => Promise<void>;

export interface MatrixFile {
  /** What messages call it. */
  source: string;
  /** The file that was read, which a shell may have redirected to standard input. */
  path: string;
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

function unusedFlags(path: string, { header, rowLabels, decimal, dateOrder }: MatrixOptions): string[] {
  const flags = [
    header !== undefined && (header ? '--header' : '--no-header'),
    rowLabels !== undefined && (rowLabels ? '--row-labels' : '--no-row-labels'),
    decimal !== undefined && '--decimal',
    dateOrder !== undefined && '--date-order',
  ].filter(Boolean);
  return flags.length === 0
    ? []
    : [
        `${path} is an array, so all of it is fitted and the options for tables have no effect; leave out ${flags.join(', ')}`,
      ];
}

async function readArray(path: string, options: MatrixOptions): Promise<MatrixFile> {
  if (options.sheet !== undefined) throw noSheets(path);
  return {
    source: path,
    path,
    matrix: await readNpy(path),
    readings: [],
    warnings: unusedFlags(path, options),
    extension: 'npy',
    dialect: { delimiter: ',', decimalMark: '.' },
    writeLike: writeNpy,
    writeComponents: writeNpy,
    writeScores: writeNpy,
  };
}

async function readAsTable(path: string, options: MatrixOptions, signal?: AbortSignal): Promise<MatrixFile> {
  const { readTable } = await import('./table/read-table.js');
  const { fileBehind } = await import('./table/records.js');
  const { tableMatrix } = await import('./table/table-matrix.js');
  const { componentsLayout, scoresLayout, writeCsvMatrix } = await import('./table/write-matrix.js');
  const table = await readTable(path, options, signal);
  const { layout, ...read } = tableMatrix(table, options);
  const { columnNames } = read;
  return {
    ...read,
    source: table.source,
    path: fileBehind(path),
    rowNames: layout.naming?.cells,
    extension: 'csv',
    dialect: layout,
    writeLike: (target, values) => writeCsvMatrix(target, values, layout),
    writeComponents: (target, values) => writeCsvMatrix(target, values, componentsLayout(layout, columnNames)),
    writeScores: (target, values) => writeCsvMatrix(target, values, scoresLayout(layout, values.cols)),
  };
}

export function readMatrixFile(path: string, options: MatrixOptions, signal?: AbortSignal): Promise<MatrixFile> {
  return withFileErrors('read', path, async () =>
    (await isArrayFile(path)) ? readArray(path, options) : readAsTable(path, { ...options, takesArrays: true }, signal),
  );
}
