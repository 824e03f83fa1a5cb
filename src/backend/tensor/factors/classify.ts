// `FactorKernels.classify` in stock operations, for blocks of variables.
import type { Tensor, Tensor1D, Tensor2D } from '@tensorflow/tfjs-core';
import { limitedFloats } from '../../device-matrix.js';
import { HISTOGRAM_BINS, LEAST_CUT, LEAST_KEEP, OUTLIER_PULL, TAIL_CUT } from '../../factor-constants.js';
import { binStart, TALLY_FIELDS, VARIABLE_FIELDS, type ClassifyRule } from '../../factors.js';
import { joinBlocks, RunningSum } from '../blocks.js';
import { NO_LIMIT, within } from '../per-line.js';
import type { Tf } from '../../../platform/tensorflow.js';
import { multiplicities, pairProducts, type TensorEntries, type TensorFactor } from './pairs.js';

/** The variables' fields are columns, and the observations' are rows. */
interface TensorClassifyRule {
  variables: Record<keyof ClassifyRule['variables'], Tensor>;
  observations: Record<keyof ClassifyRule['observations'], Tensor>;
  cut: number;
}

/** w·u, uᵀ C u and wᵀ S w for each entry. */
type Prediction = Record<'fitted' | 'q1' | 'q2', Tensor>;

/** A value for each entry. The tally's fields are what the entry adds to them. */
type Classified = Record<'precisions' | 'scores' | 'seen' | 'z' | (typeof TALLY_FIELDS)[number], Tensor2D>;

function classifyEntries(tf: Tf, entries: TensorEntries, prediction: Prediction, rule: TensorClassifyRule): Classified {
  const { variables, observations } = rule;
  const missing = tf.isNaN(entries.values);
  const seen = tf.sub<Tensor2D>(1, tf.cast(missing, 'float32'));
  const residuals = tf.where(missing, tf.zerosLike(seen), tf.sub(entries.values, prediction.fitted));
  const noise = tf.add(tf.mul(variables.noise, observations.noise), tf.mul(variables.size, observations.rounding));
  const present = tf.relu(entries.precisions);
  const [q1, q2] = [tf.relu(prediction.q1), tf.relu(prediction.q2)];
  const [k1, k2] = [q1, q2].map((q) => tf.maximum(tf.sub(1, tf.mul(present, q)), LEAST_KEEP));
  const keep = tf.mul(k1, k2);
  const deviations = tf.sqrt(tf.add(tf.add(noise, variables.slack), tf.add(tf.div(q1, k1), tf.div(q2, k2))));
  const distances = tf.abs(residuals);
  const z = tf.div<Tensor2D>(distances, tf.mul(keep, deviations));

  const tails = tf.mul(tf.sqrt(tf.div(tf.sqrt(variables.size), deviations)), TAIL_CUT);
  const limits = tf.minimum(tf.maximum(tails, LEAST_CUT), rule.cut);
  const plausible = tf.mul(within(tf, z, limits), within(tf, distances, variables.mostCap));
  const inliers = tf.mul<Tensor2D>(seen, tf.maximum(plausible, within(tf, distances, variables.leastCap)));
  const outliers = tf.sub<Tensor2D>(seen, inliers);
  const pulls = tf.mul(tf.mul(outliers, observations.pull), tf.div(OUTLIER_PULL, tf.maximum(z, OUTLIER_PULL)));
  const standardised = tf.div(residuals, tf.sqrt(noise));
  return {
    precisions: tf.sub(tf.div(inliers, noise), tf.div(pulls, tf.square(deviations))),
    scores: tf.add(tf.mul(inliers, standardised), tf.div(tf.mul(pulls, residuals), deviations)),
    seen,
    z,
    inliers,
    outliers,
    freedom: tf.mul(inliers, keep),
    // Masked first, as an outlier's square may overflow.
    squares: tf.square(tf.mul<Tensor2D>(inliers, standardised)),
  };
}

function histogramOf(tf: Tf, { z, seen }: Classified): Tensor2D {
  const limited = tf.clipByValue(z, binStart(0.5), binStart(HISTOGRAM_BINS - 0.5));
  const bins = tf.cast(tf.add(tf.mul(tf.log(limited), 4 / Math.LN2), HISTOGRAM_BINS / 2), 'int32');
  const flat = (values: Tensor): Tensor1D => tf.reshape(values, [-1]);
  return tf.reshape(tf.bincount(flat(bins), flat(seen), HISTOGRAM_BINS), [1, -1]);
}

/** Limited as an upload is, and with no infinite cap, so that no difference is NaN. */
function fieldTensor(tf: Tf, values: Float32Array, shape: number[]): Tensor {
  return tf.reshape(tf.minimum(tf.tensor1d(limitedFloats(values, 1)), NO_LIMIT), shape);
}

/**
 * Returns a row with the variables' tally, the observations' tally and the histogram; the new precisions; and the scores if
 * they are wanted.
 */
export function classificationOf(
  tf: Tf,
  entries: TensorEntries,
  variables: TensorFactor,
  observations: TensorFactor,
  rule: ClassifyRule & { withScores: boolean },
  blockValues: number,
): Tensor2D[] {
  const [rows, cols] = entries.values.shape;
  const size = Math.ceil(blockValues / (cols + variables.covariances.shape[0]));
  return tf.tidy(() => {
    const times = multiplicities(tf, variables.means.shape[0]);
    const products = pairProducts(tf, observations.means);
    const levels = {
      noise: fieldTensor(tf, rule.observations.noise, [1, cols]),
      pull: fieldTensor(tf, rule.observations.pull, [1, cols]),
      rounding: fieldTensor(tf, rule.observations.rounding, [1, cols]),
    };
    const [byObservation, histogram] = [new RunningSum(tf), new RunningSum(tf)];
    const [byVariable, ...results] = joinBlocks(tf, rows, size, 0, (first, count) => {
      const [means, covariances] = [variables.means, variables.covariances].map((all) =>
        tf.slice(all, [0, first], [-1, count]),
      );
      const prediction = {
        fitted: tf.matMul(tf.transpose(means), observations.means),
        q1: tf.matMul(tf.transpose(tf.mul(covariances, times)), products),
        q2: tf.matMul(tf.transpose(tf.mul(pairProducts(tf, means), times)), observations.covariances),
      };
      const fields = Object.fromEntries(
        VARIABLE_FIELDS.map((field) => [
          field,
          fieldTensor(tf, rule.variables[field].subarray(first, first + count), [count, 1]),
        ]),
      ) as TensorClassifyRule['variables'];
      const [values, precisions] = [entries.values, entries.precisions].map((all) => tf.slice(all, first, count));
      const own = { variables: fields, observations: levels, cut: Math.min(rule.cut, NO_LIMIT) };
      const classified = classifyEntries(tf, { values, precisions }, prediction, own);

      const tallyOver = (axis: number): Tensor2D =>
        tf.concat(
          TALLY_FIELDS.map((field) => tf.sum<Tensor2D>(classified[field], axis, true)),
          axis,
        );
      byObservation.add(tallyOver(0));
      histogram.add(histogramOf(tf, classified));
      return [tallyOver(1), classified.precisions, ...(rule.withScores ? [classified.scores] : [])];
    });
    const summaries = [tf.transpose(byVariable), byObservation.take(), histogram.take()];
    const asRows = summaries.map((summary) => tf.reshape(summary, [1, -1]) as Tensor2D);
    return [tf.concat(asRows, 1), ...results];
  });
}
