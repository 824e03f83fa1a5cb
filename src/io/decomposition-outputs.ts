// The files that `capfit decompose` writes in its folder.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Matrix } from '../core/matrix.js';
import type { MatrixFile } from './matrix-file.js';
import { resolveLinks } from './output-folder.js';
import { staleWarnings } from './stale-results.js';
import { csvPieces, type Cell } from './table/write-table.js';

export interface Parts extends Record<'lowRank' | 'sparse' | 'components' | 'scores', Matrix> {
  outliers: Matrix<Uint8Array>;
  rowOutliers: Int32Array;
  rowDistances: Float64Array;
}

export interface Output {
  name: string;
  write(path: string, parts: Parts): Promise<void>;
}

const ROWS_FILE = 'rows.csv';

function rowsText({ rowNames, dialect }: MatrixFile, { rowOutliers, rowDistances }: Parts): Iterable<string> {
  const header = ['row', ...(rowNames ? ['label'] : []), 'outliers', 'distance'];
  const rowAt = (row: number): Cell[] =>
    rowNames ? [row, rowNames[row], rowOutliers[row], rowDistances[row]] : [row, rowOutliers[row], rowDistances[row]];
  return csvPieces({ header, rows: rowOutliers.length, rowAt }, dialect);
}

/** Data is often called scores.csv or rows.csv. So an input in the place of such a file costs that file, and not the job. */
export async function planOutputs(
  file: MatrixFile,
  folder: string,
  inputs: string[],
): Promise<{ outputs: Output[]; warnings: string[] }> {
  const { extension, writeLike, writeComponents, writeScores } = file;
  const outputs: Output[] = [
    { name: `low-rank.${extension}`, write: (path, { lowRank }) => writeLike(path, lowRank) },
    { name: `sparse.${extension}`, write: (path, { sparse }) => writeLike(path, sparse) },
    { name: `outliers.${extension}`, write: (path, { outliers }) => writeLike(path, outliers) },
  ];
  const optional: Output[] = [
    { name: `components.${extension}`, write: (path, { components }) => writeComponents(path, components) },
    { name: `scores.${extension}`, write: (path, { scores }) => writeScores(path, scores) },
    { name: ROWS_FILE, write: (path, parts) => writeFile(path, rowsText(file, parts)) },
  ];
  const taken = await Promise.all(inputs.map(resolveLinks));
  const warnings: string[] = [];
  for (const output of optional) {
    const target = join(folder, output.name);
    if (!taken.includes(await resolveLinks(target))) outputs.push(output);
    else
      warnings.push(`${target} is an input, so the result of that name was not written; use another --out to get it`);
  }
  const files = outputs.map(({ name }) => name);
  const inOtherFormat = files.flatMap((name) =>
    name === ROWS_FILE ? [] : name.replace(/\w+$/, extension === 'csv' ? 'npy' : 'csv'),
  );
  warnings.push(...(await staleWarnings({ folder, files, inputs }, inOtherFormat, inOtherFormat[0])));
  return { outputs, warnings };
}
