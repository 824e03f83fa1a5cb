// What is learnt from the sample: a basis for the background, and how much each pixel varies about it.
import type { Backend } from '../backend/backend.js';
import type { Matrix } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { quantile } from '../core/statistics.js';
import { stepWith } from '../lowrank/gained-steps.js';
import type { FrameFormat } from './clip.js';
import type { SampleFit } from './sample-fit.js';
import { sliceValues } from './sample.js';

export interface Scene {
  /** rank × values */
  basis: Matrix<Float32Array>;
  /** Per value, the standard deviation of its noise. */
  noise: Float32Array;
  /** The weights of a typical frame, and its background. */
  typicalWeights: Float32Array;
  still: Uint8Array;
}

const STRIP_VALUES = 1 << 19;
// A low quantile, so that a lane which is busy for half of the time still shows the road's noise.
const NOISE_SHARE = 0.3;
const SIGMA_PER_NOISE_QUANTILE = 2.595;

// A pixel's cap joins its own noise, the least that compression leaves, and a share of its brightness for soft shadows
// and flicker. The figures hold for all clips; docs/benchmarks.md has their scores.
const CAP_IN_SIGMAS = 2.3;
const LEAST_SIGMA = 9;
const SIGMA_PER_BRIGHTNESS = 0.065;

/** The weights of the fitted frame that is nearest to the median weights: a mix of two lightings is neither. */
function typicalWeightsOf(weights: Float32Array, gains: Float32Array): Float32Array {
  const frames = gains.length;
  const rank = weights.length / frames;
  const distances = gains.map((gain) => (Number.isNaN(gain) ? Infinity : 0));
  for (let k = 0; k < rank; k++) {
    const own = weights.subarray(k * frames, (k + 1) * frames);
    const middle = quantile(
      own.filter((_, frame) => !Number.isNaN(gains[frame])),
      0.5,
    );
    own.forEach((weight, frame) => (distances[frame] += (weight - middle) ** 2));
  }
  const nearest = distances.indexOf(Math.min(...distances));
  return new Float32Array(rank).map((_, k) => weights[k * frames + nearest]);
}

/** Extends the fit from the probes to every value, a strip at a time, so that the sample never becomes floats whole. */
export async function learnScene(backend: Backend, frames: Uint8Array[], fit: SampleFit, run: Run): Promise<Scene> {
  const values = frames[0].length;
  const rank = fit.weights.rows;
  const basis = new Float32Array(rank * values);
  const noise = new Float32Array(values);
  const still = new Uint8ClampedArray(values);
  const typicalWeights = typicalWeightsOf(await backend.download(fit.weights), fit.gains);
  const typical = backend.upload({ data: typicalWeights, rows: rank, cols: 1 });

  const width = Math.min(values, Math.ceil(STRIP_VALUES / frames.length));
  const buffer = new Uint8Array(width * frames.length);
  for (let first = 0; first < values; first += width) {
    const count = Math.min(width, values - first);
    const byFrame = backend.upload(sliceValues(frames, first, count, buffer));
    const data = backend.transpose(byFrame);
    const strip = await fit.fitValues(data);
    const lines = { data, basis: fit.weights, weights: strip };
    const { spread } = await stepWith(backend, lines, fit.gains, { cap: 0, share: NOISE_SHARE, frozen: rank });
    for (let i = 0; i < count; i++) noise[first + i] = SIGMA_PER_NOISE_QUANTILE * spread[i];

    const picture = backend.product(typical, strip);
    still.set(await backend.download(picture), first);
    const fitted = await backend.download(strip);
    for (let k = 0; k < rank; k++) basis.set(fitted.subarray(k * count, (k + 1) * count), k * values + first);
    backend.release(byFrame, data, strip, picture);
    await run.checkpoint({ stage: 'learning', done: first + count, total: values });
  }
  backend.release(typical);
  return {
    basis: { data: basis, rows: rank, cols: values },
    noise,
    typicalWeights,
    still: new Uint8Array(still.buffer),
  };
}

/** Per pixel, the distance from the background that marks foreground. */
export function pixelCaps({ noise, still }: Scene, { width, height, channels }: FrameFormat): Float32Array {
  const caps = new Float32Array(width * height);
  for (let pixel = 0; pixel < caps.length; pixel++) {
    let sigma = 0;
    let brightness = 0;
    for (let at = pixel * channels; at < (pixel + 1) * channels; at++) {
      sigma += noise[at] / channels;
      brightness += still[at] / channels;
    }
    caps[pixel] = CAP_IN_SIGMAS * Math.sqrt(sigma ** 2 + LEAST_SIGMA ** 2 + (SIGMA_PER_BRIGHTNESS * brightness) ** 2);
  }
  return caps;
}
