// A wide table's numbers as a temporary .npy file, which is then read a chunk at a time like any other.
import { writeFile } from 'node:fs/promises';
import { bytesOf } from '../../core/bytes.js';
import type { ArraySource } from '../../batch/axes.js';
import { withFileErrors } from '../file-errors.js';
import { headerOf } from '../npy/header.js';
import { NpyReader } from '../npy/read.js';
import { checkMarks, unboundedNumbersOf } from '../table/numbers.js';
import type { Table } from '../table/read-table.js';
import type { Layout } from './layout.js';

export interface WideArray extends ArraySource {
  warnings: string[];
  close(): Promise<void>;
}

/** The array has the table's rows and columns, as far as they are listed. The caller closes it, and removes the file. */
export async function openWideArray(
  table: Table,
  { columns, rows }: Pick<Layout, 'columns' | 'rows'>,
  path: string,
  signal?: AbortSignal,
): Promise<WideArray> {
  const shape = [(rows ?? table.lines).length, columns.length];
  let missing = 0;
  // Only one column is in memory at a time, so the file holds the transpose.
  function* pieces(): Generator<Uint8Array> {
    yield headerOf('<f8', ...shape.toReversed());
    for (const column of columns) {
      const all = unboundedNumbersOf(table, column);
      column.release();
      const values = rows ? Float64Array.from(rows, (row) => all[row]) : all;
      for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) missing++;
      yield bytesOf(values);
    }
  }
  await withFileErrors('write', path, () => writeFile(path, pieces(), { signal }));
  const reader = await NpyReader.open(path);
  return {
    path: table.source,
    shape,
    single: false,
    items: (within) => reader.items(within.map((axis) => 1 - axis)),
    warnings: [
      ...checkMarks(table, columns),
      ...(missing > 0 ? [`${table.source}: ${missing} missing value(s) were left out, each from its own problem`] : []),
    ],
    close: () => reader.close(),
  };
}
