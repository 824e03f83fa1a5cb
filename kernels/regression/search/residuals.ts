// Passes over the rows, for four fits. The padding rows have residuals of zero.
import { multiplyAdd, multiplySubtract } from '../../simd/layout';
import { Lanes } from './lanes';

const KEY_SHIFT = 16;
// The votes of so many bytes of rows fit in 16 bits.
const COUNTED_BYTES: usize = 65536;

/** out = from − design × coefficients */
export function subtractFit(lanes: Lanes, out: usize, from: usize, coefficients: usize): void {
  const pitch = lanes.designPitch;
  const last = coefficients + <usize>lanes.terms * 16;
  let design = lanes.design;
  for (const end = out + lanes.span; out < end; out += 64, from += 64, design += 16) {
    let a = v128.load(from);
    let b = v128.load(from, 16);
    let c = v128.load(from, 32);
    let d = v128.load(from, 48);
    for (let term = coefficients, at = design; term < last; term += 16, at += pitch) {
      const factor = v128.load(term);
      a = multiplySubtract(a, factor, v128.load32_splat(at));
      b = multiplySubtract(b, factor, v128.load32_splat(at + 4));
      c = multiplySubtract(c, factor, v128.load32_splat(at + 8));
      d = multiplySubtract(d, factor, v128.load32_splat(at + 12));
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
  }
}

export function updateResiduals(lanes: Lanes): void {
  subtractFit(lanes, lanes.residuals, lanes.responses, lanes.coefficients);
}

export function cappedSquare(residual: v128, squaredCap: v128): v128 {
  return f32x4.pmin(squaredCap, f32x4.mul(residual, residual));
}

/** Gives the rows within `edge` their votes as weights, and returns Σ vote · min(r², cap²). */
export function weighWithin(lanes: Lanes, edge: v128, cap: v128): v128 {
  const limit = f32x4.mul(cap, cap);
  const residuals = lanes.residuals;
  const votes = lanes.votes;
  const rootVotes = lanes.rootVotes;
  const weights = lanes.weights;
  let sum = f32x4.splat(0);
  for (let at: usize = 0, end = lanes.span; at < end; at += 16) {
    const residual = v128.load(residuals + at);
    const vote = v128.load(votes + at);
    v128.store(weights + at, v128.and(f32x4.le(f32x4.abs(residual), edge), v128.load(rootVotes + at)));
    sum = multiplyAdd(sum, vote, cappedSquare(residual, limit));
  }
  return sum;
}

/**
 * The |residual| at which the votes reach `rank`, rounded down to 8 significant bits. It is found a bit at a time, by
 * counting on the top 16 bits of two rows at once. `weights` is overwritten.
 */
export function orderStatistic(lanes: Lanes, rank: f32): v128 {
  const start = lanes.weights;
  const end = start + lanes.span;
  const sixteen = f32x4.splat(16);
  for (let at = start, from = lanes.residuals, votes = lanes.votes; at < end; at += 32, from += 32, votes += 32) {
    const upper = i32x4.shr_u(f32x4.abs(v128.load(from)), KEY_SHIFT);
    v128.store(at, i16x8.narrow_i32x4_s(upper, i32x4.shr_u(f32x4.abs(v128.load(from, 16)), KEY_SHIFT)));
    v128.store(at, i16x8.narrow_i32x4_s(whole(v128.load(votes), sixteen), whole(v128.load(votes, 16), sixteen)), 16);
  }
  const wanted = i32x4.splat(<i32>ceil(rank * 16));
  let known = i16x8.splat(0);
  for (let bit = 1 << 14; bit >= 1; bit >>= 1) {
    const trial = v128.or(known, i16x8.splat(<i16>bit));
    let below = i32x4.splat(0);
    for (let at = start; at < end;) {
      let part = i16x8.splat(0);
      for (const stop = min(end, at + COUNTED_BYTES); at < stop; at += 64) {
        const front = v128.and(i16x8.gt_s(trial, v128.load(at)), v128.load(at, 16));
        part = i16x8.add(part, i16x8.add(front, v128.and(i16x8.gt_s(trial, v128.load(at, 32)), v128.load(at, 48))));
      }
      below = i32x4.add(below, i32x4.add(i32x4.extend_low_i16x8_u(part), i32x4.extend_high_i16x8_u(part)));
    }
    const short = i32x4.gt_s(wanted, below);
    known = v128.bitselect(trial, known, i16x8.narrow_i32x4_s(short, short));
  }
  return i32x4.shl(i32x4.extend_low_i16x8_u(known), KEY_SHIFT);
}

/** A small whole product as an integer: adding 2²³ leaves it in the low bits. */
function whole(a: v128, b: v128): v128 {
  const shift = f32x4.splat(8388608);
  return i32x4.sub(multiplyAdd(shift, a, b), shift);
}

/** The largest value that `orderStatistic` rounds to this one. */
export function roundedUp(statistic: v128): v128 {
  return v128.or(statistic, i32x4.splat((1 << KEY_SHIFT) - 1));
}
