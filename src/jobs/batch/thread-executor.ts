// The calling thread and its workers. Each takes whole chunks, so all of a fit is spread, and not its kernels alone.
import type { BackendChoice, BackendName } from '../../backend/backend.js';
import { deviceTroubleOf } from '../../backend/open.js';
import type { Chunk } from '../../batch/chunk.js';
import type { BatchRequest, ChunkResult } from '../../batch/results.js';
import type { Executor } from '../../batch/run-batch.js';
import { firstLineOf } from '../../core/errors.js';
import { affordableThreads } from '../../platform/memory.js';
import { nextTurn, warn } from '../../platform/runtime.js';
import { startBatchThread } from '../../platform/threads.js';
import type { Assignment } from './thread.js';
import { ChunkFitter } from './chunk-fitter.js';

/** About 10 ms of work keeps threads evenly loaded. */
export const THREAD_CHUNK_VALUES = 200_000;
// Enough to last while the calling thread fits a chunk of its own.
const CHUNKS_PER_THREAD = 3;

/** A worker that fails gives its chunks back, so the result is the same without it. */
class WorkerThread {
  ready = false;
  readonly waiting: ((result?: ChunkResult) => void)[] = [];
  private readonly worker = startBatchThread({
    onMessage: (result?: ChunkResult) => {
      if (result) this.waiting.shift()?.(result);
      else this.ready = true;
    },
    onError: (message) => warn(`a capfit worker thread failed: ${message}`),
    onExit: () => {
      this.ready = false;
      for (const resolve of this.waiting.splice(0)) resolve();
    },
  });

  fit({ bytes, shape }: Chunk, request: BatchRequest): Promise<ChunkResult | undefined> {
    this.worker.post({ buffer: bytes.buffer, shape, request } satisfies Assignment);
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  stop(): Promise<unknown> {
    return this.worker.stop();
  }
}

function warnOfFailure(error: unknown): void {
  warn(`${deviceTroubleOf(error) ?? firstLineOf(error)}; going on with the simd back end`);
}

export class ThreadExecutor implements Executor {
  readonly chunkValues: number;
  private workers: WorkerThread[] = [];
  /** The opening of a back end in the place of one that has failed. */
  private replacing?: Promise<void>;
  private readonly retired: Promise<void>[] = [];

  private constructor(
    private own: ChunkFitter,
    private readonly choice: BackendChoice,
    private readonly threads: number,
    private readonly stopper: AbortController,
    private readonly signal: AbortSignal,
  ) {
    // A device needs far more work at once than a thread.
    this.chunkValues = Math.max(THREAD_CHUNK_VALUES, own.backend.stacks?.stackValues ?? 0);
    this.startWorkers();
    signal.addEventListener('abort', () => this.workers.forEach((worker) => void worker.stop()), { once: true });
  }

  /** Under `auto` it starts on `device`, if one is given. */
  static async open(
    choice: BackendChoice,
    threads: number,
    outer?: AbortSignal,
    device?: BackendName,
  ): Promise<ThreadExecutor> {
    const stopper = new AbortController();
    const signal = outer ? AbortSignal.any([outer, stopper.signal]) : stopper.signal;
    const own = await ChunkFitter.open(device ?? choice, signal).catch((error) => {
      if (!device) throw error;
      warnOfFailure(error);
      return ChunkFitter.open(choice, signal);
    });
    return new ThreadExecutor(own, choice, threads, stopper, signal);
  }

  get backend(): BackendName {
    return this.own.backend.name;
  }

  get sendsBytes(): boolean {
    return this.workers.length > 0;
  }

  async vacancy(): Promise<void> {
    await this.own.vacancy();
    // The workers' messages arrive in a turn of the event loop.
    await nextTurn();
  }

  /** After a device's failure the chunk gets one more try: on the CPU under `auto`, and otherwise on the device, opened anew. */
  async fit(chunk: Chunk, request: BatchRequest): Promise<ChunkResult> {
    const [worker] = this.workers
      .filter(({ ready, waiting }) => ready && waiting.length < CHUNKS_PER_THREAD)
      .sort((a, b) => a.waiting.length - b.waiting.length);
    const result = worker && (await worker.fit(chunk, request));
    if (result) return result;
    this.signal.throwIfAborted();
    const { own } = this;
    try {
      return await own.fit(chunk, request);
    } catch (error) {
      if (!deviceTroubleOf(error) || this.signal.aborted) throw error;
      if (this.own === own) await (this.replacing ??= this.replace(error).finally(() => (this.replacing = undefined)));
      this.signal.throwIfAborted();
      return this.own.fit(chunk, request);
    }
  }

  async close(): Promise<void> {
    this.stopper.abort();
    await this.replacing?.catch(() => undefined);
    await Promise.all([...this.workers.map((worker) => worker.stop()), this.own.close(), ...this.retired]);
  }

  private async replace(error: unknown): Promise<void> {
    if (this.choice === 'auto') warnOfFailure(error);
    const next = await ChunkFitter.open(this.choice, this.signal);
    this.retired.push(this.own.close());
    this.own = next;
    this.startWorkers();
  }

  private startWorkers(): void {
    // A device that runs the stacks belongs to the calling thread.
    this.workers = Array.from(
      { length: this.own.backend.stacks ? 0 : affordableThreads(this.threads) - 1 },
      () => new WorkerThread(),
    );
  }
}
