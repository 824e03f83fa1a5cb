// `FactorKernels.posterior` in stock operations, for blocks of lines.
import type { Tensor2D, Tensor3D } from '@tensorflow/tfjs-core';
import { limitedFloats } from '../../device-matrix.js';
import { DAMPING } from '../../line-constants.js';
import { pairAt, pairCount, type PosteriorRule } from '../../factors.js';
import { joinBlocks, RunningSum } from '../blocks.js';
import type { Tf } from '../../../platform/tensorflow.js';
import { solveAndInvert } from './invert.js';
import { mapPairs, multiplicities, secondMoments, type TensorEntries, type TensorFactor } from './pairs.js';

// Entries are summed in runs, which bounds the temporaries and loses fewer digits.
const RUN = 1024;

/** Some lines' G, packed, and h. */
interface Equations {
  normal: Tensor2D;
  side: Tensor2D;
}

interface Design {
  means: Tensor2D;
  moments: Tensor2D;
}

const indices = (length: number, index: (at: number) => number): Int32Array =>
  Int32Array.from({ length }, (_, at) => index(at));

/** The entries' part of the equations of `count` lines from `first` on. */
function sumEntries(
  tf: Tf,
  entries: TensorEntries,
  design: Design,
  [first, count]: [number, number],
  withOutliers: boolean,
): Equations {
  const [length] = entries.values.shape;
  const [normal, side] = [new RunningSum(tf), new RunningSum(tf)];
  for (let start = 0; start < length; start += RUN) {
    tf.tidy(() => {
      const run = Math.min(RUN, length - start);
      const [values, signed] = [entries.values, entries.precisions].map((all) =>
        tf.slice(all, [start, first], [run, count]),
      );
      const weights = withOutliers ? tf.abs(signed) : tf.relu(signed);
      const weighted = tf.mul(weights, tf.where(tf.isNaN(values), tf.zerosLike(values), values));
      normal.add(tf.matMul(tf.slice(design.moments, [0, start], [-1, run]), weights));
      side.add(tf.matMul(tf.slice(design.means, [0, start], [-1, run]), weighted));
    });
  }
  return { normal: normal.take(), side: side.take() };
}

/** The free weights' damped equations, as `solveAndInvert` takes them. */
function freeSystem(tf: Tf, { normal, side }: Equations, present: Tensor2D, frozen: number): Tensor3D {
  const [terms, lines] = present.shape;
  const free = terms - frozen;
  const place = (i: number, j: number): number => pairAt(Math.max(i, j), Math.min(i, j));
  const freeColumns = (firstRow: number, rows: number): Tensor3D => {
    const places = indices(rows * free, (at) => place(firstRow + Math.floor(at / free), frozen + (at % free)));
    return tf.reshape(tf.gather(normal, places), [rows, free, lines]);
  };
  const diagonal = indices(free, (at) => place(frozen + at, frozen + at));
  const rise = tf.mul(tf.gather(normal, diagonal), DAMPING);
  let right = tf.add(tf.slice(side, frozen), tf.mul(rise, tf.slice(present, frozen)));
  if (frozen > 0) {
    const held = tf.expandDims(tf.slice(present, 0, frozen), 1);
    right = tf.sub(right, tf.sum(tf.mul(freeColumns(0, frozen), held), 0));
  }
  const damped = tf.add<Tensor3D>(freeColumns(frozen, free), tf.mul(tf.expandDims(tf.eye(free), 2), rise));
  return tf.concat([damped, tf.expandDims<Tensor3D>(right, 0)]);
}

function solveLines(tf: Tf, equations: Equations, present: Tensor2D, frozen: number): TensorFactor {
  const [terms, lines] = present.shape;
  const free = terms - frozen;
  const swept = tf.reshape(solveAndInvert(tf, freeSystem(tf, equations, present, frozen)), [-1, lines]) as Tensor2D;
  const solution = tf.slice(swept, free * free);
  // A frozen weight's pairs point at an added row of zeros.
  const inverse = tf.concat([tf.neg(tf.slice(swept, 0, free * free)), tf.zeros([1, lines]) as Tensor2D]);
  const places = mapPairs(terms, (i, j) => (j < frozen ? free * free : (i - frozen) * free + j - frozen));
  return {
    means: frozen > 0 ? tf.concat([tf.slice(present, 0, frozen), solution]) : solution,
    covariances: tf.gather(inverse, Int32Array.from(places)),
  };
}

/** Returns the new means and covariances, and a row with the summary's covariance and then its energies. */
export function posteriorOf(
  tf: Tf,
  entries: TensorEntries,
  basis: TensorFactor,
  own: TensorFactor,
  rule: PosteriorRule,
  blockValues: number,
): Tensor2D[] {
  const [terms, lines] = own.means.shape;
  const pairs = pairCount(terms);
  const size = Math.ceil(blockValues / (Math.min(RUN, entries.values.shape[0]) + (terms + 1) ** 2));
  return tf.tidy(() => {
    const design = { means: basis.means, moments: secondMoments(tf, basis) };
    const prior = tf.tensor2d(rule.prior, [pairs, 1]);
    const form = tf.transpose(tf.mul(prior, multiplicities(tf, terms)));
    const covariance = new RunningSum(tf);
    const [means, covariances, energies] = joinBlocks(tf, lines, size, 1, (first, count) => {
      const present = tf.slice(own.means, [0, first], [terms, count]);
      const gains = tf.tensor2d(limitedFloats(rule.gains.subarray(first, first + count), 1), [1, count]);
      let factor: TensorFactor = { means: present, covariances: tf.zeros([pairs, count]) };
      if (rule.frozen < terms) {
        const { normal, side } = sumEntries(tf, entries, design, [first, count], rule.withOutliers);
        factor = solveLines(tf, { normal: tf.add(normal, tf.mul(prior, gains)), side }, present, rule.frozen);
      }
      covariance.add(tf.sum(tf.mul(factor.covariances, gains), 1, true));
      return [factor.means, factor.covariances, tf.matMul(form, secondMoments(tf, factor))];
    });
    return [means, covariances, tf.concat([tf.transpose(covariance.take()), energies], 1)];
  });
}
