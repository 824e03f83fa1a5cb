// out (rows × rows, float64, unpadded) = matrix × matrixᵀ, summed in float64, after each column is multiplied by its
// gain. `gains` is 1 × cols, or 0. Items: rows.
import { pitchOf } from './layout';

function widePair(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

function wideProduct(a: usize, b: usize, gains: usize, at: usize): v128 {
  const product = f64x2.mul(widePair(a + at), widePair(b + at));
  return gains ? f64x2.mul(product, f64x2.mul(widePair(gains + at), widePair(gains + at))) : product;
}

function wideDot(a: usize, b: usize, gains: usize, pitch: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (let at: usize = 0; at < pitch; at += 16) {
    low = f64x2.add(low, wideProduct(a, b, gains, at));
    high = f64x2.add(high, wideProduct(a, b, gains, at + 8));
  }
  const sum = f64x2.add(low, high);
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

export function gram(
  _scratch: usize,
  begin: i32,
  end: i32,
  out: usize,
  matrix: usize,
  gains: usize,
  rows: i32,
  cols: i32,
): void {
  const pitch = pitchOf(cols);
  for (let i = begin; i < end; i++) {
    for (let j = 0; j <= i; j++) {
      const dot = wideDot(matrix + <usize>i * pitch, matrix + <usize>j * pitch, gains, pitch);
      store<f64>(out + <usize>(i * rows + j) * 8, dot);
      store<f64>(out + <usize>(j * rows + i) * 8, dot);
    }
  }
}
