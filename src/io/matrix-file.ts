import { open } from 'node:fs/promises';
import { extname } from 'node:path';
import { InputError } from '../core/errors.js';
import type { Floats, Matrix } from '../core/matrix.js';
import { statInput, withFileErrors } from './file-errors.js';
import { isNpy, readNpy, writeNpy } from './npy.js';
import type { CsvOptions } from './table/read-matrix.js';

export interface MatrixFile {
  matrix: Matrix;
  warnings: string[];
  extension: 'npy' | 'csv';
  /** Writes another matrix of the same shape in this file's format. */
  writeLike(path: string, matrix: Matrix<Floats | Uint8Array>): Promise<void>;
}

async function startsAsNpy(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    return isNpy((await file.read(Buffer.alloc(8), 0, 8, 0)).buffer);
  } finally {
    await file.close();
  }
}

export function readMatrixFile(path: string, options: CsvOptions): Promise<MatrixFile> {
  return withFileErrors('read', path, async (): Promise<MatrixFile> => {
    if (!(await statInput(path)).isFile())
      throw new InputError(`${path} is not a regular file; give a .npy or CSV file`);
    if (extname(path).toLowerCase() === '.npy' || (await startsAsNpy(path))) {
      return { matrix: await readNpy(path), warnings: [], extension: 'npy', writeLike: writeNpy };
    }
    const { readCsvMatrix } = await import('./table/read-matrix.js');
    const { writeCsvMatrix } = await import('./table/write-matrix.js');
    const { matrix, layout, warnings } = await readCsvMatrix(path, options);
    return {
      matrix,
      warnings,
      extension: 'csv',
      writeLike: (target, values) => writeCsvMatrix(target, values, layout),
    };
  });
}
