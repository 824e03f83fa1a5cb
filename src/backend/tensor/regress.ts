// `Backend.regress` and `Backend.project` in stock operations. Call these inside `tidy`.
// Comparisons are written as the step of a difference: on WebAssembly, a broadcast comparison is fifty times slower.
import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { DAMPING, STEP_LIMIT } from '../backend.js';
import type { Tf } from './tensorflow.js';

export interface TensorLines {
  data: Tensor2D;
  /** Both absent at rank 0, since some TensorFlow.js kernels fail on empty tensors. */
  basis?: Tensor2D;
  weights?: Tensor2D;
}

export interface TensorStepRule {
  cap: number;
  gains?: Tensor2D;
  share: number;
  widening: number;
  frozen: number;
}

// Finite stand-ins, so that no difference is NaN: a missing entry's size, and a limit that every other size is within.
const MISSING_SIZE = 3e38;
const NO_LIMIT = 1e38;
const KEY_BITS = 15;
/** Every non-negative float32 with 8 significant bits, in order. */
const COARSE_FLOATS = new Float32Array(Uint32Array.from({ length: 1 << KEY_BITS }, (_, key) => key << 16).buffer).map(
  (value) => (value < NO_LIMIT ? value : NO_LIMIT),
);

export function residualsOf(tf: Tf, { data, basis, weights }: TensorLines): Tensor2D {
  return basis && weights ? tf.sub(data, tf.matMul(weights, basis, true)) : data;
}

/** 1 where a > b, else 0. */
function exceeds(tf: Tf, a: Tensor | number, b: Tensor | number): Tensor2D {
  return tf.step(tf.sub<Tensor2D>(a, b));
}

function sumPerLine(tf: Tf, values: Tensor): Tensor2D {
  return tf.sum(values, 1, true);
}

/** Finds the order statistic a bit at a time by counting. Sorting is far slower, and each line needs its own order. */
function spreadPerLine(tf: Tf, sizes: Tensor, observed: Tensor2D, rank: number, share: number): Tensor2D {
  const beyondRank = tf.ceil(tf.sub(tf.mul(tf.sub(observed, rank), share), 1e-3));
  const order = tf.minimum(observed, tf.add(tf.maximum(beyondRank, 1), rank));
  const floats = tf.tensor1d(COARSE_FLOATS);
  const valueOf = (keys: Tensor): Tensor2D => tf.reshape(tf.gather(floats, tf.cast(keys, 'int32')), observed.shape);
  let keys = tf.zeros([observed.shape[0]]);
  for (let bit = 1 << (KEY_BITS - 1); bit > 0; bit >>= 1) {
    const known = keys;
    keys = tf.tidy(() => {
      const below = sumPerLine(tf, exceeds(tf, valueOf(tf.add(known, bit)), sizes));
      return tf.add(known, tf.mul(tf.reshape(exceeds(tf, order, below), known.shape), bit));
    });
  }
  return valueOf(keys);
}

/** Gauss–Jordan elimination on all lines at once. An unknown with no positive pivot is left at zero. */
function solvePerLine(tf: Tf, normal: Tensor, right: Tensor2D): Tensor2D {
  const [lines, size] = right.shape;
  let system = tf.concat([normal, tf.reshape(right, [lines, size, 1])], 2);
  for (let k = 0; k < size; k++) {
    const before = system;
    system = tf.tidy(() => {
      const pivots = tf.slice(before, [0, k, k], [lines, 1, 1]);
      const inverses = tf.where(tf.greater(pivots, 1e-30), tf.div(1, pivots), tf.zerosLike(pivots));
      const row = tf.mul(tf.slice(before, [0, k, 0], [lines, 1, size + 1]), inverses);
      const unit = tf.tensor3d(
        Float32Array.from({ length: size }, (_, i) => Number(i === k)),
        [1, size, 1],
      );
      // The pivot row is cleared exactly and then put back, as subtracting (pivot − 1) times it would lose digits.
      const others = tf.mul(before, tf.sub(1, unit));
      return tf.sub(others, tf.mul(tf.sub(tf.slice(others, [0, 0, k], [lines, size, 1]), unit), row));
    });
    before.dispose();
  }
  return tf.reshape(tf.slice(system, [0, 0, size], [lines, size, 1]), [lines, size]);
}

/** The least-squares change in each line's weights on `basis`, lines × rank, and the fall in its squares. */
function stepPerLine(tf: Tf, kept: Tensor2D, mask: Tensor2D, basis: Tensor2D): [Tensor2D, Tensor2D] {
  const [rank, entries] = basis.shape;
  const table = tf.transpose(basis);
  const right = tf.matMul<Tensor2D>(kept, table);
  const pairs = tf.mul(tf.reshape(table, [entries, rank, 1]), tf.reshape(table, [entries, 1, rank]));
  const grams = tf.reshape(tf.matMul(mask, tf.reshape(pairs, [entries, rank * rank])), [-1, rank, rank]);
  const solved = solvePerLine(tf, tf.mul(grams, tf.add(tf.mul(tf.eye(rank), DAMPING), 1)), right);
  const wild = tf.logicalNot(tf.lessEqual(tf.abs(solved), STEP_LIMIT));
  const refused = tf.tile(tf.any(wild, 1, true), [1, rank]);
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
