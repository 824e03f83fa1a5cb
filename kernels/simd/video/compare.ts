// A picture against its model, in brightness and in colour; `src/backend/video.ts` has the definitions.
import { multiplyAdd } from '../layout';

/** Adding this to a float32 leaves the nearest whole number in its low bits. */
export const ROUNDER: f32 = 12582912;
/** A residual in brightness is a third of the channels' sum, and the squared one in colour this times the colour squares below. */
export const COLOUR_UNIT: f32 = 2.0 / 9;

export function toWords(low: v128, high: v128, rounder: v128): v128 {
  return i16x8.narrow_i32x4_s(
    i32x4.sub(f32x4.add(low, rounder), rounder),
    i32x4.sub(f32x4.add(high, rounder), rounder),
  );
}

/** `count` bytes of Σ weight[k] basis[k], rounded and limited to 0..255. */
export function drawModel(
  out: usize,
  count: usize,
  weights: usize,
  weightPitch: usize,
  basis: usize,
  pitch: usize,
  rank: usize,
  rounder: v128,
): void {
  const first = v128.load32_splat(weights);
  const last = weights + rank * weightPitch;
  for (const end = out + count; out < end; out += 16, basis += 64) {
    let a = f32x4.mul(first, v128.load(basis));
    let b = f32x4.mul(first, v128.load(basis, 16));
    let c = f32x4.mul(first, v128.load(basis, 32));
    let d = f32x4.mul(first, v128.load(basis, 48));
    for (let at = weights + weightPitch, row = basis + pitch; at < last; at += weightPitch, row += pitch) {
      const weight = v128.load32_splat(at);
      a = multiplyAdd(a, weight, v128.load(row));
      b = multiplyAdd(b, weight, v128.load(row, 16));
      c = multiplyAdd(c, weight, v128.load(row, 32));
      d = multiplyAdd(d, weight, v128.load(row, 48));
    }
    v128.store(out, i8x16.narrow_i16x8_u(toWords(a, b, rounder), toWords(c, d, rounder)));
  }
}

/** The sizes of 16 residuals of one channel, as bytes. */
export function distances(picture: usize, background: usize): v128 {
  const seen = v128.load(picture);
  const expected = v128.load(background);
  return v128.or(i8x16.sub_sat_u(seen, expected), i8x16.sub_sat_u(expected, seen));
}

/** Eight residuals of one channel, as int16. */
export function residuals(picture: usize, background: usize): v128 {
  return i16x8.sub(v128.load8x8_u(picture), v128.load8x8_u(background));
}

/** u² + v² − uv for the first four lanes, where u and v are the residuals in red and in blue less that in green. */
export function lowColourSquares(u: v128, v: v128): v128 {
  const pairs = v128.shuffle<i16>(u, v, 0, 8, 1, 9, 2, 10, 3, 11);
  return f32x4.convert_i32x4_s(
    i32x4.dot_i16x8_s(pairs, v128.shuffle<i16>(i16x8.sub(u, v), v, 0, 8, 1, 9, 2, 10, 3, 11)),
  );
}

export function highColourSquares(u: v128, v: v128): v128 {
  const pairs = v128.shuffle<i16>(u, v, 4, 12, 5, 13, 6, 14, 7, 15);
  return f32x4.convert_i32x4_s(
    i32x4.dot_i16x8_s(pairs, v128.shuffle<i16>(i16x8.sub(u, v), v, 4, 12, 5, 13, 6, 14, 7, 15)),
  );
}

export function lowFloats(words: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(words));
}

export function highFloats(words: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(words));
}
