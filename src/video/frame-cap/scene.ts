// What the frame model learns from its sample: a basis for every value, and how much each varies about it.
import type { Backend, DeviceMatrix } from '../../backend/backend.js';
import { zeros, type Matrix } from '../../core/matrix.js';
import type { Run } from '../../core/run.js';
import { leastSquares, stepWith } from '../../lowrank/gained-steps.js';
import { nearestToMedian } from '../median-weights.js';
import { sliceValues } from './sample.js';

/** A model of the sampled frames' probe values. */
export interface SampleFit {
  /** rank × sampled frames */
  weights: DeviceMatrix;
  /** A gain per sampled frame for judging residuals; NaN for a frame that the model leaves out. */
  gains: Float32Array;
}

export interface FrameScene {
  /** rank × values */
  basis: Matrix<Float32Array>;
  /** Per value, the standard deviation of its noise. */
  noise: Float32Array;
  /** The weights of the frame in median light. */
  medianWeights: Float32Array;
}

const STRIP_VALUES = 1 << 19;
// A low quantile, so that a lane which is busy for half of the time still shows the road's noise.
const NOISE_SHARE = 0.3;
// For normal noise, σ over that quantile of the absolute residuals.
const SIGMA_PER_NOISE_QUANTILE = 2.595;

/** Extends the fit from the probes to every value, a strip at a time, so that the sample never becomes floats whole. */
export async function extendFit(backend: Backend, frames: Uint8Array[], fit: SampleFit, run: Run): Promise<FrameScene> {
  const values = frames[0].length;
  const rank = fit.weights.rows;
  const basis = new Float32Array(rank * values);
  const noise = new Float32Array(values);
  const width = Math.min(values, Math.ceil(STRIP_VALUES / frames.length));
  const buffer = new Uint8Array(width * frames.length);
  for (let first = 0; first < values; first += width) {
    const count = Math.min(width, values - first);
    const byFrame = backend.upload(sliceValues(frames, first, count, buffer));
    const lines = { data: backend.transpose(byFrame), basis: fit.weights, weights: backend.upload(zeros(rank, count)) };
    await leastSquares(backend, lines, fit.gains);
    const { spread } = await stepWith(backend, lines, fit.gains, { cap: 0, share: NOISE_SHARE, frozen: rank });
    for (let i = 0; i < count; i++) noise[first + i] = SIGMA_PER_NOISE_QUANTILE * spread[i];

    const fitted = await backend.download(lines.weights);
    for (let k = 0; k < rank; k++) basis.set(fitted.subarray(k * count, (k + 1) * count), k * values + first);
    backend.release(byFrame, lines.data, lines.weights);
    await run.checkpoint({ stage: 'learning', done: first + count, total: values });
  }

  const weights = await backend.download(fit.weights);
  const byFrame = frames.map((_, frame) => new Float32Array(rank).map((_, k) => weights[k * frames.length + frame]));
  const medianWeights = nearestToMedian(byFrame.filter((_, frame) => !Number.isNaN(fit.gains[frame])));
  return { basis: { data: basis, rows: rank, cols: values }, noise, medianWeights };
}
