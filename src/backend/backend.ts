import type { Floats, Matrix } from '../core/matrix.js';
import { VALUE_LIMIT } from './line-constants.js';
import type { FactorKernels } from './factors.js';
import type { NetworkKernels } from './network.js';
import type { FindOutliers } from './outliers.js';
import type { PatchKernels } from './patches.js';
import type { RegressionKernels } from './problems.js';
import type { StackDevice } from './program/stack.js';
import type { Restorer } from './restoration.js';
import type { VideoKernels } from './video.js';

export type BackendName = 'simd' | 'tensor' | 'webgpu';
export type BackendChoice = 'auto' | BackendName;

/** A float32 matrix that lives on a back end, until it is released or the back end is closed. */
export interface DeviceMatrix {
  readonly rows: number;
  readonly cols: number;
}

/**
 * Many regressions on one matrix: line i of `data` is modelled as Σₖ weights[k, i] × basis[k]. The same model seen
 * from the other side is the transposed data with `basis` and `weights` exchanged.
 */
export interface Lines {
  /** lines × entries; NaN is a missing entry. */
  data: DeviceMatrix;
  /** rank × entries */
  basis: DeviceMatrix;
  /** rank × lines */
  weights: DeviceMatrix;
}

/** Which entries of a line are inliers: those with |residual × gain| ≤ max(cap, widening × the line's spread). */
export interface CapRule {
  cap: number;
  /** 1 × entries, all ones if absent. NaN makes the entry missing in every line. */
  gains?: DeviceMatrix;
  /**
   * Asks for each line's spread: the |residual × gain| reached by `rank` of its entries (which any fit can match) and
   * by this share of the others, rounded down to 8 significant bits.
   */
  share?: number;
  widening?: number;
}

export interface StepRule extends CapRule {
  /** So many leading weights stay as they are. With all of them frozen, the call only measures. */
  frozen?: number;
}

/** One value per line, of the residuals before the step. */
export interface LineSummary {
  observed: Float32Array;
  inliers: Float32Array;
  /** Outliers within twice the line's cap. */
  nearOutliers: Float32Array;
  /** The inliers' sum of squares. */
  squares: Float32Array;
  /** How far the step lowers `squares`. */
  fall: Float32Array;
  spread: Float32Array;
}

export const SUMMARY_FIELDS = ['observed', 'inliers', 'nearOutliers', 'squares', 'fall', 'spread'] as const;

/** Reads a matrix with a row per field of the summary. */
export function summaryFromRows(values: Float32Array): LineSummary {
  const lines = values.length / SUMMARY_FIELDS.length;
  const [observed, inliers, nearOutliers, squares, fall, spread] = SUMMARY_FIELDS.map((_, field) =>
    values.subarray(field * lines, (field + 1) * lines),
  );
  return { observed, inliers, nearOutliers, squares, fall, spread };
}

/** Residual (i, j) is divided by max(cap, lineScales[i] × entryScales[j]); a result beyond ±1, or NaN, counts as 0. */
export interface ScaleRule {
  /** Must be positive. */
  cap: number;
  lineScales: DeviceMatrix;
  entryScales: DeviceMatrix;
}

export interface Projection {
  /** probes × lines */
  products: DeviceMatrix;
  /** products × productsᵀ */
  gram: Matrix<Float64Array>;
  /** Each line's sum of squared standardised residuals. */
  squares: Float32Array;
}

export { VALUE_LIMIT };

export function isWithinLimit(values: Float32Array): boolean {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > VALUE_LIMIT) return false;
  return true;
}

export function limitedFloats(data: Floats | Uint8Array, gain: number): Float32Array {
  const values = new Float32Array(data.length);
  for (let i = 0; i < values.length; i++) {
    const value = data[i] * gain;
    values[i] = Math.abs(value) > VALUE_LIMIT && Number.isFinite(data[i]) ? Math.sign(value) * VALUE_LIMIT : value;
  }
  return values;
}

/**
 * The kernels. Each does a whole step for all lines, and its result does not depend on the number of threads. Apart from
 * `lasso` and `descend`, one may be called before the last has resolved: they run in order, and a device answers all in one round trip.
 */
export interface Backend extends FactorKernels, RegressionKernels, VideoKernels, PatchKernels, NetworkKernels {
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

  /** Picks each line's inliers by its present residuals, and moves its weights, in place, to their least squares. */
  regress(lines: Lines, rule: StepRule): Promise<LineSummary>;
  /** Multiplies the standardised residuals by the rows of `probes` (count × entries), without storing the residuals. */
  project(lines: Lines, rule: ScaleRule, probes: DeviceMatrix): Promise<Projection>;

  /** Only the CPU has it. */
  findOutliers?: FindOutliers;

  /** The zeroed host buffers that the workload asked for. */
  resultBuffers(): Promise<ArrayBuffer[]>;
  /** Frees every matrix and stops every thread. */
  close(): Promise<void>;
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

/** Their sizes are in entries, in pixels, and in the values of all problems. */
export type JobKind = 'decompose' | 'inpaint' | 'batch';
