// Cuts a batch into chunks, keeps an executor supplied with them, and gives their results in order.
import type { Run } from '../core/run.js';
import { ChunkStore, fillChunk, type BatchSource, type Chunk, type ChunkShape } from './chunk.js';
import type { BatchRequest, ChunkResult } from './results.js';

/** Whatever fits chunks: threads, or machines. */
export interface Executor {
  /** About how many values a chunk should hold. */
  readonly chunkValues: number;
  /** Whether chunks leave the calling thread, for which all their values must be in their `bytes`. */
  readonly sendsBytes: boolean;
  /** Resolves when it can take another chunk, which bounds the memory in flight. */
  vacancy(): Promise<void>;
  /** The chunk must stay as it is until the promise settles. `first` is the number of its first problem. */
  fit(chunk: Chunk, request: BatchRequest, first: number): Promise<ChunkResult>;
  /** `finished` says whether every result was taken. */
  close(finished: boolean): Promise<void>;
}

interface ChunkLimits {
  problems: number;
  /** A shared design counts once for each problem, as its work does. */
  values: number;
}

export interface FittedChunk {
  /** The number of its first problem. */
  first: number;
  result: ChunkResult;
}

// Results are small, so many may wait for a slow chunk ahead of them.
const MAX_BACKLOG = 512;

export function* shapesOf(source: BatchSource, limits: ChunkLimits): Generator<ChunkShape> {
  const { cols, shared, single, weighted } = source;
  for (let next = 0; next < source.problems;) {
    const shape = { problems: 0, rows: 0, cols, shared, single, weighted };
    const isFull = (): boolean => (shape.rows + shape.problems) * (cols + 2) >= limits.values;
    do shape.rows += source.rowsOf(next++);
    while (++shape.problems < limits.problems && next < source.problems && !isFull());
    yield shape;
  }
}

export async function* runBatch(
  source: BatchSource,
  request: BatchRequest,
  limits: ChunkLimits,
  executor: Executor,
  run: Run,
): AsyncGenerator<FittedChunk> {
  const store = new ChunkStore();
  const backlog: { first: number; result: Promise<ChunkResult>; isDone: boolean }[] = [];
  async function* deliver(keep: number): AsyncGenerator<FittedChunk> {
    while (backlog.length > keep || backlog[0]?.isDone) {
      const [{ first, result: pending }] = backlog.splice(0, 1);
      const result = await pending;
      yield { first, result };
      await run.checkpoint({ stage: 'fitting', done: first + result.statuses.length, total: source.problems });
    }
  }

  let first = 0;
  for (const shape of shapesOf(source, limits)) {
    await executor.vacancy();
    yield* deliver(MAX_BACKLOG);
    const chunk = store.take(shape);
    fillChunk(chunk, source, first, !executor.sendsBytes);
    const entry = { first, result: executor.fit(chunk, request, first), isDone: false };
    const finish = (): void => {
      entry.isDone = true;
      store.giveBack(chunk);
    };
    entry.result.then(finish, finish);
    backlog.push(entry);
    first += shape.problems;
  }
  yield* deliver(0);
}
