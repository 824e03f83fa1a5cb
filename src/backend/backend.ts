// The interface that `simd`, `tensor` and `webgpu` implement. docs/kernels.md says how to add to it.
import type { Floats, Matrix } from '../core/matrix.js';
import type { DescentKernels } from './descent.js';
import type { DeviceMatrix } from './device-matrix.js';
import type { FactorKernels } from './factors.js';
import type { ImageSize, PictureKernels } from './host/picture-kernels.js';
import type { LineKernels } from './lines.js';
import type { NetworkKernels } from './network.js';
import type { FindOutliers } from './outliers.js';
import type { PatchKernels } from './patches.js';
import type { StackDevice } from './program/stack.js';
import type { Restorer } from './restoration.js';
import type { VideoKernels } from './video.js';

export type { DeviceMatrix } from './device-matrix.js';
export { VALUE_LIMIT } from './float32-limits.js';
export type { Lines, LineSummary, StepRule } from './lines.js';

export type BackendName = 'simd' | 'tensor' | 'webgpu';
export type BackendChoice = 'auto' | BackendName;

/**
 * The kernels. Each does a whole step for all lines, and its result does not depend on the number of threads. Apart from
 * `lasso` and `descend`, one may be called before the last has resolved: they run in order, and a device answers all in one round trip.
 */
export interface Backend
  extends LineKernels, FactorKernels, DescentKernels, VideoKernels, PatchKernels, NetworkKernels {
  /** For reports. Callers ask for the capabilities below, and never test it. */
  readonly name: BackendName;
  /** Whether any step may fail, as a GPU's does, so that the job may have to start again from its input. */
  readonly canFail: boolean;
  /** About how many values to download at a time. */
  readonly transferValues: number;
  /** The share of all its memory that a matrix would take, where that is known in advance. */
  shareFor?(rows: number, cols: number): number;
  /** Runs stack programs in float32. A back end without one leaves them to the float64 kernels. */
  readonly stacks?: StackDevice;
  /** Keeps a picture's planes on the device. Without one, the host works on them between the kernels. */
  readonly restorer?: Restorer;
  /** The CPU, for a part of the job that is too small to repay a device's round trips. It closes with this back end. */
  onHost?(): Backend | undefined;

  /** Copies `matrix × gain` to the device. */
  upload(matrix: Matrix<Floats | Uint8Array>, gain?: number): DeviceMatrix;
  /** Makes a matrix of zeros on the device. */
  zeros(rows: number, cols: number): DeviceMatrix;
  /** Copies a matrix to the host, into the start of `into` if that is given. */
  download(matrix: DeviceMatrix, into?: Float32Array): Promise<Float32Array>;
  release(...matrices: DeviceMatrix[]): void;

  transpose(matrix: DeviceMatrix): DeviceMatrix;
  /** The rows of `top`, then those of `bottom`. */
  stack(top: DeviceMatrix, bottom: DeviceMatrix): DeviceMatrix;
  pickRows(matrix: DeviceMatrix, rows: ArrayLike<number>): DeviceMatrix;
  /** matrix × matrixᵀ, after each column is multiplied by its gain (1 × cols) if there are any. */
  gram(matrix: DeviceMatrix, gains?: DeviceMatrix): Promise<Matrix<Float64Array>>;
  /** weightsᵀ × basis, or `count` of its rows from `first` on. */
  product(weights: DeviceMatrix, basis: DeviceMatrix, first?: number, count?: number): DeviceMatrix;

  /** The kernels on the bytes of frames of this size. They run on the CPU, and are closed with the back end. */
  openPictures(size: ImageSize, factor: number): PictureKernels;
  /** Only the CPU has it. */
  findOutliers?: FindOutliers;

  /** The zeroed host buffers that the workload asked for. */
  resultBuffers(): Promise<ArrayBuffer[]>;
  /** Frees every matrix and stops every thread. */
  close(): Promise<void>;
}

/** What `tensor` or `webgpu` computes on. */
export interface Device {
  /** The same object for as long as the device is the same. */
  identity: object;
  /** Names it in a message. */
  label: string;
  /** Says that it is the CPU, where the user has set up for a GPU. */
  warning?: string;
  open(workload: Workload): Backend;
}

/** What a job tells a back end about itself before it starts. */
export interface Workload {
  /** The number of values that the job will pass over. Threads start only where they can repay their start-up. */
  values: number;
  /** The rows and columns of its matrix. Each takes room, however short it is. */
  lines?: number;
  /** Sizes of the job's large results. Fresh memory is slow to touch, so an idle thread may prepare it. */
  resultBytes?: number[];
  /** With this, `auto` may try a GPU. That can fail at any step, so the job must be able to start again from nothing. */
  job?: { kind: JobKind; size: number };
}

/** The size of such a job is, in this order, its entries, its pixels, or the values of all its problems. */
export type JobKind = 'decompose' | 'inpaint' | 'batch';
