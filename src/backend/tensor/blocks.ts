import type { Tensor2D } from '@tensorflow/tfjs-core';
import type { Tf } from '../../platform/tensorflow.js';

type Kernel = (first: number, count: number) => Tensor2D[];

/** Runs a kernel on `total` items in blocks of `size`, and joins each of its results along `axis`. */
export function joinBlocks(tf: Tf, total: number, size: number, axis: number, kernel: Kernel): Tensor2D[] {
  return tf.tidy(() => {
    const results: Tensor2D[][] = [];
    for (let first = 0; first < total; first += size) {
      results.push(tf.tidy(() => kernel(first, Math.min(size, total - first))));
    }
    return results[0].map((_, index) =>
      tf.concat(
        results.map((result) => result[index]),
        axis,
      ),
    );
  });
}

/** A sum of tensors that outlasts the blocks that add to it. */
export class RunningSum {
  private sum?: Tensor2D;

  constructor(private readonly tf: Tf) {}

  add(part: Tensor2D): void {
    const { tf, sum } = this;
    this.sum = tf.keep(sum ? tf.add<Tensor2D>(sum, part) : tf.clone(part));
    sum?.dispose();
  }

  /** Hands the sum over to the present `tidy`. */
  take(): Tensor2D {
    if (!this.sum) throw new Error('nothing was added');
    const total = this.tf.clone(this.sum);
    this.sum.dispose();
    return total;
  }
}
