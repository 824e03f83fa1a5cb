// `PatchKernels` in stock operations.
import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { LEAST_ENERGY, LEAST_FREEDOM, PATCH_CLASSES, PATCH_SIDE, PATCH_SLACK } from '../patch-constants.js';
import {
  patchOffsets,
  predictionsFrom,
  SUM_PLANES,
  type PatchJob,
  type PatchModel,
  type Predictions,
} from '../patches.js';
import { solveEach } from './per-line.js';
import type { Tf } from '../../platform/tensorflow.js';

const SIZE = PATCH_SIDE ** 2;
const BLOCK_PATCHES = 512;
const POWER_STEPS = 20;
const LASSO_STEPS = 250;

interface Patch {
  index: number;
  /** Its first pixel, and the places in it that are missing. */
  first: number;
  gaps: number[];
}

/**
 * `patches` is count × channels × size, and `picks` count × gaps × size with a 1 at each gap. Returns the classes, and the
 * terms of the sums as count × (3 + channels) × size.
 */
function predictBlock(tf: Tf, precisions: Tensor, volumes: Tensor, patches: Tensor, picks: Tensor): Tensor[] {
  const [count, channels] = patches.shape;
  const gaps = picks.shape[1] as number;
  const overGaps = (values: Tensor): Tensor => tf.matMul(tf.ones([count, 1, gaps]), values);
  const means = tf.mean(patches, 2, true);
  const centred = tf.sub(patches, means);
  const brightness = tf.slice(centred, [0, 0, 0], [count, 1, SIZE]);
  const pulled = tf.matMul(tf.reshape(brightness, [count, SIZE]), tf.transpose(tf.reshape(precisions, [-1, SIZE])));
  const energies = tf.reshape(
    tf.matMul(tf.reshape(pulled, [count, PATCH_CLASSES, SIZE]), tf.reshape(brightness, [count, SIZE, 1])),
    [count, -1],
  );
  const classes = tf.argMin(tf.mul(tf.add(energies, LEAST_ENERGY), volumes), 1);
  const precision = tf.gather(precisions, classes);

  const rows = tf.matMul(picks, precision);
  const normal = tf.add(tf.matMul(rows, tf.transpose(picks, [0, 2, 1])), tf.mul(tf.eye(gaps), PATCH_SLACK));
  const inverse = solveEach(tf, normal, tf.eye(gaps, gaps, [count]));
  const gains = tf.matMul(inverse, rows);
  const completed = tf.sub(centred, tf.matMul(tf.matMul(centred, tf.transpose(gains, [0, 2, 1])), picks));
  const missing = overGaps(picks);
  const sound = tf.sub(1, missing);
  const diagonals = tf.reshape(tf.gather(tf.sum(tf.mul(precisions, tf.eye(SIZE)), 2), classes), [count, 1, SIZE]);
  const ofMissing = tf.div(missing, tf.add(overGaps(tf.mul(tf.matMul(inverse, picks), picks)), sound));
  const own = tf.maximum(
    tf.add(tf.mul(sound, tf.sub(diagonals, overGaps(tf.mul(rows, gains)))), ofMissing),
    PATCH_SLACK,
  );

  const pulls = tf.matMul(completed, precision);
  const residuals = tf.div(tf.mul(pulls, sound), own);
  const rest = tf.relu(tf.sub(tf.sum(tf.mul(completed, pulls), 2, true), tf.mul(residuals, pulls)));
  const variances = tf.split(
    tf.div(tf.add(rest, LEAST_ENERGY), tf.mul(own, tf.maximum(tf.sum(sound, 2, true), LEAST_FREEDOM))),
    channels,
    1,
  );
  const colour = channels > 1 ? tf.div(tf.add(variances[1], variances[2]), 2) : tf.zerosLike(own);
  const terms = tf.concat([tf.onesLike(own), variances[0], colour, tf.add(tf.sub(completed, residuals), means)], 1);
  return [classes, tf.div(terms, variances[0])];
}

/** Patches go through in blocks that miss about as many pixels, so that their systems have one size. */
export async function predictPatches(tf: Tf, model: PatchModel, job: PatchJob): Promise<Predictions> {
  const { planes, missing, width, lefts, tops } = job;
  const offsets = patchOffsets(PATCH_SIDE, width);
  const patches = Array.from({ length: tops.length * lefts.length }, (_, index): Patch => {
    const first = tops[Math.floor(index / lefts.length)] * width + lefts[index % lefts.length];
    return { index, first, gaps: [...offsets.keys()].filter((i) => missing[first + offsets[i]]) };
  });
  const taken = patches
    .filter(({ gaps }) => job.everywhere || gaps.length > 0)
    .sort((a, b) => b.gaps.length - a.gaps.length);
  const sums = new Float32Array((SUM_PLANES + planes.length) * missing.length);
  const classes = new Int8Array(patches.length).fill(-1);

  for (let start = 0; start < taken.length; start += BLOCK_PATCHES) {
    const block = taken.slice(start, start + BLOCK_PATCHES);
    const most = Math.max(1, block[0].gaps.length);
    const values = new Float32Array(block.length * planes.length * SIZE);
    const picks = new Float32Array(block.length * most * SIZE);
    block.forEach(({ first, gaps }, p) => {
      planes.forEach((plane, c) =>
        offsets.forEach((offset, i) => (values[(p * planes.length + c) * SIZE + i] = plane[first + offset])),
      );
      gaps.forEach((place, row) => (picks[(p * most + row) * SIZE + place] = 1));
    });
    const results = tf.tidy(() =>
      predictBlock(
        tf,
        tf.tensor(model.precisions, [PATCH_CLASSES, SIZE, SIZE]),
        tf.tensor(model.volumes),
        tf.tensor(values, [block.length, planes.length, SIZE]),
        tf.tensor(picks, [block.length, most, SIZE]),
      ),
    );
    const [chosen, terms] = await Promise.all(results.map((result) => result.data()));
    tf.dispose(results);
    let at = 0;
    block.forEach(({ index, first }, p) => {
      classes[index] = chosen[p];
      for (let corner = first; corner < sums.length; corner += missing.length)
        for (const offset of offsets) sums[corner + offset] += terms[at++];
    });
  }
  return predictionsFrom(sums, missing.length, classes);
}

/** Accelerated proximal gradient steps (Beck and Teboulle, 2009). Returns rank × lines. Call it inside `tidy`. */
export function lassoLines(tf: Tf, data: Tensor2D, atoms: Tensor2D, penalty: number): Tensor2D {
  const seen = tf.equal(data, data);
  const [observed, targets] = [tf.cast(seen, 'float32'), tf.where(seen, data, tf.zerosLike(data))];
  const table = tf.transpose(atoms);
  let leading: Tensor = tf.reshape(tf.sin(tf.range(1, atoms.shape[1] + 1)), [1, -1]);
  for (let step = 0; step < POWER_STEPS; step++) {
    leading = tf.matMul(tf.matMul(tf.div(leading, tf.add(tf.norm(leading), 1e-30)), table), atoms);
  }
  const rate = tf.div(0.95, tf.add(tf.norm(leading), 1e-30));
  const [scaled, threshold] = [tf.mul(table, rate), tf.mul(rate, penalty)];

  let [codes, ahead]: Tensor[] = [0, 1].map(() => tf.fill([data.shape[0], atoms.shape[0]], 0));
  for (let step = 0; step < LASSO_STEPS; step++) {
    const old = [codes, ahead];
    [codes, ahead] = tf.tidy(() => {
      const moved = tf.add(old[1], tf.matMul(tf.sub(targets, tf.mul(tf.matMul(old[1], atoms), observed)), scaled));
      const next = tf.sub(tf.relu(tf.sub(moved, threshold)), tf.relu(tf.sub(tf.neg(moved), threshold)));
      return [next, tf.add(next, tf.mul(tf.sub(next, old[0]), step / (step + 3)))];
    });
    tf.dispose(old);
  }
  return tf.transpose(codes as Tensor2D);
}
