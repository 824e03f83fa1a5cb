// What a batch is asked for, and what it finds for a chunk.
import type { BackendChoice, BackendName } from '../backend/backend.js';
import type { FitRequest } from '../regression/fit.js';
import type { ChunkShape } from './chunk.js';

export interface BatchRequest extends Pick<FitRequest, 'intercept' | 'method' | 'tau' | 'spread'> {
  backend: BackendChoice;
  seed: number;
  standardErrors: boolean;
  /** Whether to find the standard errors, p-values, counts of rows and R². */
  stats: boolean;
  outlierMasks: boolean;
}

/** The number of coefficients of each problem. */
export function termsOf({ cols }: Pick<ChunkShape, 'cols'>, { intercept }: BatchRequest): number {
  return cols + Number(intercept);
}

const FITTED = ['converged', 'exact-fit', 'aliased', 'max-iterations'] as const;
/** A result stores its status as a place in this list. */
export const STATUSES = [...FITTED, 'too-few-rows', 'infinite-value', 'nothing-to-fit', 'too-large'] as const;

export type BatchStatus = (typeof STATUSES)[number];

export function isFailure(status: BatchStatus): boolean {
  return STATUSES.indexOf(status) >= FITTED.length;
}

/** The bits of a problem's note. */
export const NOTES = {
  varyingSpread: 1,
  /** Most of its responses are equal. */
  ties: 2,
  /** Another fit is nearly as good. */
  rivals: 4,
  /** It has no more inliers than coefficients. */
  saturated: 8,
  /** The given cap does not suit its noise. */
  smallCap: 16,
  largeCap: 32,
} as const;

/** NaN is a figure that a problem does not have. An array that was not asked for is empty. */
export interface ChunkResult {
  backend: BackendName;
  /** All of the arrays below. */
  bytes: Uint8Array;
  /** problems × terms. The errors come with `standardErrors` or `stats`, and the p-values with `stats`. */
  coefficients: Float64Array;
  standardErrors: Float64Array;
  pValues: Float64Array;
  scale: Float64Array;
  tau: Float64Array;
  loss: Float64Array;
  /** With `stats`: R² of the inliers, and the number of rows that took part. */
  rSquared: Float64Array;
  rows: Int32Array;
  outliers: Int32Array;
  statuses: Uint8Array;
  /** Bits of `NOTES`. */
  notes: Uint8Array;
  /** With `outlierMasks`: 1 for each row that is an outlier. */
  masks: Uint8Array;
}

/** Makes the result for a chunk, as a copy of `content` if that is given, and else blank. */
export function makeResult(
  shape: ChunkShape,
  request: BatchRequest,
  backend: BackendName,
  content?: Uint8Array,
): ChunkResult {
  const { problems } = shape;
  const cells = problems * termsOf(shape, request);
  const errorCells = request.standardErrors || request.stats ? cells : 0;
  const [statCells, statProblems] = request.stats ? [cells, problems] : [0, 0];
  const maskRows = request.outlierMasks ? shape.rows : 0;
  const doubles = cells + errorCells + statCells + 3 * problems + statProblems;
  const bytes = new Uint8Array(8 * doubles + 4 * (statProblems + problems) + 2 * problems + maskRows);
  if (content) bytes.set(content);
  else new Float64Array(bytes.buffer, 0, doubles).fill(NaN);

  let end = 0;
  function next<View extends ArrayBufferView>(
    Type: new (buffer: ArrayBuffer, start: number, length: number) => View,
    length: number,
  ): View {
    const view = new Type(bytes.buffer, end, length);
    end += view.byteLength;
    return view;
  }
  // The widest types come first, so that each array is aligned.
  return {
    backend,
    bytes,
    coefficients: next(Float64Array, cells),
    standardErrors: next(Float64Array, errorCells),
    pValues: next(Float64Array, statCells),
    scale: next(Float64Array, problems),
    tau: next(Float64Array, problems),
    loss: next(Float64Array, problems),
    rSquared: next(Float64Array, statProblems),
    rows: next(Int32Array, statProblems),
    outliers: next(Int32Array, problems),
    statuses: next(Uint8Array, problems),
    notes: next(Uint8Array, problems),
    masks: next(Uint8Array, maskRows),
  };
}
