// `Backend.regress` and `Backend.project` in stock operations. Call these inside `tidy`.
import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { DAMPING, STEP_LIMIT } from '../line-constants.js';
import { exceeds, NO_LIMIT, orderStatistic, solveEach } from './per-line.js';
import type { Tf } from '../../platform/tensorflow.js';

export interface TensorLines {
  data: Tensor2D;
  /** Both absent at rank 0, since some TensorFlow.js kernels fail on empty tensors. */
  basis?: Tensor2D;
  weights?: Tensor2D;
}

interface TensorStepRule {
  cap: number;
  gains?: Tensor2D;
  share: number;
  widening: number;
  frozen: number;
}

// A finite stand-in for a missing entry's size, so that no difference is NaN.
const MISSING_SIZE = 3e38;

function residualsOf(tf: Tf, { data, basis, weights }: TensorLines): Tensor2D {
  return basis && weights ? tf.sub(data, tf.matMul(weights, basis, true)) : data;
}

function sumPerLine(tf: Tf, values: Tensor): Tensor2D {
  return tf.sum(values, 1, true);
}

function spreadPerLine(tf: Tf, sizes: Tensor, observed: Tensor2D, rank: number, share: number): Tensor2D {
  const beyondRank = tf.ceil(tf.sub(tf.mul(tf.sub(observed, rank), share), 1e-3));
  const order = tf.minimum(observed, tf.add(tf.maximum(beyondRank, 1), rank));
  return orderStatistic(tf, sizes, order)[0] as Tensor2D;
}

/** The least-squares change in each line's weights on `basis`, lines × rank, and the fall in its squares. */
function stepPerLine(tf: Tf, kept: Tensor2D, mask: Tensor2D, basis: Tensor2D): [Tensor2D, Tensor2D] {
  const [rank, entries] = basis.shape;
  const table = tf.transpose(basis);
  const right = tf.matMul<Tensor2D>(kept, table);
  const pairs = tf.mul(tf.reshape(table, [entries, rank, 1]), tf.reshape(table, [entries, 1, rank]));
  const grams = tf.reshape(tf.matMul(mask, tf.reshape(pairs, [entries, rank * rank])), [-1, rank, rank]);
  const damped = tf.mul(grams, tf.add(tf.mul(tf.eye(rank), DAMPING), 1));
  const solved = tf.reshape(solveEach(tf, damped, tf.expandDims(right, 2)), right.shape) as Tensor2D;
  const unbounded = tf.logicalNot(tf.lessEqual(tf.abs(solved), STEP_LIMIT));
  const refused = tf.tile(tf.any(unbounded, 1, true), [1, rank]);
  const none = tf.zerosLike(solved);
  return [tf.where(refused, none, solved), sumPerLine(tf, tf.where(refused, none, tf.mul(solved, right)))];
}

/** Returns the summary, a row per field, and the new weights if any were free. */
export function regressLines(tf: Tf, lines: TensorLines, rule: TensorStepRule): Tensor2D[] {
  const { basis, weights } = lines;
  const rank = basis?.shape[0] ?? 0;
  const raw = residualsOf(tf, lines);
  const standardised = rule.gains ? tf.mul<Tensor2D>(raw, rule.gains) : raw;
  const missing = tf.isNaN(standardised);
  const residuals = tf.where(missing, tf.zerosLike(raw), raw);
  const sizes = tf.where(missing, tf.fill(raw.shape, MISSING_SIZE), tf.abs(standardised));
  const observed = sumPerLine(tf, exceeds(tf, NO_LIMIT, sizes));
  const none = tf.zerosLike(observed);
  const spread = rule.share > 0 ? spreadPerLine(tf, sizes, observed, rank, rule.share) : none;
  const caps = tf.maximum(tf.mul(spread, rule.widening), Math.min(rule.cap, NO_LIMIT));

  const mask = tf.sub<Tensor2D>(1, exceeds(tf, sizes, caps));
  const kept = tf.mul<Tensor2D>(mask, residuals);
  const inliers = sumPerLine(tf, mask);
  const far = sumPerLine(tf, exceeds(tf, sizes, tf.mul(caps, 2)));
  const near = tf.sub<Tensor2D>(tf.sub(raw.shape[1], far), inliers);
  const squares = sumPerLine(tf, tf.square(kept));
  const summary = (fall: Tensor2D): Tensor2D =>
    tf.transpose(tf.concat([observed, inliers, near, squares, fall, spread], 1));
  if (!basis || !weights || rule.frozen >= rank) return [summary(none)];

  const [change, fall] = stepPerLine(tf, kept, mask, tf.slice(basis, [rule.frozen, 0]));
  const frozenRows = rule.frozen > 0 ? [tf.zeros([rule.frozen, weights.shape[1]])] : [];
  return [summary(fall), tf.add(weights, tf.concat([...frozenRows, tf.transpose(change)]))];
}

/** Returns the sums of squares (1 × lines) and the products. `lineScales` is 1 × lines. */
export function projectLines(
  tf: Tf,
  lines: TensorLines,
  rule: { cap: number; lineScales: Tensor2D; entryScales: Tensor2D },
  probes: Tensor2D | undefined,
): Tensor2D[] {
  const limits = tf.maximum(tf.mul(tf.transpose(rule.lineScales), rule.entryScales), rule.cap);
  const shares = tf.div<Tensor2D>(residualsOf(tf, lines), limits);
  const kept = tf.where(tf.lessEqual(tf.abs(shares), 1), shares, tf.zerosLike(shares));
  const squares = tf.transpose(sumPerLine(tf, tf.square(kept)));
  return probes ? [squares, tf.transpose(tf.matMul<Tensor2D>(kept, tf.transpose(probes)))] : [squares];
}
