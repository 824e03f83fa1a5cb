// Gathers the chunks' results into the arrays that `fitBatch` returns.
import type { BatchSource } from '../../batch/chunk.js';
import { adjustPValues } from '../../batch/q-values.js';
import { STATUSES, termsOf, type BatchRequest, type BatchStatus } from '../../batch/results.js';
import type { FittedChunk } from '../../batch/run-batch.js';
import { zeros, type Matrix } from '../../core/matrix.js';

/** Each field has a value or a row for each problem. NaN is a figure that a problem does not have. */
export interface BatchFigures {
  coefficients: Matrix<Float64Array>;
  /** With the option `standardErrors` or `stats`. */
  standardErrors?: Matrix<Float64Array>;
  /** With `stats`. The q-values are Benjamini and Hochberg's, over the problems, for each coefficient on its own. */
  pValues?: Matrix<Float64Array>;
  qValues?: Matrix<Float64Array>;
  /** With `stats`: how many rows took part, and R² of the inliers. */
  rows?: Int32Array;
  rSquared?: Float64Array;
  scale: Float64Array;
  tau: Float64Array;
  loss: Float64Array;
  /** How many rows lie beyond the cap, and a mask with 1 for each of them. */
  outliers: Int32Array;
  outlierMasks?: Uint8Array[];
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
