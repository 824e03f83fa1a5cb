// The kernels of inpainting.
import type { Lines } from './lines.js';

/** PATCH_CLASSES Gaussian shapes of a patch less its mean, each at any scale. */
export interface PatchModel {
  /** classes × size × size: the inverse of each covariance, with no weight on a constant. */
  precisions: Float32Array;
  /** Per class, its determinant's (size − 1)-th root. A patch belongs where (energy + LEAST_ENERGY) × this is least. */
  volumes: Float32Array;
}

export interface PatchJob {
  /** Planes of `width` values a row, with brightness first. A missing pixel holds an estimate. */
  planes: Float32Array[];
  /** Not 0 at a missing pixel. */
  missing: Uint8Array;
  width: number;
  /** The patches are at every pair of these. */
  lefts: Int32Array;
  tops: Int32Array;
  /** Whether to take the patches that miss nothing as well. */
  everywhere: boolean;
}

/** Planes of sums over the patches that hold a pixel. A patch's weight there is one over its variance in brightness. */
export interface Predictions {
  weights: Float32Array;
  counts: Float32Array;
  /** The weighted variances in colour, as a mean over the two planes; and the weighted predictions of each plane. */
  colourVariances: Float32Array;
  values: Float32Array[];
  /** tops × lefts; −1 for a patch that was not taken. */
  classes: Int8Array;
}

export const SUM_PLANES = 3;

/** From a patch's first pixel to each of its pixels, in a plane of this width. */
export function patchOffsets(side: number, width: number): Int32Array {
  return Int32Array.from({ length: side * side }, (_, i) => Math.floor(i / side) * width + (i % side));
}

export function predictionsFrom(sums: Float32Array, pixels: number, classes: Int8Array): Predictions {
  const [weights, counts, colourVariances, ...values] = Array.from({ length: sums.length / pixels }, (_, plane) =>
    sums.subarray(plane * pixels, (plane + 1) * pixels),
  );
  return { weights, counts, colourVariances, values, classes };
}

export interface PatchKernels {
  /**
   * Gives each patch its class by its brightness, and predicts each of its pixels by the conditional mean given its other
   * sound pixels; PATCH_SLACK ties a missing one to its estimate. A variance is the class's conditional one times the energy
   * of those other pixels, plus LEAST_ENERGY, over the number of sound pixels or LEAST_FREEDOM. The result is valid until
   * the next call.
   */
  predict(model: PatchModel, job: PatchJob): Promise<Predictions>;
  /** Sets each line's weights to minimise half its squared residuals at the observed entries, plus `penalty` × Σ |weight|. */
  lasso(lines: Lines, penalty: number): Promise<void>;
}
