// Fits a batch into its file of results: the coefficients as .npy, or all figures as CSV.
import type { BatchSource, FittedChunk, Grid } from '../jobs/batch/arrays.js';
import { streamBatch, type BatchOptions, type BatchSummary } from '../jobs/batch/stream.js';
import { npyPieces } from '../io/npy/write.js';
import type { ScratchOf, WriteFile } from '../io/output-files.js';
import { dialectFor, extensionOf } from '../io/output-names.js';
import type { Dialect } from '../io/table/write-table.js';

export interface Summary extends BatchSummary {
  /** Of a long table: the column that was fitted, which may have been a default. */
  response?: string;
  /** Lines of the text summary that say what was fitted, and how it was read. */
  findings: string[];
}

/** The source has the weights and the axis already. */
export type FileOptions = Omit<BatchOptions, 'weights' | 'axis'>;

export interface Target {
  out: string;
  write: WriteFile;
  scratchOf: ScratchOf;
  /** A table's own, and the names of its groups. */
  dialect?: Dialect;
  groups?: string[];
  grid?: Grid;
}

export const isNpyName = (path: string): boolean => extensionOf(path) === '.npy';

async function* coefficientsOf(chunks: AsyncIterable<FittedChunk>): AsyncGenerator<Float64Array> {
  for await (const { result } of chunks) yield result.coefficients;
}

export function fitToFile(source: BatchSource, options: FileOptions, target: Target): Promise<BatchSummary> {
  const { out, write, scratchOf, dialect = { delimiter: ',', decimalMark: '.' }, groups, grid } = target;
  const shape = grid?.shape ?? [source.problems];
  return streamBatch(source, options, async (chunks, names) => {
    if (isNpyName(out)) return write(out, npyPieces([...shape, names.length], coefficientsOf(chunks)));
    const { resultsCsv, statisticsCsv } = await import('../io/batch-csv.js');
    const layout = { names, dialect: dialectFor(out, dialect), groups, grid };
    return write(
      out,
      options.stats
        ? statisticsCsv(chunks, layout, source.problems, scratchOf(out), options.signal)
        : resultsCsv(chunks, layout),
    );
  });
}
