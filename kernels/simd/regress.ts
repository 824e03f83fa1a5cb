// One step of capped regression for each line; `Backend.regress` has the definition. Items: lines.
//   data lines × entries    basis rank × entries    weights rank × lines, updated in place
//   gains 1 × entries, or 0    summary 6 × lines, out
//   table (the basis transposed) and wholeGram (float64) are read only when frozen < rank
// Scratch: 2.75 pitches, then (rank + 4) × pitchOf(rank) and 8 × rank × (rank + 1) bytes, plus 64.
import { DAMPING, STEP_LIMIT } from '../../src/backend/line-constants';
import { solveSymmetric } from './cholesky';
import { fillFrom, multiplyAdd, pitchOf, sumIntegerLanes, sumLanes } from './layout';
import { addCombination, dotProducts } from './line';
import { maskedGram } from './masked-gram';
import { quantile, writeKeys } from './quantile';

/** Zeroes the residuals beyond the cap, marks the inliers in `bits`, writes four sums, and returns the inlier count. */
function applyCap(
  residuals: usize,
  gains: usize,
  pitch: usize,
  cap: f32,
  bits: usize,
  summary: usize,
  step: usize,
): i32 {
  const caps = f32x4.splat(cap);
  const doubled = f32x4.add(caps, caps);
  let observed = i32x4.splat(0);
  let inliers = observed;
  let within = observed;
  let squares = f32x4.splat(0);
  for (let at: usize = 0; at < pitch; at += 32) {
    const low = v128.load(residuals + at);
    const high = v128.load(residuals + at, 16);
    const lowSize = f32x4.abs(gains ? f32x4.mul(low, v128.load(gains + at)) : low);
    const highSize = f32x4.abs(gains ? f32x4.mul(high, v128.load(gains + at, 16)) : high);
    const lowIn = f32x4.le(lowSize, caps);
    const highIn = f32x4.le(highSize, caps);
    observed = i32x4.sub(observed, i32x4.add(f32x4.eq(lowSize, lowSize), f32x4.eq(highSize, highSize)));
    inliers = i32x4.sub(inliers, i32x4.add(lowIn, highIn));
    within = i32x4.sub(within, i32x4.add(f32x4.le(lowSize, doubled), f32x4.le(highSize, doubled)));
    const lowKept = v128.and(low, lowIn);
    const highKept = v128.and(high, highIn);
    v128.store(residuals + at, lowKept);
    v128.store(residuals + at, highKept, 16);
    squares = f32x4.add(squares, multiplyAdd(f32x4.mul(lowKept, lowKept), highKept, highKept));
    store<u8>(bits + (at >> 5), i32x4.bitmask(lowIn) | (i32x4.bitmask(highIn) << 4));
  }
  const count = sumIntegerLanes(inliers);
  store<f32>(summary, <f32>sumIntegerLanes(observed));
  store<f32>(summary + step, <f32>count);
  store<f32>(summary + 2 * step, <f32>(sumIntegerLanes(within) - count));
  store<f32>(summary + 3 * step, sumLanes(squares));
  return count;
}

/** Solves the normal equations for the change in the free weights, applies it, and returns the fall in the squares. */
function takeStep(normal: usize, dots: usize, own: usize, linePitch: usize, rank: i32, frozen: i32): f64 {
  const normalPitch = <usize>rank * 8;
  const change = normal + <usize>rank * normalPitch;
  for (let k = <usize>frozen; k < <usize>rank; k++) {
    const diagonal = normal + k * (normalPitch + 8);
    store<f64>(diagonal, load<f64>(diagonal) * (1 + DAMPING));
    store<f64>(change + 8 * k, <f64>load<f32>(dots + 4 * k));
  }
  const skip = <usize>frozen;
  const fall = solveSymmetric(normal + skip * (normalPitch + 8), normalPitch, change + 8 * skip, rank - frozen);
  for (let k = skip; k < <usize>rank; k++) if (!(abs(load<f64>(change + 8 * k)) <= STEP_LIMIT)) return 0;
  for (let k = skip; k < <usize>rank; k++) {
    const weight = own + k * linePitch;
    store<f32>(weight, <f32>(<f64>load<f32>(weight) + load<f64>(change + 8 * k)));
  }
  return fall;
}

export function regress(
  scratch: usize,
  begin: i32,
  end: i32,
  data: usize,
  basis: usize,
  weights: usize,
  gains: usize,
  table: usize,
  wholeGram: usize,
  summary: usize,
  lines: i32,
  entries: i32,
  rank: i32,
  frozen: i32,
  cap: f32,
  share: f64,
  widening: f32,
): void {
  const pitch = pitchOf(entries);
  const linePitch = pitchOf(lines);
  const residuals = scratch;
  const list = residuals + pitch;
  const keys = list + pitch;
  const bits = keys + (pitch >> 1);
  const dots = (bits + (pitch >> 2) + 63) & ~63;
  const sums = dots + pitchOf(rank);
  const normal = sums + <usize>(rank + 3) * pitchOf(rank);

  for (let line = <usize>begin; line < <usize>end; line++) {
    const own = weights + 4 * line;
    addCombination(residuals, data + line * pitch, -1, own, linePitch, basis, pitch, rank, pitch);
    fillFrom(residuals, entries, pitch, NaN);

    let spread: f32 = 0;
    if (share > 0) {
      writeKeys(keys, residuals, gains, pitch);
      spread = quantile(keys, pitch >> 1, rank, share);
    }
    const report = summary + 4 * line;
    const inliers = applyCap(residuals, gains, pitch, max(cap, widening * spread), bits, report, linePitch);

    let fall: f64 = 0;
    if (frozen < rank) {
      dotProducts(dots, 4, residuals, basis, pitch, rank);
      maskedGram(normal, wholeGram, table, bits, entries, inliers, rank, list, sums);
      fall = takeStep(normal, dots, own, linePitch, rank, frozen);
    }
    store<f32>(report + 4 * linePitch, <f32>fall);
    store<f32>(report + 5 * linePitch, spread);
  }
}
