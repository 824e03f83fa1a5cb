// `DescentKernels.descend` in stock operations: Algorithm 1 of the paper, with all restarts as one tensor.
import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { DOUBLINGS, FIRST_RATE, LEAST_MOVE } from '../descent-constants.js';
import { RESIDUAL_LIMIT } from '../float32-limits.js';
import { choose, exceeds, within } from './per-line.js';
import type { Tf } from '../../platform/tensorflow.js';

/** Doubles the rate while that lowers the loss. It is 0 where even the first rate does not. */
function searchRates(tf: Tf, residuals: Tensor, drifts: Tensor, moving: Tensor): Tensor {
  const lossesAt = (rate: number): Tensor => tf.minimum(tf.square(tf.sub(residuals, tf.mul(drifts, rate))), 1);
  let state = { rates: tf.zerosLike(moving), growing: tf.clone(moving), losses: lossesAt(0) };
  for (let doubling = 0; doubling <= DOUBLINGS; doubling++) {
    const before = state;
    const trial = FIRST_RATE * 2 ** doubling;
    state = tf.tidy(() => {
      const losses = lossesAt(trial);
      const growing = tf.mul(before.growing, exceeds(tf, tf.sum(tf.sub(before.losses, losses), -1, true), 0));
      return { rates: choose(tf, growing, tf.scalar(trial), before.rates), growing, losses };
    });
    tf.dispose(before);
  }
  return state.rates;
}

/**
 * `responses` is restarts × rows, `design` terms × rows, and `start` terms × restarts. Gives the coefficients in that
 * shape, and the sums of the capped squares as restarts × 1.
 */
export async function descend(
  tf: Tf,
  responses: Tensor2D,
  design: Tensor2D,
  start: Tensor2D,
  steps: number,
): Promise<Tensor2D[]> {
  const [restarts, rows] = responses.shape;
  const residualsOf = (fits: Tensor): Tensor =>
    tf.clipByValue(tf.sub(responses, tf.matMul(fits, design)), -RESIDUAL_LIMIT, RESIDUAL_LIMIT);
  const table = tf.transpose(design);
  let state: Record<'fits' | 'moving', Tensor> = { fits: tf.transpose(start), moving: tf.ones([restarts, 1]) };
  try {
    for (let step = 0, going = true; going && step < steps; step++) {
      const before = state;
      state = tf.tidy(() => {
        const residuals = residualsOf(before.fits);
        const directions = tf.div(tf.matMul(tf.mul(within(tf, tf.abs(residuals), 1), residuals), table), rows);
        const moves = tf.mul(searchRates(tf, residuals, tf.matMul(directions, design), before.moving), directions);
        return {
          fits: tf.add(before.fits, moves),
          moving: exceeds(tf, tf.sum(tf.square(moves), -1, true), LEAST_MOVE ** 2),
        };
      });
      tf.dispose(before);
      going = (await state.moving.data()).includes(1);
    }
    return tf.tidy(() => [
      tf.transpose(state.fits as Tensor2D),
      tf.sum<Tensor2D>(tf.minimum(tf.square(residualsOf(state.fits)), 1), -1, true),
    ]);
  } finally {
    tf.dispose([table, state]);
  }
}
