// Gathers the chunks' results into the arrays that `fitBatch` returns.
import type { BatchSource } from '../../batch/chunk.js';
import { adjustPValues } from '../../batch/q-values.js';
import { STATUSES, termsOf, type BatchRequest, type BatchStatus } from '../../batch/results.js';
import type { FittedChunk } from '../../batch/run-batch.js';
import { zeros, type Matrix } from '../../core/matrix.js';

/** Each field has a value or a row for each problem. NaN is a figure that a problem does not have. */
export interface BatchFigures {
  /** problems × coefficients, in the order of `names`. */
  coefficients: Matrix<Float64Array>;
  /** With the option `standardErrors` or `stats`. */
  standardErrors?: Matrix<Float64Array>;
  /** With `stats`: two-sided, for the hypothesis that a coefficient is 0. */
  pValues?: Matrix<Float64Array>;
  /** With `stats`: Benjamini and Hochberg's adjustment over the problems, for each coefficient on its own. */
  qValues?: Matrix<Float64Array>;
  /** With `stats`: how many rows took part. */
  rows?: Int32Array;
  /** With `stats`: R² of the inliers. */
  rSquared?: Float64Array;
  /** The standard deviation of a typical row's noise. */
  scale: Float64Array;
  /** The cap of such a row, in the units of the response. */
  tau: Float64Array;
  /** The mean over the rows of min(r², τ²)/2. */
  loss: Float64Array;
  /** How many rows lie beyond the cap. */
  outliers: Int32Array;
  /** With the option of that name: 1 for each of those rows, and 0 for the others. */
  outlierMasks?: Uint8Array[];
  /** How the fit ended, or why there is none. */
  status: BatchStatus[];
}

const PER_TERM = ['coefficients', 'standardErrors', 'pValues'] as const;
const PER_PROBLEM = ['scale', 'tau', 'loss', 'outliers', 'rows', 'rSquared'] as const;

export function blankFigures(source: BatchSource, request: BatchRequest): BatchFigures {
  const { problems } = source;
  const terms = termsOf(source, request);
  return {
    coefficients: zeros(problems, terms),
    ...((request.standardErrors || request.stats) && { standardErrors: zeros(problems, terms) }),
    ...(request.stats && {
      pValues: zeros(problems, terms),
      rows: new Int32Array(problems),
      rSquared: new Float64Array(problems),
    }),
    scale: new Float64Array(problems),
    tau: new Float64Array(problems),
    loss: new Float64Array(problems),
    outliers: new Int32Array(problems),
    ...(request.outlierMasks && { outlierMasks: [] }),
    status: [],
  };
}

function addChunk(figures: BatchFigures, { first, result }: FittedChunk, source: BatchSource): void {
  const { statuses } = result;
  for (const name of PER_TERM) figures[name]?.data.set(result[name], first * figures.coefficients.cols);
  for (const name of PER_PROBLEM) figures[name]?.set(result[name], first);
  for (let i = 0; i < statuses.length; i++) figures.status.push(STATUSES[statuses[i]]);
  if (!figures.outlierMasks) return;
  // A copy, so that the masks do not keep the chunk's figures alive.
  const masks = result.masks.slice();
  for (let i = 0, row = 0; i < statuses.length; i++)
    figures.outlierMasks.push(masks.subarray(row, (row += source.rowsOf(first + i))));
}

/** Fills blank figures. */
export async function collectFigures(
  figures: BatchFigures,
  chunks: AsyncIterable<FittedChunk>,
  source: BatchSource,
): Promise<void> {
  for await (const chunk of chunks) addChunk(figures, chunk, source);
  if (!figures.pValues) return;
  figures.qValues = { ...figures.pValues, data: figures.pValues.data.slice() };
  adjustPValues(figures.qValues);
}
