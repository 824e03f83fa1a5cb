// One job's use of a device: its buffers, transfers and launches, each cut to fit the limits.
import { DeviceError, firstLineOf } from '../../core/errors.js';
import { lossOf } from './device.js';
import { GROUP, isCompiled, programFor, type Kernel } from './shaders.js';

/** A place in a buffer, counted in values of four bytes. */
export interface View {
  buffer: GPUBuffer;
  at: number;
}

export interface Limits {
  /** Values in a buffer. */
  values: number;
  /** Workgroups and operations in a launch, and operations of one thread where its work can be cut. */
  groups: number;
  operations: number;
  threadOperations: number;
}

export interface Launch {
  /** By the names in the shader. A view's offset goes to the field `<name>_at`. What is left out is empty, or 0. */
  buffers: Record<string, View | undefined>;
  params: Record<string, number | boolean>;
  threads: number;
  operationsPerThread: number;
}

// A display's watchdog allows about two seconds. These keep a launch near a fiftieth of that on an integrated GPU.
const LAUNCH_OPERATIONS = 2e9;
const THREAD_OPERATIONS = 4e6;
// Work that cannot be cut is refused beyond this.
export const MOST_THREAD_OPERATIONS = 1e8;
// Temporaries stay within 128 MB, however large a buffer may be.
const BLOCK_VALUES = 1 << 25;
const LARGEST_FLOAT = 1e38;
const PARAM_VALUES = 32;
const ERROR_KINDS = ['validation', 'internal', 'out-of-memory'] as const;
// GPUBufferUsage and GPUMapMode, which Node has no globals for.
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE] = [1, 4, 8, 64, 128];

export const shifted = ({ buffer, at }: View, by: number): View => ({ buffer, at: at + by });

export class Session {
  readonly limits: Limits;
  private readonly buffers = new Set<GPUBuffer>();
  private params: GPUBuffer;
  private readonly blanks: View[] = [];
  private readonly checks: Promise<GPUError | null>[] = [];
  private isWatching = false;

  constructor(
    private readonly device: GPUDevice,
    lowered: Partial<Limits> = {},
  ) {
    const { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupsPerDimension } = device.limits;
    this.limits = {
      values: Math.floor(Math.min(maxBufferSize, maxStorageBufferBindingSize, 2 ** 31) / 4),
      groups: maxComputeWorkgroupsPerDimension,
      operations: LAUNCH_OPERATIONS,
      threadOperations: THREAD_OPERATIONS,
      ...lowered,
    };
    this.params = this.create(PARAM_VALUES, UNIFORM | COPY_DST);
  }

  checkFits(values: number): void {
    if (values > this.limits.values) {
      throw new DeviceError(
        `the job needs ${4 * values} bytes in one piece, and this GPU allows ${4 * this.limits.values}`,
      );
    }
  }

  /** Zeroed. */
  allocate(values: number): View {
    this.checkFits(values);
    return { buffer: this.create(Math.max(4, values), STORAGE | COPY_SRC | COPY_DST), at: 0 };
  }

  /** `data` has a multiple of four bytes. */
  write(data: ArrayBufferView, into = this.allocate(data.byteLength / 4)): View {
    // Dawn takes no shared memory, which the picture kernels work in.
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    const plain = data.buffer instanceof ArrayBuffer ? bytes : bytes.slice();
    this.watched(() => this.device.queue.writeBuffer(into.buffer, 4 * into.at, plain as Uint8Array<ArrayBuffer>));
    return into;
  }

  free(...views: (View | undefined)[]): void {
    for (const view of views) if (view && this.buffers.delete(view.buffer)) view.buffer.destroy();
  }

  copy(pieces: [from: View, to: View, values: number][]): void {
    this.submit((encoder) => {
      for (const [from, to, values] of pieces)
        encoder.copyBufferToBuffer(from.buffer, 4 * from.at, to.buffer, 4 * to.at, 4 * values);
    });
  }

  /** Waits for all work so far, and reports any of its failures. */
  async read<Target extends ArrayBufferView>(from: View, into: Target): Promise<Target> {
    await this.readAll(from, [into]);
    return into;
  }

  /** Fills one target after another, in one transfer. Later work may overwrite `from` as soon as this returns its promise. */
  async readAll(from: View, targets: ArrayBufferView[]): Promise<void> {
    const values = targets.reduce((total, { byteLength }) => total + byteLength / 4, 0);
    const staging = { buffer: this.create(values, MAP_READ | COPY_DST), at: 0 };
    this.copy([[from, staging, values]]);
    // They are taken now, so that another read in flight cannot take this one's failures.
    const checks = this.checks.splice(0);
    await this.check(checks, await staging.buffer.mapAsync(MAP_READ).then(() => undefined, firstLineOf));
    const bytes = new Uint8Array(staging.buffer.getMappedRange());
    let at = 0;
    for (const { buffer, byteOffset, byteLength } of targets)
      new Uint8Array(buffer, byteOffset, byteLength).set(bytes.subarray(at, (at += byteLength)));
    this.free(staging);
  }

  /** Reads a temporary, and frees it. */
  async take<Target extends ArrayBufferView>(from: View, into: Target): Promise<Target> {
    await this.read(from, into);
    this.free(from);
    return into;
  }

  /** Cuts `count` items into runs, as `[first, count]`, whose temporaries of `valuesPerItem` fit. */
  *blocks(count: number, valuesPerItem: number): Generator<[number, number]> {
    yield* runsOf(count, Math.min(this.limits.values, BLOCK_VALUES) / valuesPerItem);
  }

  /** Runs a kernel that carries on where it stopped, in as few launches as its threads' time allows. */
  launchSteps(kernel: Kernel, launch: Launch, steps: number): void {
    const runs = steps > 0 ? runsOf(steps, this.limits.threadOperations / launch.operationsPerThread) : [[0, 0]];
    for (const [first, count] of runs) {
      const params = { ...launch.params, first_step: first, steps: count };
      this.launch(kernel, { ...launch, params, operationsPerThread: Math.max(1, count) * launch.operationsPerThread });
    }
  }

  isCompiled(kernel: Kernel): boolean {
    return isCompiled(this.device, kernel);
  }

  launch(kernel: Kernel, launch: Launch): void {
    this.launchInTurn([kernel], launch);
  }

  /** For kernels with the same bindings and `Params`, whose threads need no other workgroup's results. */
  launchInTurn(kernels: Kernel[], launch: Launch): void {
    this.watched(() => this.dispatch(kernels, launch));
  }

  async close(): Promise<void> {
    for (const buffer of this.buffers) this.free({ buffer, at: 0 });
    await Promise.all(this.checks.splice(0));
  }

  private dispatch(kernels: Kernel[], { buffers, params, threads, operationsPerThread }: Launch): void {
    if (operationsPerThread > MOST_THREAD_OPERATIONS) {
      throw new DeviceError('a step of this job is too long for a GPU, whose watchdog might stop it');
    }
    const { device, limits } = this;
    const programs = kernels.map((kernel) => programFor(device, kernel));
    const [{ layout, bindings, fields }] = programs;
    if (4 * fields.length > this.params.size) this.params = this.create(2 * fields.length, UNIFORM | COPY_DST);
    const entries = bindings.map(({ name, binding }) => {
      const { buffer } = buffers[name] ?? (this.blanks[binding] ??= this.allocate(0));
      return { binding, resource: { buffer } };
    });
    const group = device.createBindGroup({
      layout,
      entries: [{ binding: 0, resource: { buffer: this.params } }, ...entries],
    });
    const words = new DataView(new ArrayBuffer(4 * fields.length));
    fields.forEach(({ name, isFloat }, index) => {
      const value = Number(params[name] ?? (name.endsWith('_at') && (buffers[name.slice(0, -3)]?.at ?? 0)));
      if (isFloat) words.setFloat32(4 * index, Math.min(value, LARGEST_FLOAT), true);
      else words.setUint32(4 * index, value, true);
    });
    const groupField = fields.findIndex(({ name }) => name === 'first_group');
    const most = Math.min(limits.groups, limits.operations / (GROUP * operationsPerThread));
    for (const [first, count] of runsOf(Math.ceil(threads / GROUP), most)) {
      if (groupField >= 0) words.setUint32(4 * groupField, first, true);
      this.write(words, { buffer: this.params, at: 0 });
      // Each launch is submitted alone, so that the display gets its turn between them.
      this.submit((encoder) => {
        const pass = encoder.beginComputePass();
        pass.setBindGroup(0, group);
        for (const { pipeline } of programs) {
          pass.setPipeline(pipeline);
          pass.dispatchWorkgroups(count);
        }
        pass.end();
      });
    }
  }

  private create(values: number, usage: number): GPUBuffer {
    const buffer = this.watched(() => this.device.createBuffer({ size: 4 * values, usage }));
    this.buffers.add(buffer);
    return buffer;
  }

  private submit(record: (encoder: GPUCommandEncoder) => void): void {
    this.watched(() => {
      const encoder = this.device.createCommandEncoder();
      record(encoder);
      this.device.queue.submit([encoder.finish()]);
    });
  }

  /** WebGPU reports errors later, and only to a scope. The device may be shared, so none stays open. */
  private watched<Result>(action: () => Result): Result {
    if (this.isWatching) return action();
    this.isWatching = true;
    for (const kind of ERROR_KINDS) this.device.pushErrorScope(kind);
    try {
      return action();
    } finally {
      this.isWatching = false;
      this.checks.push(...ERROR_KINDS.map(() => this.device.popErrorScope().catch(() => null)));
    }
  }

  private async check(checks: Promise<GPUError | null>[], mapFailure?: string): Promise<void> {
    const error = (await Promise.all(checks)).find(Boolean);
    const loss = lossOf(this.device);
    if (error?.constructor.name === 'GPUOutOfMemoryError') throw new DeviceError('the GPU ran out of memory');
    if (error && !loss)
      throw new DeviceError(`the GPU refused a step (${error.message.split('\n').slice(0, 2).join(' ')})`);
    if (loss ?? mapFailure) throw new DeviceError(`the GPU was lost (${firstLineOf(loss ?? mapFailure)})`);
  }
}

/** `[first, count]` for runs of at most `most` items, and of at least one. */
export function* runsOf(total: number, most: number): Generator<[number, number]> {
  const size = Math.max(1, Math.floor(most));
  for (let first = 0; first < total; first += size) yield [first, Math.min(size, total - first)];
}
