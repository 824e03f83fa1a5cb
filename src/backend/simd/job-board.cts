// How threads share a kernel call. The main thread posts a job and every thread, itself included, takes tasks from it
// until none is left. So work starts before the workers have booted, and a slow core takes less.
// This file and worker.cts are CommonJS because a thread loads that faster.

/** The kernels that threads can share. A job names its kernel by its place in this list. */
const NAMES = [
  'classify',
  'convert',
  'convolve',
  'grade',
  'gram',
  'lasso',
  'learn',
  'outliers',
  'pairs',
  'posterior',
  'predict',
  'product',
  'project',
  'regress',
  'render',
  'shrink',
  'transpose',
] as const;
export type KernelName = (typeof NAMES)[number];
type Kernels = Record<KernelName, (...args: number[]) => void>;

interface Job {
  kernel: KernelName;
  items: number;
  itemsPerTask: number;
  /** Thread t has `scratchBytes` bytes at `scratch + t × scratchBytes`. */
  scratch: number;
  scratchBytes: number;
  args: number[];
}

// The counters' places, a cache line apart.
const UNCLAIMED = 0;
const UNFINISHED = 16;
const FAILED = 32;
const COUNTER_BYTES = 256;
const HEADER = 7;
const MAX_ARGS = 25;
export const BOARD_BYTES = COUNTER_BYTES + 8 * (HEADER + MAX_ARGS);
// Jobs follow each other within microseconds, and waking a sleeping thread takes far longer.
const SPINS = 50_000;

export class JobBoard {
  private readonly counters: Int32Array;
  private readonly fields: Float64Array;
  private readonly kernels: Kernels;
  private knownBytes = 0;

  constructor(
    module: WebAssembly.Module,
    private readonly memory: WebAssembly.Memory,
    private readonly thread: number,
    shared: ArrayBufferLike,
    private readonly maySleep = true,
  ) {
    this.kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels;
    this.counters = new Int32Array(shared, 0, COUNTER_BYTES / 4);
    this.fields = new Float64Array(shared, COUNTER_BYTES);
  }

  /** Runs a job to its end, with whichever workers are serving. */
  run({ kernel, items, itemsPerTask, scratch, scratchBytes, args }: Job): void {
    const tasks = Math.ceil(items / itemsPerTask);
    if (tasks <= 1) return this.kernels[kernel](scratch, 0, items, ...args);

    const memoryBytes = this.memory.buffer.byteLength;
    this.fields.set([NAMES.indexOf(kernel), items, itemsPerTask, scratch, scratchBytes, memoryBytes, args.length]);
    this.fields.set(args, HEADER);
    Atomics.store(this.counters, UNFINISHED, tasks);
    Atomics.store(this.counters, UNCLAIMED, tasks);
    Atomics.notify(this.counters, UNCLAIMED);
    this.takeTasks();
    for (let left; (left = Atomics.load(this.counters, UNFINISHED)) > 0;) this.waitWhile(UNFINISHED, left);
    if (Atomics.exchange(this.counters, FAILED, 0)) throw new Error(`the ${kernel} kernel trapped`);
  }

  /** A worker's loop: it waits for tasks and runs them, until `dismiss`. */
  serve(): void {
    while (Atomics.load(this.counters, UNCLAIMED) >= 0) {
      this.waitWhile(UNCLAIMED, 0);
      this.takeTasks();
    }
  }

  /** Wakes the workers and ends their loops, as a browser takes seconds to terminate a thread that is asleep. */
  dismiss(): void {
    Atomics.store(this.counters, UNCLAIMED, -1);
    Atomics.notify(this.counters, UNCLAIMED);
  }

  private waitWhile(counter: number, value: number): void {
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(this.counters, counter) !== value) return;
    if (this.maySleep) Atomics.wait(this.counters, counter, value);
  }

  private takeTasks(): void {
    for (let left; (left = Atomics.load(this.counters, UNCLAIMED)) > 0;) {
      if (Atomics.compareExchange(this.counters, UNCLAIMED, left, left - 1) !== left) continue;
      try {
        this.runTask(left);
      } catch {
        Atomics.store(this.counters, FAILED, 1);
      }
      if (Atomics.sub(this.counters, UNFINISHED, 1) === 1) Atomics.notify(this.counters, UNFINISHED);
    }
  }

  /** The fields are read only after a claim: the job cannot be replaced while one of its tasks is unfinished. */
  private runTask(ticket: number): void {
    const [kernel, items, itemsPerTask, scratch, scratchBytes, memoryBytes, argCount] = this.fields;
    if (memoryBytes > this.knownBytes) {
      // Growing by nothing makes this thread see what another thread has grown.
      this.memory.grow(0);
      this.knownBytes = memoryBytes;
    }
    const begin = (Math.ceil(items / itemsPerTask) - ticket) * itemsPerTask;
    const end = Math.min(items, begin + itemsPerTask);
    const args = this.fields.subarray(HEADER, HEADER + argCount);
    this.kernels[NAMES[kernel]](scratch + this.thread * scratchBytes, begin, end, ...args);
  }
}
