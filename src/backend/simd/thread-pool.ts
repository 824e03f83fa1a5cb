import { warn } from '../../platform/runtime.js';
import { MAY_SLEEP, sharedBuffer, startKernelThread, type Thread } from '../../platform/threads.js';
import type { Arena } from './arena.js';
import { BOARD_BYTES, JobBoard, type KernelName } from './job-board.cjs';
import { kernelModule } from './kernel-module.js';
import type { WorkerSetup } from './worker.cjs';

// A task of about this many operations hides the cost of claiming it, and leaves no thread waiting long at the end.
const OPERATIONS_PER_TASK = 200_000;

interface KernelCall {
  items: number;
  operationsPerItem: number;
  /** Tasks hold a multiple of so many items, so that two threads do not write to one cache line. */
  grain?: number;
  scratchBytes?: number;
  args: number[];
}

/** The calling thread and `threads − 1` workers. */
export class ThreadPool {
  private readonly board: JobBoard;
  private readonly workers: Thread[] = [];
  private readonly prepared: Promise<ArrayBuffer[]>[] = [];

  constructor(
    private readonly arena: Arena,
    private readonly threads: number,
    private readonly resultBytes: number[],
  ) {
    const { memory } = arena;
    const module = kernelModule();
    const board = sharedBuffer(BOARD_BYTES);
    this.board = new JobBoard(module, memory, 0, board, MAY_SLEEP);
    for (let thread = 1; thread < threads; thread++) {
      const own = resultBytes.filter((_, index) => index % (threads - 1) === thread - 1);
      this.start({ module, memory, board, thread, resultBytes: own });
    }
  }

  run(kernel: KernelName, { items, operationsPerItem, grain = 1, scratchBytes = 0, args }: KernelCall): void {
    const itemsPerTask = grain * Math.ceil(OPERATIONS_PER_TASK / Math.max(1, grain * operationsPerItem));
    const aligned = Math.ceil(scratchBytes / 64) * 64;
    const scratch = this.arena.allocate(aligned * (items > itemsPerTask ? this.threads : 1));
    this.board.run({ kernel, items, itemsPerTask, scratch, scratchBytes: aligned, args });
    this.arena.free(scratch);
  }

  async resultBuffers(): Promise<ArrayBuffer[]> {
    const byWorker = await Promise.all(this.prepared);
    const count = byWorker.length;
    return this.resultBytes.map(
      (bytes, index) => byWorker[index % count]?.[Math.floor(index / count)] ?? new ArrayBuffer(bytes),
    );
  }

  async close(): Promise<void> {
    this.board.dismiss();
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  /** A worker that cannot start claims no task, so the others do its share and the result is the same. */
  private start(setup: WorkerSetup): void {
    let deliver: (buffers: ArrayBuffer[]) => void = () => undefined;
    if (setup.resultBytes.length > 0) this.prepared.push(new Promise((resolve) => (deliver = resolve)));
    const worker = startKernelThread({
      onMessage: deliver,
      onError: (message) => warn(`a capfit worker thread did not start: ${message}`),
      onExit: () => deliver([]),
    });
    this.workers.push(worker);
    worker.post(setup);
  }
}
