// The patch model: a mixture of Gaussian classes of patch, each at any contrast. They start as edges at every angle
// and as plain textures, and are then learnt from the damaged image itself.
import { LEAST_ENERGY, PATCH_CLASSES, PATCH_SIDE } from '../backend/patch-constants.js';
import { pairAt, pairCount } from '../backend/factors.js';
import type { PatchModel } from '../backend/patches.js';
import { PASS, type PatchMoments } from '../backend/restoration.js';

const SIZE = PATCH_SIDE ** 2;
const PAIRS = pairCount(SIZE);

interface Shape {
  angle: number;
  /** The reach of the correlation across the edge, in pixels, and how many times longer it is along it. */
  reach: number;
  stretch: number;
  /** The share of noise. */
  grain: number;
}

const edges = (count: number, stretch: number): Shape[] =>
  Array.from({ length: count }, (_, k) => ({ angle: (Math.PI * k) / count, reach: 1.7, stretch, grain: 0.002 }));
const plain = (reach: number, grain: number): Shape => ({ angle: 0, reach, stretch: 1, grain });
const SHAPES = [
  ...edges(16, 6),
  ...edges(8, 2.2),
  plain(1.7, 0.002),
  plain(4, 0.002),
  plain(1.7, 0.1),
  plain(0.5, 0.3),
];

// A class's prior weighs as much as PRIOR_PATCHES patches, plus a share of those seen, because filled pixels make those too smooth.
const PRIOR_PATCHES = 100;
const PRIOR_SHARE = 0.1;

/** In place. */
function scaledToUnitVariance(covariance: Float64Array): Float64Array {
  let trace = 0;
  for (let i = 0; i < SIZE; i++) trace += covariance[i * (SIZE + 1)];
  for (let at = 0; at < covariance.length; at++) covariance[at] = (covariance[at] * SIZE) / trace;
  return covariance;
}

function centred(matrix: Float64Array): Float64Array {
  const means = new Float64Array(SIZE);
  matrix.forEach((value, at) => (means[at % SIZE] += value / SIZE));
  const mean = means.reduce((total, value) => total + value) / SIZE;
  return matrix.map((value, at) => value - means[at % SIZE] - means[Math.floor(at / SIZE)] + mean);
}

/** Matérn's covariance of order 3/2. */
function covarianceOf({ angle, reach, stretch, grain }: Shape): Float64Array {
  const smooth = new Float64Array(SIZE * SIZE).map((_, at) => {
    const [i, j] = [Math.floor(at / SIZE), at % SIZE];
    const [dx, dy] = [(i % PATCH_SIDE) - (j % PATCH_SIDE), Math.floor(i / PATCH_SIDE) - Math.floor(j / PATCH_SIDE)];
    const distance =
      Math.hypot(dx * Math.cos(angle) + dy * Math.sin(angle), (dy * Math.cos(angle) - dx * Math.sin(angle)) / stretch) /
      reach;
    return (1 + distance) * Math.exp(-distance);
  });
  return centred(scaledToUnitVariance(centred(smooth)).map((value, at) => value + (at % (SIZE + 1) === 0 ? grain : 0)));
}

/** Inverts in place by Gauss–Jordan elimination, and returns the log of the determinant. */
function invert(matrix: Float64Array): number {
  let logDeterminant = 0;
  for (let k = 0; k < SIZE; k++) {
    const pivot = matrix[k * SIZE + k];
    logDeterminant += Math.log(pivot);
    matrix[k * SIZE + k] = 1;
    for (let j = 0; j < SIZE; j++) matrix[k * SIZE + j] /= pivot;
    for (let i = 0; i < SIZE; i++) {
      if (i === k) continue;
      const factor = matrix[i * SIZE + k];
      matrix[i * SIZE + k] = 0;
      for (let j = 0; j < SIZE; j++) matrix[i * SIZE + j] -= factor * matrix[k * SIZE + j];
    }
  }
  return logDeterminant;
}

function modelOf(covariances: Float64Array[]): PatchModel {
  const model = { precisions: new Float32Array(PATCH_CLASSES * SIZE * SIZE), volumes: new Float32Array(PATCH_CLASSES) };
  covariances.forEach((covariance, k) => {
    // A constant has no variance, so it is given some for the inversion, and loses its weight after.
    const matrix = covariance.slice();
    for (let at = 0; at < matrix.length; at++) matrix[at] += 1 / SIZE;
    model.volumes[k] = Math.exp(invert(matrix) / (SIZE - 1));
    for (let at = 0; at < matrix.length; at++) model.precisions[k * SIZE * SIZE + at] = matrix[at] - 1 / SIZE;
  });
  return model;
}

let start: { priors: Float64Array[]; model: PatchModel } | undefined;

function startingShapes(): NonNullable<typeof start> {
  const priors = start?.priors ?? SHAPES.map(covarianceOf);
  return (start ??= { priors, model: modelOf(priors) });
}

export const firstModel = (): PatchModel => startingShapes().model;

export function learntModel(moments: PatchMoments): PatchModel {
  const covariances = startingShapes().priors.map((prior, k) => {
    const sums = moments.subarray(k * (PAIRS + 1));
    const priorWeight = PRIOR_PATCHES + PRIOR_SHARE * sums[PAIRS];
    const covariance = new Float64Array(SIZE * SIZE);
    for (let i = 0, at = 0; i < SIZE; i++) {
      for (let j = 0; j < SIZE; j++, at++)
        covariance[at] = priorWeight * prior[at] + sums[i > j ? pairAt(i, j) : pairAt(j, i)];
    }
    return scaledToUnitVariance(covariance);
  });
  return modelOf(covariances);
}

/** Gathers `PatchMoments` on the host. */
export class PatchLearner {
  readonly moments = new Float64Array(PATCH_CLASSES * (PAIRS + 1));
  private readonly patch = new Float64Array(SIZE);

  /** Notes the patch of a plane that starts at `first`, as one of class `k`. */
  add(
    { precisions }: PatchModel,
    plane: Float32Array,
    missing: Uint8Array,
    width: number,
    first: number,
    k: number,
  ): void {
    const { patch, moments } = this;
    let mean = 0;
    let sound = 0;
    for (let y = 0, i = 0; y < PATCH_SIDE; y++) {
      for (let at = first + y * width; at < first + y * width + PATCH_SIDE; at++) {
        mean += (patch[i++] = plane[at]) / SIZE;
        if (!missing[at]) sound++;
      }
    }
    let variance = 0;
    for (let i = 0; i < SIZE; i++) variance += (patch[i] -= mean) ** 2 / SIZE;
    let energy = LEAST_ENERGY;
    for (let i = 0, row = k * SIZE * SIZE; i < SIZE; i++, row += SIZE) {
      let product = precisions[row + i] * patch[i];
      for (let j = 0; j < i; j++) product += 2 * precisions[row + j] * patch[j];
      energy += product * patch[i];
    }
    const weight = (Math.min(1, variance / PASS.FLAT_VARIANCE) * sound) / SIZE;
    let at = k * (PAIRS + 1);
    for (let i = 0; i < SIZE; i++) {
      const factor = (weight * SIZE * patch[i]) / energy;
      for (let j = 0; j <= i; j++) moments[at++] += factor * patch[j];
    }
    moments[at] += weight;
  }
}
