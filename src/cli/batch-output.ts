// Fits a batch into its file of results: the coefficients as .npy, or all figures as CSV.
import { extname } from 'node:path';
import type { BatchSource, FittedChunk } from '../api/batch-files.js';
import { streamBatch, type BatchOptions, type BatchSummary } from '../api/batch.js';
import { npyPieces } from '../io/npy/write.js';
import type { ScratchOf, WriteFile } from '../io/output-files.js';
import type { Dialect } from '../io/table/write-table.js';

/** The weights are in the input's files. */
export type FileOptions = Omit<BatchOptions, 'weights'>;

interface Target {
  out: string;
  write: WriteFile;
  scratchOf: ScratchOf;
  /** A table's own, and the names of its groups. */
  dialect?: Dialect;
  groups?: string[];
}

export const isNpyName = (path: string): boolean => extname(path).toLowerCase() === '.npy';

async function* coefficientsOf(chunks: AsyncIterable<FittedChunk>): AsyncGenerator<Float64Array> {
  for await (const { result } of chunks) yield result.coefficients;
}

export function fitToFile(source: BatchSource, options: FileOptions, target: Target): Promise<BatchSummary> {
  const { out, write, scratchOf, dialect = { delimiter: ',', decimalMark: '.' }, groups } = target;
  return streamBatch(source, options, async (chunks, names) => {
    if (isNpyName(out)) return write(out, npyPieces(source.problems, names.length, coefficientsOf(chunks)));
    const { resultsCsv, statisticsCsv } = await import('../io/batch-csv.js');
    const layout = { names, dialect, groups };
    return write(
      out,
      options.stats
        ? statisticsCsv(chunks, layout, source.problems, scratchOf(out), options.signal)
        : resultsCsv(chunks, layout),
    );
  });
}
