// Each job on generated input, and how closely two back ends must agree on it.
import { damage } from '../../samples/damage.js';
import { corruptedMatrix, regressions } from '../../samples/numbers.js';
import { landscape } from '../../samples/picture.js';
import { streetClip } from '../../samples/street-clip.js';
import { extractBackground } from '../../api/background.js';
import { fitBatch } from '../../api/batch.js';
import { decompose } from '../../api/decompose.js';
import { fit } from '../../api/fit.js';
import { inpaint } from '../../api/inpaint.js';
import type { Tolerance, Trial, Values } from './trial.js';
import { TRIAL_BATCH, TRIAL_SIDES } from './trial-sizes.js';

function sumOver(values: Values, term: (value: number, at: number) => number): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += term(values[at], at);
  return total;
}

const RELATIVE: Tolerance = {
  measure: 'relative',
  limit: 1e-3,
  difference: (values, expected) =>
    Math.sqrt(sumOver(expected, (value, at) => (value - values[at]) ** 2) / sumOver(expected, (value) => value ** 2)),
};
const PIXELS: Tolerance = {
  measure: 'of the pixels',
  limit: 0.005,
  difference: (values, expected) => sumOver(expected, (value, at) => Number(value !== values[at])) / expected.length,
};
const DECIBELS: Tolerance = {
  measure: 'dB',
  limit: 0.2,
  difference: (values, expected) => Math.abs(values[0] - expected[0]),
};

function fitTrial(rows: number): Trial {
  const { design, responses } = regressions(1, rows, 5);
  const run: Trial['run'] = async (options) => {
    const { coefficients, seconds } = await fit(design, responses.data, options);
    return { values: coefficients.map(Number), seconds };
  };
  return { job: 'fit', size: `${rows} × 6`, tolerance: RELATIVE, run };
}

function batchTrial(count: number): Trial {
  const { rows, cols } = TRIAL_BATCH;
  const problems = regressions(count, rows, cols);
  const run: Trial['run'] = async (options) => {
    const { coefficients, seconds } = await fitBatch(problems, options);
    return { values: coefficients.data, seconds };
  };
  return { job: 'batch', size: `${count} of ${rows} × ${cols + 1}`, tolerance: RELATIVE, run };
}

function matrixTrial(rows: number, cols: number, rank: number, noise = 0): Trial {
  const matrix = corruptedMatrix(rows, cols, rank, noise);
  const run: Trial['run'] = async (options) => {
    const { lowRank, seconds } = await decompose(matrix, options);
    return { values: lowRank.data, seconds };
  };
  return { job: 'decompose', size: `${rows} × ${cols}, rank ${rank}`, tolerance: RELATIVE, run };
}

function videoTrial(width: number, height: number, frames: number): Trial {
  const video = streetClip({ width, height, frames }).decoded();
  const run: Trial['run'] = async (options) => {
    const values = new Uint8Array(width * height * frames);
    const { seconds } = await extractBackground(video, {
      ...options,
      onFrame: ({ index, mask }) => values.set(mask, index * mask.length),
    });
    return { values, seconds };
  };
  return { job: 'background', size: `${frames} of ${width} × ${height}`, tolerance: PIXELS, run };
}

function imageTrial(side: number): Trial {
  const reference = landscape(side, side);
  const { image } = damage(reference, ['saltAndPepper']);
  const run: Trial['run'] = async (options) => {
    const { psnrAfter, seconds } = await inpaint(image, { ...options, reference });
    return { values: [Number(psnrAfter)], seconds };
  };
  return { job: 'inpaint', size: `${side} × ${side}`, tolerance: DECIBELS, run };
}

/** The small ones suit any back end, and the large ones keep a GPU busy. `auto` decides by the timed ones. */
export const TRIALS = {
  timed: {
    // An exact matrix is solved from a sample, which would leave the device little to do.
    decompose: (): Trial => matrixTrial(TRIAL_SIDES.matrix, TRIAL_SIDES.matrix, 10, 0.1),
    inpaint: (): Trial => imageTrial(TRIAL_SIDES.picture),
    batch: (): Trial => batchTrial(TRIAL_BATCH.problems),
  },
  small: (): Trial[] => [
    fitTrial(2000),
    batchTrial(100),
    matrixTrial(120, 90, 3),
    videoTrial(64, 48, 20),
    imageTrial(48),
  ],
  large: (): Trial[] => [
    fitTrial(200_000),
    batchTrial(50_000),
    matrixTrial(4000, 2000, 10),
    videoTrial(640, 360, 200),
    imageTrial(1024),
  ],
};
