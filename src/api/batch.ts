import { blankFigures, collectFigures, type BatchFigures } from '../jobs/batch/collect.js';
import { toBatchSource, type BatchInput } from '../jobs/batch/input.js';
import { batchRequestOf, streamBatch, type BatchOptions, type BatchSummary } from '../jobs/batch/stream.js';

export interface BatchResult extends BatchSummary, BatchFigures {}

/** Fits many regressions. One that cannot be fitted gets a status that says why, and the others go on. */
export async function fitBatch(input: BatchInput, options: BatchOptions = {}): Promise<BatchResult> {
  const started = performance.now();
  const request = batchRequestOf(options);
  const source = await toBatchSource(input, options.weights, options.axis);
  const figures = blankFigures(source, request);
  const summary = await streamBatch(source, options, (chunks) => collectFigures(figures, chunks, source));
  return { ...summary, ...figures, seconds: (performance.now() - started) / 1000 };
}
