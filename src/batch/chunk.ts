// A run of consecutive problems in one block of bytes, which is the unit that threads and machines are given.
import type { Floats } from '../core/matrix.js';
import { sharedBuffer } from '../platform/threads.js';

export interface ChunkShape {
  problems: number;
  /** Of all its problems together. */
  rows: number;
  /** Predictors, without the intercept. */
  cols: number;
  /** Whether the problems have one design, which is then stored once. */
  shared: boolean;
  /** Whether the values are float32. */
  single: boolean;
  /** Whether each row has a weight. */
  weighted: boolean;
}

export interface Chunk {
  shape: ChunkShape;
  /** All of the arrays below, unless the source lent its own. */
  bytes: Uint8Array;
  /** The relative rounding error of each problem's values. */
  precisions: Float64Array;
  /** Rows × cols, by rows. NaN is a missing value. */
  design: Floats;
  responses: Floats;
  /** One for each row, like the responses, and never negative or infinite. Empty unless the chunk is weighted. */
  weights: Floats;
  /** Where each problem's rows start, and where the last one's end. */
  offsets: Int32Array;
}

/** The paths of .npy files, and the responses' axis that runs over the observations. */
export interface ArrayFiles {
  design: string;
  responses: string;
  weights?: string;
  axis?: number;
}

/** Where the problems of a batch come from. */
export interface BatchSource extends Pick<ChunkShape, 'problems' | 'cols' | 'shared' | 'single' | 'weighted'> {
  /** If another process could read the problems from them. */
  files?: ArrayFiles;
  /** What a message calls a problem, if not by its number. */
  nameOf?: (problem: number) => string;
  rowsOf(problem: number): number;
  /** Writes the precisions and values of the problems from `first` on. The offsets are in place. */
  fill(chunk: Chunk, first: number): void;
  /** The same, but where it can it points the chunk at the source's own arrays, which spares a copy. They are only read. */
  lend?(chunk: Chunk, first: number): void;
}

const designValuesOf = ({ problems, rows, cols, shared }: ChunkShape): number =>
  (shared ? rows / problems : rows) * cols;

const weightsOf = ({ rows, weighted }: ChunkShape): number => (weighted ? rows : 0);

function bytesOf(shape: ChunkShape): number {
  return 12 * shape.problems + 4 + (shape.single ? 4 : 8) * (designValuesOf(shape) + shape.rows + weightsOf(shape));
}

/** The chunk that lies at the start of a buffer. */
export function chunkIn(buffer: ArrayBufferLike, shape: ChunkShape): Chunk {
  const Values = (shape.single ? Float32Array : Float64Array) as new (
    ...at: [ArrayBufferLike, number, number]
  ) => Floats;
  const endOf = ({ byteOffset, byteLength }: ArrayBufferView): number => byteOffset + byteLength;
  const precisions = new Float64Array(buffer, 0, shape.problems);
  const design = new Values(buffer, endOf(precisions), designValuesOf(shape));
  const responses = new Values(buffer, endOf(design), shape.rows);
  const weights = new Values(buffer, endOf(responses), weightsOf(shape));
  const offsets = new Int32Array(buffer, endOf(weights), shape.problems + 1);
  return { shape, bytes: new Uint8Array(buffer, 0, endOf(offsets)), precisions, design, responses, weights, offsets };
}

/** With `mayBorrow`, the chunk's `bytes` may be left without its values. */
export function fillChunk(chunk: Chunk, source: BatchSource, first: number, mayBorrow = false): void {
  const { shape, offsets } = chunk;
  offsets[0] = 0;
  for (let i = 0; i < shape.problems; i++) offsets[i + 1] = offsets[i] + source.rowsOf(first + i);
  if (mayBorrow && source.lend) source.lend(chunk, first);
  else source.fill(chunk, first);
}

/** Reuses the memory of chunks, because fresh memory is slow to touch and the collector is slow to free it. */
export class ChunkStore {
  private readonly free: ArrayBufferLike[] = [];

  take(shape: ChunkShape): Chunk {
    const bytes = bytesOf(shape);
    const spare = this.free.pop();
    // Untouched pages cost nothing, and the margin lets the buffer serve chunks that are a little larger.
    return chunkIn(spare && spare.byteLength >= bytes ? spare : sharedBuffer(Math.ceil(1.25 * bytes)), shape);
  }

  giveBack({ bytes }: Chunk): void {
    this.free.push(bytes.buffer);
  }
}
