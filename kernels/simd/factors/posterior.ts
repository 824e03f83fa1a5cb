// `FactorKernels.posterior` has the definition. Items: tiles of 16 lines.
//   values, precisions entries × lines    basis terms × entries    moments pairs × entries, b bᵀ + C
//   means terms × lines and covariances pairs × lines, in place    prior pairs, unpadded    gains 1 × lines
//   energies 1 × lines, out    sums tiles × pairs, unpadded, out: each tile's part of the summary's covariance
// Scratch: 64 × (pairs + 4 × terms + 4 + 2 × RUN) bytes.
import { DAMPING } from '../../../src/backend/line-constants';
import { multiplyAdd, multiplySubtract, pitchOf, sumLanes } from '../layout';
import { solveAndInvert } from './invert';
import { addProduct, pairCount, RUN } from './tile';

function packRun(tile: usize, values: usize, precisions: usize, pitch: usize, count: usize, withOutliers: bool): void {
  const zero = f32x4.splat(0);
  for (; count > 0; count--, tile += 64, values += pitch, precisions += pitch) {
    for (let lane: usize = 0; lane < 64; lane += 16) {
      const signed = v128.load(precisions + lane);
      const weight = withOutliers ? f32x4.abs(signed) : f32x4.pmax(signed, zero);
      const value = v128.and(v128.load(values + lane), f32x4.gt(weight, zero));
      v128.store(tile + lane, weight);
      v128.store(tile + 64 * RUN + lane, f32x4.mul(weight, value));
    }
  }
}

/** Adds the prior and the damping to four lines' equations, and moves their frozen weights to the right-hand side. */
function complete(
  normal: usize,
  means: usize,
  pitch: usize,
  prior: usize,
  gain: v128,
  terms: usize,
  frozen: usize,
): void {
  const side = normal + 64 * pairCount(terms);
  for (let i = frozen; i < terms; i++) {
    let right = v128.load(side + 64 * i);
    for (let j: usize = 0; j <= i; j++) {
      const pair = pairCount(i) + j;
      let value = multiplyAdd(v128.load(normal + 64 * pair), gain, v128.load32_splat(prior + 4 * pair));
      if (j < frozen) right = multiplySubtract(right, value, v128.load(means + j * pitch));
      if (j == i) {
        const rise = f32x4.mul(value, f32x4.splat(<f32>DAMPING));
        value = f32x4.add(value, rise);
        right = multiplyAdd(right, rise, v128.load(means + i * pitch));
      }
      v128.store(normal + 64 * pair, value);
    }
    v128.store(side + 64 * i, right);
  }
}

/** Stores four lines' results, or zeros where `real` is not set, adds to `sums`, and returns their energies. */
function collect(
  swept: usize,
  means: usize,
  covariances: usize,
  pitch: usize,
  prior: usize,
  sums: usize,
  gain: v128,
  real: v128,
  terms: usize,
  frozen: usize,
): v128 {
  let energy = f32x4.splat(0);
  for (let i: usize = 0; i < terms; i++) {
    if (i >= frozen) v128.store(means + i * pitch, v128.and(real, v128.load(swept + 64 * (pairCount(terms) + i))));
    const mean = v128.load(means + i * pitch);
    for (let j: usize = 0; j <= i; j++) {
      const pair = pairCount(i) + j;
      const covariance = j < frozen ? f32x4.splat(0) : v128.and(real, f32x4.neg(v128.load(swept + 64 * pair)));
      v128.store(covariances + pair * pitch, covariance);
      store<f32>(sums + 4 * pair, load<f32>(sums + 4 * pair) + sumLanes(f32x4.mul(gain, covariance)));
      const moment = multiplyAdd(covariance, mean, v128.load(means + j * pitch));
      energy = multiplyAdd(energy, moment, f32x4.splat(load<f32>(prior + 4 * pair) * (j < i ? 2 : 1)));
    }
  }
  return energy;
}

export function posterior(
  scratch: usize,
  begin: i32,
  end: i32,
  values: usize,
  precisions: usize,
  basis: usize,
  moments: usize,
  means: usize,
  covariances: usize,
  prior: usize,
  gains: usize,
  energies: usize,
  sums: usize,
  lines: i32,
  entries: usize,
  terms: usize,
  frozen: usize,
  withOutliers: bool,
): void {
  const pitch = pitchOf(lines);
  const basisPitch = pitchOf(<i32>entries);
  const pairs = pairCount(terms);
  const run = scratch + 64 * pairCount(terms + 1);
  for (let tile = <usize>begin; tile < <usize>end; tile++) {
    const at: usize = 64 * tile;
    memory.fill(scratch, 0, run - scratch);
    for (let first: usize = 0; first < entries && frozen < terms; first += RUN) {
      const count = min(RUN, entries - first);
      packRun(run, values + first * pitch + at, precisions + first * pitch + at, pitch, count, withOutliers);
      addProduct(scratch, moments + 4 * first, basisPitch, pairs, run, count);
      addProduct(scratch + 64 * pairs, basis + 4 * first, basisPitch, terms, run + 64 * RUN, count);
    }
    for (let lane = at; lane < at + 64; lane += 16) {
      complete(scratch + lane - at, means + lane, pitch, prior, v128.load(gains + lane), terms, frozen);
    }
    solveAndInvert(scratch, terms + 1, frozen, run + 128 * RUN);
    const own = sums + 4 * pairs * tile;
    memory.fill(own, 0, 4 * pairs);
    for (let lane = at; lane < at + 64; lane += 16) {
      const real = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(lines - <i32>(lane >> 2)));
      const gain = v128.load(gains + lane);
      const swept = scratch + lane - at;
      const energy = collect(swept, means + lane, covariances + lane, pitch, prior, own, gain, real, terms, frozen);
      v128.store(energies + lane, energy);
    }
  }
}
