// What a job has asked of a device since its last read. It all goes in one encoder, and the reads that are asked for before
// the job waits share one round trip.
import { bytesOf } from '../../core/bytes.js';
import { ErrorScopes } from './error-scopes.js';
import type { Program } from './shaders.js';

/** A place in a buffer, counted in values of four bytes. */
export interface View {
  buffer: GPUBuffer;
  at: number;
}

interface Dispatch {
  /** They run in turn, with the same bindings and `Params`. */
  programs: Program[];
  entries: { binding: number; resource: { buffer: GPUBuffer } }[];
  params: Uint32Array;
  groups: number;
  operations: number;
}

interface Copy {
  from: View;
  /** Absent for a read, which goes to the next place in the trip's buffer. */
  to?: View;
  values: number;
}

type Step = Dispatch | Copy | { clear: GPUBuffer };

interface Read {
  targets: ArrayBufferView[];
  resolve(): void;
  reject(error: unknown): void;
}

// A watchdog may time a whole submission, so a long one goes early. This is about a fifth of its two seconds on an integrated GPU.
const SUBMITTED_OPERATIONS = 2e10;
// So does one that holds back this much freed memory.
const RETIRED_BYTES = 1 << 29;
// Each launch's `Params` start at a multiple of this many values, as every device allows.
const PARAM_ALIGNMENT = 64;
// GPUBufferUsage and GPUMapMode, which Node has no globals for.
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE] = [1, 4, 8, 64, 128];

const alignedLength = ({ params }: Dispatch): number => Math.ceil(params.length / PARAM_ALIGNMENT) * PARAM_ALIGNMENT;

export class Commands {
  readonly scopes: ErrorScopes;
  private readonly buffers = new Set<GPUBuffer>();
  private steps: Step[] = [];
  private reads: Read[] = [];
  private readValues = 0;
  private operations = 0;
  /** The buffers that the waiting steps use, and those of them that have been freed since. */
  private readonly used = new Set<GPUBuffer>();
  private retired: GPUBuffer[] = [];
  private readonly trips = new Set<Promise<void>>();

  /** No buffer has more than `mostValues`. */
  constructor(
    private readonly device: GPUDevice,
    private readonly mostValues: number,
  ) {
    this.scopes = new ErrorScopes(device, () => this.reads.length > 0 && this.submit());
  }

  /** A buffer of zeros that no waiting step uses. */
  create(values: number, usage = STORAGE | COPY_SRC | COPY_DST): GPUBuffer {
    this.scopes.open();
    const buffer = this.device.createBuffer({ size: 4 * values, usage });
    this.buffers.add(buffer);
    return buffer;
  }

  /** A buffer of zeros. It is a freed one if that fits, so that a loop's temporaries do not pile up. */
  allocate(values: number): GPUBuffer {
    const spare = this.retired.findIndex(({ size }) => size === 4 * values);
    if (spare < 0) return this.create(values);
    const [clear] = this.retired.splice(spare, 1);
    this.steps.push({ clear });
    return clear;
  }

  free(buffer: GPUBuffer): void {
    if (!this.used.has(buffer)) return this.destroy(buffer);
    if (!this.retired.includes(buffer)) this.retired.push(buffer);
    if (this.retired.reduce((total, { size }) => total + size, 0) > RETIRED_BYTES) this.submit();
  }

  write(bytes: Uint8Array<ArrayBuffer>, to: View): void {
    this.scopes.open();
    if (!this.used.has(to.buffer)) return this.device.queue.writeBuffer(to.buffer, 4 * to.at, bytes);
    // The queue would write before the waiting steps run.
    const from = { buffer: this.create(bytes.length / 4), at: 0 };
    this.write(bytes, from);
    this.copy(from, to, bytes.length / 4);
    this.free(from.buffer);
  }

  copy(from: View, to: View, values: number): void {
    this.used.add(from.buffer).add(to.buffer);
    this.steps.push({ from, to, values });
  }

  dispatch(dispatch: Dispatch): void {
    const isFull = (this.steps.length + 1) * alignedLength(dispatch) > this.mostValues;
    if (this.operations > 0 && (isFull || this.operations + dispatch.operations > SUBMITTED_OPERATIONS)) this.submit();
    for (const { resource } of dispatch.entries) this.used.add(resource.buffer);
    this.operations += dispatch.operations;
    this.steps.push(dispatch);
  }

  read(from: View, targets: ArrayBufferView[]): Promise<void> {
    const values = targets.reduce((total, { byteLength }) => total + byteLength / 4, 0);
    if (this.readValues > 0 && this.readValues + values > this.mostValues) this.submit();
    this.scopes.open();
    this.used.add(from.buffer);
    this.steps.push({ from, values });
    this.readValues += values;
    return new Promise((resolve, reject) => this.reads.push({ targets, resolve, reject }));
  }

  /** Work that nobody has read is dropped. */
  async close(): Promise<void> {
    if (this.reads.length > 0) this.submit();
    await Promise.all(this.trips);
    this.steps = [];
    for (const buffer of this.buffers) this.destroy(buffer);
    await this.scopes.check(Promise.resolve()).catch(() => undefined);
  }

  private destroy(buffer: GPUBuffer): void {
    if (this.buffers.delete(buffer)) buffer.destroy();
  }

  private submit(): void {
    const { steps, reads, readValues, retired } = this;
    [this.steps, this.reads, this.retired, this.readValues, this.operations] = [[], [], [], 0, 0];
    this.used.clear();
    if (reads.length === 0) this.encodeAll(steps);
    else {
      const trip = this.collect(steps, reads, readValues).finally(() => this.trips.delete(trip));
      this.trips.add(trip);
    }
    for (const buffer of retired) this.destroy(buffer);
  }

  private encodeAll(steps: Step[], staging?: GPUBuffer): void {
    const { device } = this;
    const params = this.writeParams(steps.filter((step) => 'programs' in step));
    const encoder = device.createCommandEncoder();
    let pass: GPUComputePassEncoder | undefined;
    let [paramsAt, readAt] = [0, 0];
    for (const step of steps) {
      if ('programs' in step) {
        pass ??= encoder.beginComputePass();
        this.encode(pass, step, { buffer: params, offset: 4 * paramsAt, size: 4 * alignedLength(step) });
        paramsAt += alignedLength(step);
        continue;
      }
      pass = void pass?.end();
      if ('clear' in step) encoder.clearBuffer(step.clear);
      else {
        const { from, to = { buffer: staging as GPUBuffer, at: readAt }, values } = step;
        encoder.copyBufferToBuffer(from.buffer, 4 * from.at, to.buffer, 4 * to.at, 4 * values);
        if (!step.to) readAt += values;
      }
    }
    pass?.end();
    device.queue.submit([encoder.finish()]);
    this.destroy(params);
  }

  private writeParams(dispatches: Dispatch[]): GPUBuffer {
    const words = new Uint32Array(dispatches.reduce((total, dispatch) => total + alignedLength(dispatch), 0));
    let at = 0;
    for (const dispatch of dispatches) {
      words.set(dispatch.params, at);
      at += alignedLength(dispatch);
    }
    const buffer = this.create(words.length, UNIFORM | COPY_DST);
    if (at > 0) this.device.queue.writeBuffer(buffer, 0, words);
    return buffer;
  }

  private encode(
    pass: GPUComputePassEncoder,
    { programs, entries, groups }: Dispatch,
    resource: GPUBufferBinding,
  ): void {
    const [{ layout }] = programs;
    pass.setBindGroup(0, this.device.createBindGroup({ layout, entries: [{ binding: 0, resource }, ...entries] }));
    for (const { pipeline } of programs) {
      pass.setPipeline(pipeline);
      pass.dispatchWorkgroups(groups);
    }
  }

  private async collect(steps: Step[], reads: Read[], values: number): Promise<void> {
    try {
      const staging = this.create(values, MAP_READ | COPY_DST);
      this.encodeAll(steps, staging);
      await this.scopes.check(staging.mapAsync(MAP_READ));
      const bytes = new Uint8Array(staging.getMappedRange());
      let at = 0;
      for (const target of reads.flatMap(({ targets }) => targets))
        bytesOf(target).set(bytes.subarray(at, (at += target.byteLength)));
      this.destroy(staging);
      for (const { resolve } of reads) resolve();
    } catch (error) {
      for (const { reject } of reads) reject(error);
    }
  }
}
