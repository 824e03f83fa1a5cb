// One job's use of a device: its buffers, transfers and launches, each cut to fit the limits.
import { bytesOf } from '../../core/bytes.js';
import { DeviceError } from '../../core/errors.js';
import { Commands, type View } from './commands.js';
import { GROUP, isCompiled, programFor, type Kernel } from './shaders.js';

export type { View };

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

// A display's watchdog allows about two seconds. These keep a launch near a twelfth of that on an integrated GPU.
const LAUNCH_OPERATIONS = 8e9;
const THREAD_OPERATIONS = 4e6;
// Work that cannot be cut is refused beyond this.
export const MOST_THREAD_OPERATIONS = 2e7;
/** About so many threads keep a large card busy. */
export const FULL_DEVICE_THREADS = 1 << 15;
// Temporaries stay within 128 MB, however large a buffer may be.
const BLOCK_VALUES = 1 << 25;
const LEAST_VALUES = 4;
const LARGEST_FLOAT = 1e38;

export const shifted = ({ buffer, at }: View, by: number): View => ({ buffer, at: at + by });

export class Session {
  readonly limits: Limits;
  private readonly commands: Commands;
  private readonly blanks: View[] = [];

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
    this.commands = new Commands(device, this.limits.values);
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
    return { buffer: this.commands.allocate(Math.max(LEAST_VALUES, values)), at: 0 };
  }

  /** `data` has a multiple of four bytes. */
  write(data: ArrayBufferView, into?: View): View {
    this.checkFits(data.byteLength / 4);
    into ??= { buffer: this.commands.create(Math.max(LEAST_VALUES, data.byteLength / 4)), at: 0 };
    // Dawn takes no shared memory, which the picture kernels work in.
    const bytes = bytesOf(data);
    this.commands.write((data.buffer instanceof ArrayBuffer ? bytes : bytes.slice()) as Uint8Array<ArrayBuffer>, into);
    return into;
  }

  free(...views: (View | undefined)[]): void {
    for (const view of views) if (view) this.commands.free(view.buffer);
  }

  copy(from: View, to: View, values: number): void {
    this.commands.copy(from, to, values);
  }

  /** Waits for all work so far, and reports any of its failures. */
  async read<Target extends ArrayBufferView>(from: View, into: Target): Promise<Target> {
    await this.readAll(from, [into]);
    return into;
  }

  /** Fills one target after another. Later work may overwrite or free `from` as soon as this returns its promise. */
  readAll(from: View, targets: ArrayBufferView[]): Promise<void> {
    return this.commands.read(from, targets);
  }

  /** Reads a temporary, and frees it. */
  take<Target extends ArrayBufferView>(from: View, into: Target): Promise<Target> {
    const reading = this.read(from, into);
    this.free(from);
    return reading;
  }

  /** Cuts `count` items into runs, as `[first, count]`, whose temporaries of `valuesPerItem` fit. */
  *blocks(count: number, valuesPerItem: number): Generator<[number, number]> {
    yield* runsOf(count, Math.min(this.limits.values, BLOCK_VALUES) / valuesPerItem);
  }

  /** Runs a kernel that carries on where it stopped. It is cut by steps first, so that each launch can fill the device. */
  launchSteps(kernel: Kernel, launch: Launch, steps: number, firstStep = 0): void {
    const { operations, threadOperations } = this.limits;
    const perThread = Math.min(threadOperations, operations / Math.min(launch.threads, FULL_DEVICE_THREADS));
    for (const [first, count] of steps > 0 ? runsOf(steps, perThread / launch.operationsPerThread) : [[0, 0]]) {
      const params = { ...launch.params, first_step: firstStep + first, steps: count };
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
  launchInTurn(kernels: Kernel[], { buffers, params, threads, operationsPerThread }: Launch): void {
    if (operationsPerThread > MOST_THREAD_OPERATIONS) {
      throw new DeviceError('a step of this job is too long for a GPU, whose watchdog might stop it');
    }
    const { limits, commands } = this;
    commands.scopes.open();
    const programs = kernels.map((kernel) => programFor(this.device, kernel));
    const [{ bindings, fields }] = programs;
    const entries = bindings.map(({ name, binding }) => {
      const { buffer } = buffers[name] ?? (this.blanks[binding] ??= this.allocate(0));
      return { binding, resource: { buffer } };
    });
    const words = new Uint32Array(fields.length);
    const floats = new Float32Array(words.buffer);
    fields.forEach(({ name, isFloat }, index) => {
      const value = Number(params[name] ?? (name.endsWith('_at') && (buffers[name.slice(0, -3)]?.at ?? 0)));
      if (isFloat) floats[index] = Math.min(value, LARGEST_FLOAT);
      else words[index] = value;
    });
    const groupField = fields.findIndex(({ name }) => name === 'first_group');
    const perGroup = GROUP * operationsPerThread;
    const total = Math.ceil(threads / GROUP);
    // Even parts, as a small last one would leave the device idle.
    const parts = Math.ceil(total / Math.max(1, Math.floor(Math.min(limits.groups, limits.operations / perGroup))));
    for (const [first, groups] of runsOf(total, Math.ceil(total / parts))) {
      if (groupField >= 0) words[groupField] = first;
      commands.dispatch({ programs, entries, params: words.slice(), groups, operations: groups * perGroup });
    }
  }

  close(): Promise<void> {
    return this.commands.close();
  }
}

/** `[first, count]` for runs of at most `most` items, and of at least one. */
export function* runsOf(total: number, most: number): Generator<[number, number]> {
  const size = Math.max(1, Math.floor(most));
  for (let first = 0; first < total; first += size) yield [first, Math.min(size, total - first)];
}
