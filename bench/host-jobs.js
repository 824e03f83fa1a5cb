// The jobs whose share on the host is measured. Each makes its input, and gives a call that returns values of its result.
import { makeProblems, stackProblems } from '../data-scripts/batch.js';
import { lowRankMatrix } from '../data-scripts/low-rank-matrix.js';
import { damage } from '../dist/samples/damage.js';
import { landscape } from '../dist/samples/picture.js';

const matrixJob = (rows, cols, noise) => () => {
  const { matrix } = lowRankMatrix({ rows, cols, rank: 10, outliers: 0.1, noise });
  return async ({ decompose }, options) => (await decompose(matrix, options)).lowRank.data;
};

const pictureJob = (kind) => () => {
  const { image } = damage(landscape(1225, 816), [kind]);
  return async ({ inpaint }, options) => (await inpaint(image, options)).image.data;
};

function batchJob() {
  const problems = stackProblems(makeProblems({ problems: 30_000, rows: 50, cols: 5, share: 0.1 }));
  return async ({ fitBatch }, options) => (await fitBatch(problems, options)).coefficients.data;
}

export const HOST_JOBS = {
  'decompose, exact': matrixJob(5000, 4000, 0),
  // Dawn's null adapter has only 512 MB.
  'decompose, noisy': matrixJob(3000, 2400, 0.1),
  'inpaint, scratches': pictureJob('scratches'),
  'inpaint, salt and pepper': pictureJob('saltAndPepper'),
  'inpaint, random values': pictureJob('random'),
  batch: batchJob,
};
