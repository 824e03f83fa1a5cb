// `VideoKernels` in stock operations. Call these inside `tidy`.
import type { Tensor, Tensor2D, Tensor3D, Tensor4D } from '@tensorflow/tfjs-core';
import { FAINT_LOSS, LOSS_AT_CAP, LOSS_LIMIT } from '../video-constants.js';
import { roundedShares, type Grid, type LayerUpdate, type RenderJob } from '../video.js';
import { exceeds, solveEach, within } from './per-line.js';
import type { Tf } from '../../platform/tensorflow.js';

export interface TensorLayer {
  grid: Grid;
  basis: Tensor2D;
  noise: Tensor2D;
}

/** Both inputs are channels × anything. `colour` is squared. */
function compare(
  tf: Tf,
  model: Tensor,
  picture: Tensor,
): Record<'background' | 'brightness' | 'brighter' | 'colour', Tensor> {
  const channels = model.shape[0];
  const mean = (planes: Tensor): Tensor => tf.div(tf.addN(tf.unstack(planes)), channels);
  const background = tf.round(tf.clipByValue(model, 0, 255));
  const residuals = tf.sub(picture, background);
  const brighter = mean(residuals);
  return { background, brightness: mean(background), brighter, colour: mean(tf.square(tf.sub(residuals, brighter))) };
}

/** Returns the background and the levels, each as a row. */
export function renderLayer(
  tf: Tf,
  { grid, basis, noise }: TensorLayer,
  { picture, weights, cap }: RenderJob,
): Tensor2D[] {
  const shape = [grid.channels, grid.pixels];
  const model = tf.reshape(tf.matMul(tf.tensor2d(weights, [1, weights.length]), basis), shape);
  const seen = tf.tensor(Float32Array.from(picture), shape);
  const { background, brightness, brighter, colour } = compare(tf, model, seen);
  const caps = tf.unstack(noise).map((part, index) => tf.add(tf.mul(part, cap.perNoise[index]), cap.least[index]));
  const [glare, shadow] = roundedShares(cap);
  const allowance = tf.mul(tf.add(tf.mul(exceeds(tf, 0, brighter), shadow - glare), glare), brightness);
  const sum = tf.add(tf.div(tf.square(brighter), tf.add(caps[0], tf.square(allowance))), tf.div(colour, caps[1]));
  const farthest = tf.max(tf.max(tf.reshape(tf.abs(tf.sub(seen, background)), [grid.channels, -1, 16]), 2, true), 0);
  const rounded = tf.round(tf.minimum(tf.mul(sum, LOSS_AT_CAP), LOSS_LIMIT));
  const losses = tf.mul(tf.reshape(rounded, [-1, 16]), exceeds(tf, farthest, cap.quiet));
  const border: [number, number] = [1, 1];
  const padded = tf.mirrorPad(tf.reshape(losses, [grid.rows, grid.width]), [border, border], 'symmetric');
  const sums = tf.conv2d(tf.expandDims<Tensor3D>(padded, 2), tf.ones([3, 3, 1, 1]) as Tensor4D, 1, 'valid');
  // The sums are whole numbers, and the half keeps rounding in the convolution from deciding.
  const levels = tf.add(exceeds(tf, sums, 9 * FAINT_LOSS + 0.5), exceeds(tf, sums, 9 * LOSS_AT_CAP + 0.5));
  return [background, levels].map((result) => tf.reshape(result, [1, -1]));
}

/** planes × frames × count, from each array's planes of `pixels` bytes. */
function stretchOf(tf: Tf, arrays: Uint8Array[], pixels: number, first: number, count: number): Tensor {
  const planes = arrays[0].length / pixels;
  const values = new Float32Array(planes * arrays.length * count);
  for (let plane = 0, at = 0; plane < planes; plane++) {
    const start = plane * pixels + first;
    for (const bytes of arrays) values.set(bytes.subarray(start, start + count), count * at++);
  }
  return tf.tensor(values, [planes, arrays.length, count]);
}

/** The new basis (rank × channels × count) and noise (2 × count) of `count` pixels from `first` on. */
function learnStretch(
  tf: Tf,
  { grid, basis, noise }: TensorLayer,
  update: LayerUpdate,
  first: number,
  count: number,
): Tensor[] {
  const { pixels, channels } = grid;
  const { rows: rank, cols: frames } = update.weights;
  const weights = tf.tensor2d(update.weights.data, [rank, frames]);
  const pictures = stretchOf(tf, update.pictures, pixels, first, count);
  const kept = tf.reshape(within(tf, stretchOf(tf, update.masks, pixels, first, count), 0), [frames, count]);

  const pairs = tf.reshape(tf.mul(tf.expandDims(weights, 0), tf.expandDims(weights, 1)), [rank * rank, frames]);
  const penalties = Float32Array.from({ length: rank * rank }, (_, at) =>
    at % (rank + 1) === 0 ? update.stiffness[at % rank] + update.shrinkage[at % rank] : 0,
  );
  const normal = tf.reshape(tf.add(tf.transpose(tf.matMul(pairs, kept)), tf.tensor1d(penalties)), [count, rank, rank]);
  const old = tf.slice(tf.reshape(basis, [rank, channels, pixels]), [0, 0, first], [rank, channels, count]);
  const sums = tf.stack(
    tf.unstack(pictures).map((plane) => tf.matMul(weights, tf.mul(plane, kept))),
    1,
  );
  const sides = tf.add(sums, tf.mul(old, tf.tensor(update.stiffness, [rank, 1, 1])));
  const solved = tf.transpose(solveEach(tf, normal, tf.transpose(sides, [2, 0, 1])), [1, 2, 0]);

  const model = tf.stack(tf.unstack(solved, 1).map((plane) => tf.matMul(tf.transpose(weights), plane)));
  const { brighter, colour } = compare(tf, model, pictures);
  const total = (values: Tensor): Tensor => tf.matMul(tf.ones([1, frames]), values);
  const squares = tf.concat([tf.square(brighter), colour].map((part) => total(tf.mul(part, kept))));
  const remembered = tf.mul(tf.slice(noise, [0, first], [2, count]), update.noiseMemory);
  return [solved, tf.div(tf.add(squares, remembered), tf.add(total(kept), update.noiseMemory))];
}

/** Returns the new basis and noise. Pixels go through in stretches of about `blockValues` values. */
export function learnLayer(tf: Tf, layer: TensorLayer, update: LayerUpdate, blockValues: number): Tensor2D[] {
  const { pixels, channels } = layer.grid;
  const { rows: rank, cols: frames } = update.weights;
  const size = Math.ceil(blockValues / (frames * channels + rank * rank));
  const stretches: Tensor[][] = [];
  for (let first = 0; first < pixels; first += size) {
    stretches.push(tf.tidy(() => learnStretch(tf, layer, update, first, Math.min(size, pixels - first))));
  }
  return [layer.basis, layer.noise].map((old, part) =>
    tf.reshape(
      tf.concat(
        stretches.map((stretch) => stretch[part]),
        -1,
      ),
      old.shape,
    ),
  );
}
