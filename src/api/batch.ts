import { blankFigures, collectFigures, type BatchFigures } from '../jobs/batch/collect.js';
import { toBatchSource, type BatchInput } from '../jobs/batch/input.js';
import { batchRequestOf, streamBatch, type BatchOptions, type BatchSummary } from '../jobs/batch/stream.js';

export interface BatchResult extends BatchSummary, BatchFigures {}

/**
 * Fits many regressions, each as `fit` would. One that cannot be fitted gets a status that says why, and the others go on.
 *
 * @param input - `{ design, responses }` with a row of responses for each problem, or an array of `{ x, y }` for problems
 *   of different sizes. `NaN` or `null` drops that row from its own problem.
 * @param options - The model, as for `fit`; which figures to add, such as `stats`; and the threads or workers.
 * @returns The figures of each problem, in the order of the input. `NaN` is a figure that a problem does not have.
 * @throws `InputError` if the shapes do not agree, or an option is wrong.
 *
 * @example
 * import { fitBatch } from 'capfit';
 *
 * const { coefficients, outliers } = await fitBatch({
 *   design: [1, 2, 3, 4, 5, 6],
 *   responses: [
 *     [3, 5, 7, 99, 11, 13],
 *     [9, 8, 7, 6, 5, 4],
 *   ],
 * });
 * const slopes = [0, 1].map((problem) => coefficients.data[problem * coefficients.cols + 1].toFixed(1));
 * console.log(slopes, [...outliers]); // [ '2.0', '-1.0' ] [ 1, 0 ]
 */
export async function fitBatch(input: BatchInput, options: BatchOptions = {}): Promise<BatchResult> {
  const started = performance.now();
  const request = batchRequestOf(options);
  const source = await toBatchSource(input, options.weights, options.axis);
  const figures = blankFigures(source, request);
  const summary = await streamBatch(source, options, (chunks) => collectFigures(figures, chunks, source));
  return { ...summary, ...figures, seconds: (performance.now() - started) / 1000 };
}
