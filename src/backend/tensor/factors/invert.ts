// Inverts a symmetric matrix for each line by the sweep operator (Goodnight, 1979). A line is the last axis.
import type { Tensor3D } from '@tensorflow/tfjs-core';
import { LEAST_PIVOT } from '../../factor-constants.js';
import { DAMPING } from '../../line-constants.js';
import type { Tf } from '../../../platform/tensorflow.js';

/**
 * `system` is (size + 1) × size × lines: a matrix, and a right-hand side as the last row. The result holds minus the
 * inverse, and the solution. Call this inside `tidy`.
 */
export function solveAndInvert(tf: Tf, system: Tensor3D): Tensor3D {
  const [, size, lines] = system.shape;
  const units = tf.reshape(tf.eye(size + 1), [size + 1, size + 1, 1]);
  let swept = system;
  for (let k = 0; k < size; k++) {
    const before = swept;
    swept = tf.tidy(() => {
      const pivotOf = (matrix: Tensor3D): Tensor3D => tf.slice(matrix, [k, k, 0], [1, 1, lines]);
      const pivots = tf.maximum(pivotOf(before), tf.maximum(tf.mul(pivotOf(system), DAMPING / 2), LEAST_PIVOT));
      const unit = tf.slice(units, [0, k, 0], [-1, 1, 1]);
      const others = tf.sub(1, unit);
      // With −1 in the pivot's place, one outer product also rewrites the pivot's row and column, once they are cleared.
      const column = tf.sub(tf.mul(tf.slice(before, [0, k, 0], [-1, 1, lines]), others), unit);
      const row = tf.div(tf.reshape(tf.slice(column, 0, size), [1, size, lines]), pivots);
      const kept = tf.mul(others, tf.reshape(tf.slice(others, 0, size), [1, size, 1]));
      return tf.sub<Tensor3D>(tf.mul(before, kept), tf.mul(column, row));
    });
    if (k > 0) before.dispose();
  }
  return swept;
}
