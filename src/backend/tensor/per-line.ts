// What stock operations lack, for many lines at once. A line is the last axis. Call these inside `tidy`.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Tf } from '../../platform/tensorflow.js';

/** A finite stand-in for a limit that every size is within, so that no difference is NaN. */
export const NO_LIMIT = 1e38;
const LEAST_NORMAL = 2 ** -126;
const FRACTION_BITS = 7;

/** 1 where a > b, else 0. */
export function exceeds<Result extends Tensor = Tensor>(tf: Tf, a: Tensor | number, b: Tensor | number): Result {
  // On WebAssembly a broadcast comparison is fifty times slower. On CUDA `step` would upload a tensor of ones.
  return tf.getBackend() === 'wasm' ? tf.step(tf.sub<Result>(a, b)) : tf.cast(tf.greater<Result>(a, b), 'float32');
}

/** 1 where a ≤ b, else 0. */
export function within(tf: Tf, a: Tensor | number, b: Tensor | number): Tensor {
  return tf.sub(1, exceeds(tf, a, b));
}

/** a where the flag is 1, and b where it is 0. Both must be finite. */
export function choose(tf: Tf, flags: Tensor, a: Tensor, b: Tensor): Tensor {
  return tf.add(tf.mul(flags, a), tf.mul(tf.sub(1, flags), b));
}

/**
 * Each line's `order`-th smallest size, rounded down and up to 8 significant bits. It is found a bit at a time by
 * counting: sorting is far slower, and each line may need its own order.
 */
export function orderStatistic(tf: Tf, sizes: Tensor, order: Tensor | number): [Tensor, Tensor] {
  const raise = (known: Tensor, trialOf: () => Tensor): Tensor =>
    tf.tidy(() => {
      const trial = tf.minimum(trialOf(), NO_LIMIT);
      return choose(tf, exceeds(tf, order, tf.sum(exceeds(tf, trial, sizes), -1, true)), trial, known);
    });
  let power: Tensor = tf.fill([...sizes.shape.slice(0, -1), 1], LEAST_NORMAL);
  // In two factors, as float32 cannot hold the first.
  for (let half = 64; half >= 1; half /= 2) power = raise(power, () => tf.mul(tf.mul(power, 2 ** half), 2 ** half));
  power = raise(power, () => tf.mul(power, 2));
  let value = power;
  for (let bit = 1; bit <= FRACTION_BITS; bit++) value = raise(value, () => tf.add(value, tf.mul(power, 2 ** -bit)));
  const up = tf.add(value, tf.mul(power, 2 ** -FRACTION_BITS - 2 ** -23));
  return [tf.mul(value, exceeds(tf, value, 4 * LEAST_NORMAL)), up];
}

/**
 * Gauss–Jordan elimination: `normal` is systems × size × size, and `right` systems × size × any. An unknown with no
 * positive pivot is left at zero.
 */
export function solveEach(tf: Tf, normal: Tensor, right: Tensor): Tensor {
  const [systems, size] = right.shape;
  let system = tf.concat([normal, right], 2);
  for (let k = 0; k < size; k++) {
    const before = system;
    system = tf.tidy(() => {
      const pivots = tf.slice(before, [0, k, 0], [systems, 1, 1]);
      const inverses = tf.where(tf.greater(pivots, 1e-30), tf.div(1, pivots), tf.zerosLike(pivots));
      // The eliminated column is dropped, so the pivot is always in the first.
      const rest = tf.slice(before, [0, 0, 1]);
      const row = tf.mul(tf.slice(rest, [0, k, 0], [systems, 1, -1]), inverses);
      const unit = tf.tensor3d(
        Float32Array.from({ length: size }, (_, i) => Number(i === k)),
        [1, size, 1],
      );
      // The pivot row is cleared exactly and then put back, as subtracting (pivot − 1) times it would lose digits.
      const factors = tf.sub(tf.mul(tf.slice(before, [0, 0, 0], [systems, size, 1]), tf.sub(1, unit)), unit);
      return tf.sub(tf.mul(rest, tf.sub(1, unit)), tf.mul(factors, row));
    });
    before.dispose();
  }
  return system;
}
