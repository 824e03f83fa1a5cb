// out (rows × cols, padded) = source × gain, with finite values limited to ±limit. Items: rows.
// `source` is unpadded, `width` bytes a value (1: uint8, 4: float32, 8: float64), and readable 32 bytes past its end.
import { fillFrom, pitchOf } from './layout';

function loadPair(at: usize, width: i32): v128 {
  if (width == 8) return v128.load(at);
  if (width == 4) return f64x2.promote_low_f32x4(v128.load64_zero(at));
  return f64x2.convert_low_i32x4_s(i32x4.extend_low_i16x8_u(v128.load8x8_u(at)));
}

function scalePair(pair: v128, gains: v128, limits: v128): v128 {
  const limited = f64x2.pmax(f64x2.pmin(f64x2.mul(pair, gains), limits), f64x2.neg(limits));
  const infinite = f64x2.eq(f64x2.abs(pair), f64x2.splat(Infinity));
  return f32x4.demote_f64x2_zero(v128.bitselect(pair, limited, infinite));
}

function convertRow(out: usize, source: usize, cols: i32, width: i32, gain: f64, limit: f64): void {
  const gains = f64x2.splat(gain);
  const limits = f64x2.splat(limit);
  const pairBytes = <usize>width * 2;
  for (let col = 0; col < cols; col += 4, source += pairBytes * 2, out += 16) {
    const low = scalePair(loadPair(source, width), gains, limits);
    const high = scalePair(loadPair(source + pairBytes, width), gains, limits);
    v128.store(out, v128.shuffle<f64>(low, high, 0, 2));
  }
}

export function convert(
  _scratch: usize,
  begin: i32,
  end: i32,
  out: usize,
  source: usize,
  cols: i32,
  width: i32,
  gain: f64,
  limit: f64,
): void {
  const pitch = pitchOf(cols);
  for (let row = <usize>begin; row < <usize>end; row++) {
    convertRow(out + row * pitch, source + row * <usize>(cols * width), cols, width, gain, limit);
    fillFrom(out + row * pitch, cols, pitch, 0);
  }
}
