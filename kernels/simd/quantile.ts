// Order statistics of a line's magnitudes, with no sorting and no branch on the data. The top 16 bits of a
// non-negative float32 order as an integer, so the answer is found a bit at a time by counting, eight lanes at once.
import { sumIntegerLanes } from './layout';

const FIRST_NAN_KEY = 0x7f81;
// 16-bit lanes must be emptied before they overflow.
const COUNT_BLOCK: usize = 1 << 18;

/** keys (int16, pitch / 2 bytes) = the top halves of |line × gains|; `gains` may be 0. */
export function writeKeys(keys: usize, line: usize, gains: usize, pitch: usize): void {
  for (let at: usize = 0; at < pitch; at += 32) {
    let low = v128.load(line + at);
    let high = v128.load(line + at, 16);
    if (gains) {
      low = f32x4.mul(low, v128.load(gains + at));
      high = f32x4.mul(high, v128.load(gains + at, 16));
    }
    const packed = i16x8.narrow_i32x4_s(i32x4.shr_s(low, 16), i32x4.shr_s(high, 16));
    v128.store(keys + (at >> 1), v128.and(packed, i16x8.splat(0x7fff)));
  }
}

function countBelow(keys: usize, bytes: usize, limit: i32): i32 {
  const limits = i16x8.splat(<i16>limit);
  let total = i32x4.splat(0);
  for (let block: usize = 0; block < bytes; block += COUNT_BLOCK) {
    const stop = keys + min(bytes, block + COUNT_BLOCK);
    let even = i16x8.splat(0);
    let odd = even;
    for (let at = keys + block; at < stop; at += 32) {
      even = i16x8.sub(even, i16x8.gt_s(limits, v128.load(at)));
      odd = i16x8.sub(odd, i16x8.gt_s(limits, v128.load(at, 16)));
    }
    total = i32x4.add(total, i32x4.extadd_pairwise_i16x8_s(i16x8.add(even, odd)));
  }
  return sumIntegerLanes(total);
}

/** The magnitude that `reserved` keys and `share` of the other numbers reach, rounded down to 8 significant bits. */
export function quantile(keys: usize, bytes: usize, reserved: i32, share: f64): f32 {
  const count = countBelow(keys, bytes, FIRST_NAN_KEY);
  if (count == 0) return 0;
  const order = min(count, reserved + max(1, <i32>ceil(share * <f64>(count - reserved))));
  let key = 0;
  for (let bit = 1 << 14; bit > 0; bit >>= 1) {
    key = select<i32>(key | bit, key, countBelow(keys, bytes, key | bit) < order);
  }
  return reinterpret<f32>(key << 16);
}
