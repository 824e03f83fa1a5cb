// Finding new frames' weights on the scene's basis.
import type { Backend, DeviceMatrix } from '../backend/backend.js';
import { SIGMA_PER_MEDIAN } from '../core/statistics.js';
import { stepWith } from '../lowrank/gained-steps.js';
import { pickValues, sliceValues } from './sample.js';
import type { Scene } from './scene.js';
import { MEDIAN_RULE, valueGains } from './steps.js';

export interface Weighed {
  /** rank × frames. The caller releases it. */
  weights: DeviceMatrix;
  /** Per frame, a factor on one over the pixels' caps; 0 for a frame with no foreground. */
  gains: Float32Array;
  /** Where the model judges whole frames, its verdict on each. */
  outliers?: boolean[];
}

export type Weigher = (images: Uint8Array[]) => Promise<Weighed>;

const STEPS_PER_FRAME = 4;

function typicalStart(backend: Backend, { typicalWeights }: Scene, frames: number): DeviceMatrix {
  const data = new Float32Array(typicalWeights.length * frames).map((_, at) => typicalWeights[Math.floor(at / frames)]);
  return backend.upload({ data, rows: typicalWeights.length, cols: frames });
}

/** Capped regression on the probes. With `adaptive`, a frame that fits badly all over gets wider caps. */
export function pixelWeigher(backend: Backend, scene: Scene, probes: Int32Array, adaptive: boolean): Weigher {
  const { data, rows, cols } = scene.basis;
  const probed = new Float32Array(rows * probes.length).map(
    (_, at) => data[Math.floor(at / probes.length) * cols + probes[at % probes.length]],
  );
  const basis = backend.upload({ data: probed, rows, cols: probes.length });
  const gains = valueGains(Float32Array.from(probes, (value) => scene.noise[value] / SIGMA_PER_MEDIAN));
  const rule = { ...MEDIAN_RULE, cap: MEDIAN_RULE.widening };

  return async (images) => {
    const weights = typicalStart(backend, scene, images.length);
    const lines = { data: backend.upload(pickValues(images, probes)), basis, weights };
    const { spread: spreads } = await stepWith(backend, lines, gains, rule, STEPS_PER_FRAME);
    backend.release(lines.data);
    // The square root, because a large object raises the spread as well.
    return { weights, gains: spreads.map((spread) => (adaptive ? 1 / Math.sqrt(Math.max(1, spread)) : 1)) };
  };
}

/**
 * Least squares on all values gives each frame's distance. As in the paper, only a frame beyond the cap has foreground;
 * under PCA any may. The loss leaves such a frame's weights free, so `robust` sets them: least squares would bend the
 * background towards the object.
 */
export function frameWeigher(
  backend: Backend,
  scene: Scene,
  basis: DeviceMatrix,
  tau: number,
  robust: Weigher,
): Weigher {
  let buffer = new Uint8Array();
  return async (images) => {
    if (buffer.length < images.length * basis.cols) buffer = new Uint8Array(images.length * basis.cols);
    const weights = typicalStart(backend, scene, images.length);
    const lines = { data: backend.upload(sliceValues(images, 0, basis.cols, buffer)), basis, weights };
    await backend.regress(lines, { cap: Infinity, frozen: 1 });
    const { squares } = await backend.regress(lines, { cap: Infinity, frozen: basis.rows });
    backend.release(lines.data);
    const outliers = Array.from(squares, (total) => Math.sqrt(total) > tau);
    const gains = Float32Array.from(outliers, (outlier) => Number(outlier || tau === Infinity));
    if (!outliers.includes(true)) return { weights, outliers, gains };

    const capped = (await robust(images)).weights;
    const [plain, resistant] = [await backend.download(weights), await backend.download(capped)];
    backend.release(weights, capped);
    const data = plain.map((weight, at) => (outliers[at % images.length] ? resistant[at] : weight));
    return { weights: backend.upload({ data, rows: basis.rows, cols: images.length }), outliers, gains };
  };
}
