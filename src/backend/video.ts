// The kernels of video. They work on pictures: a plane of bytes per channel, with padded rows.
import type { Matrix } from '../core/matrix.js';
import type { DeviceMatrix } from './device-matrix.js';
import { SHARE_STEPS } from './video-constants.js';

export interface Grid {
  columns: number;
  rows: number;
  /** Bytes from one row to the next: `columns`, rounded up to a multiple of 16. */
  width: number;
  /** width × rows */
  pixels: number;
  channels: 1 | 3;
}

/**
 * A model of pictures. A background is weights × basis, as bytes. A residual about it has two parts: brightness, its
 * mean over the channels, and colour, its standard deviation over them.
 */
export interface Layer {
  grid: Grid;
  /** rank × (channels × pixels) */
  basis: DeviceMatrix;
  /** 2 × pixels: the mean square of the residuals in brightness, and in colour. */
  noise: DeviceMatrix;
}

/**
 * A pixel's squared cap in each part is `least + perNoise × noise`. In brightness it also gains the square of a share of
 * the background's brightness: `glare` where the pixel is brighter than that, and `shadow` where it is darker.
 * Those two are rounded as SHARE_STEPS says.
 */
export interface PixelCap {
  perNoise: [brightness: number, colour: number];
  /** Must be positive. */
  least: [brightness: number, colour: number];
  glare: number;
  shadow: number;
  /** A whole number below 128. Where no residual of 16 pixels in a row exceeds it, their losses are 0, which saves time. */
  quiet: number;
}

export function roundedShares({ glare, shadow }: PixelCap): number[] {
  return [glare, shadow].map((share) => Math.round(share * SHARE_STEPS) / SHARE_STEPS);
}

export interface RenderJob {
  picture: Uint8Array;
  weights: Float32Array;
  cap: PixelCap;
  /** Says that the rendering already holds the background of this layer and these weights, so it need not be drawn. */
  isDrawn?: boolean;
}

export interface Rendering {
  /** A picture. */
  background: Uint8Array;
  /** One plane. */
  levels: Uint8Array;
}

export interface LayerUpdate {
  pictures: Uint8Array[];
  /** A plane for each picture. Only the pixels where it is 0 count. */
  masks: Uint8Array[];
  /** rank × pictures */
  weights: Matrix<Float32Array>;
  /** Per component, the penalty on the square of its change, which must be positive, and on its own square. */
  stiffness: number[];
  shrinkage: number[];
  /** The old noise counts as so many pictures. Must be positive. */
  noiseMemory: number;
}

export interface VideoKernels {
  /**
   * Writes the background and the levels. A pixel's loss is the sum over both parts of its
   * squared residual over its squared cap, times LOSS_AT_CAP, rounded, and at most LOSS_LIMIT. Its level is 2 if the mean
   * loss of the 3 × 3 pixels around it exceeds LOSS_AT_CAP, 1 if FAINT_LOSS, else 0.
   */
  render(layer: Layer, job: RenderJob, into: Rendering): Promise<void>;
  /** Moves each pixel's basis, in place, to its penalised least squares, and blends the new residuals into its noise. */
  learn(layer: Layer, update: LayerUpdate): Promise<void>;
}

/** The products of each pair of weights k ≤ l, as pairs × pictures. Summed under a mask, they are a normal matrix. */
export function weightProducts({ data, rows, cols }: Matrix<Float32Array>): Float32Array {
  const products = new Float32Array(((rows * (rows + 1)) / 2) * cols);
  for (let k = 0, at = 0; k < rows; k++) {
    for (let l = k; l < rows; l++)
      for (let t = 0; t < cols; t++) products[at++] = data[k * cols + t] * data[l * cols + t];
  }
  return products;
}
