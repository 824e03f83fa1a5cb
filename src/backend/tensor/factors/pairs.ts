// Packed triangles in stock operations. A line is the last axis. Call these inside `tidy`.
import type { Tensor2D } from '@tensorflow/tfjs-core';
import type { Tf } from '../../../platform/tensorflow.js';

export interface TensorFactor {
  means: Tensor2D;
  covariances: Tensor2D;
}

export interface TensorEntries {
  values: Tensor2D;
  precisions: Tensor2D;
}

/** A value for each place in a packed triangle. */
export function mapPairs(terms: number, value: (row: number, column: number) => number): number[] {
  const values: number[] = [];
  for (let row = 0; row < terms; row++) for (let column = 0; column <= row; column++) values.push(value(row, column));
  return values;
}

/** pairs × 1. A pair off the diagonal counts twice in a quadratic form. */
export function multiplicities(tf: Tf, terms: number): Tensor2D {
  const counts = mapPairs(terms, (row, column) => (row === column ? 1 : 2));
  return tf.tensor2d(counts, [counts.length, 1]);
}

/** Each line's w wᵀ. Slices are far faster than `gather` on WebAssembly. */
export function pairProducts(tf: Tf, means: Tensor2D): Tensor2D {
  return tf.tidy(() => {
    const rowOf = (row: number): Tensor2D =>
      tf.tidy(() => tf.mul<Tensor2D>(tf.slice(means, 0, row + 1), tf.slice(means, row, 1)));
    return tf.concat(Array.from({ length: means.shape[0] }, (_, row) => rowOf(row)));
  });
}

/** Each line's w wᵀ + C. */
export function secondMoments(tf: Tf, { means, covariances }: TensorFactor): Tensor2D {
  return tf.tidy(() => tf.add<Tensor2D>(pairProducts(tf, means), covariances));
}
