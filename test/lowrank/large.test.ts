// The paths that only a large matrix takes: an exact fit from a sample, a start from a sample, and a subset of the rows.
import { expect, test } from 'vitest';
import { lowRankMatrix, relativeError } from '../../data-scripts/low-rank-matrix.js';
import { makeRandom } from '../../data-scripts/random.js';
import { decompose } from '../../src/index.js';
import { disagreements, sliceRows, total } from '../support/matrices.js';

const EXACT = { rows: 3000, cols: 300, rank: 3, outliers: 0.05 };

test('an exact fit of a sample extends to every row and column', async () => {
  const { matrix, truth, shifted } = lowRankMatrix({ ...EXACT, missing: 0.05 });
  const { rank, lowRank, outliers, model } = await decompose(matrix);
  expect(rank).toBe(3);
  expect(relativeError(lowRank.data, truth)).toBeLessThan(1e-5);
  // A shift may by chance be as small as the rounding.
  const clear = (at) =>
    !Number.isNaN(matrix.data[at]) && (!shifted[at] || Math.abs(matrix.data[at] - truth[at]) > 0.01);
  expect(shifted.filter((flag, at) => clear(at) && outliers.data[at] !== flag)).toHaveLength(0);

  const again = await decompose(sliceRows(matrix, 0, 100), { model });
  expect(relativeError(again.lowRank.data, truth.subarray(0, 100 * EXACT.cols))).toBeLessThan(1e-5);
});

test.each([0, 1])('one row of garbage is flagged, and harms no other (seed %i)', async (seed) => {
  const { matrix, truth } = lowRankMatrix(EXACT);
  const { uniform } = makeRandom(7);
  const bad = 1234;
  for (let col = 0; col < EXACT.cols; col++) matrix.data[bad * EXACT.cols + col] = 100 * uniform() - 50;
  const { rank, lowRank, rowOutliers } = await decompose(matrix, { seed });
  expect(rank).toBe(3);
  expect(relativeError(lowRank.data, truth, (at) => Math.floor(at / EXACT.cols) !== bad)).toBeLessThan(1e-5);
  expect(rowOutliers[bad]).toBeGreaterThan(0.9 * EXACT.cols);
});

test.each([
  ['over two million entries', 1450, 1400],
  ['over 20,000 rows', 24_000, 30],
])('a noisy matrix of %s has the error of knowing its outliers', async (_, rows, cols) => {
  const [rank, noise, share] = [2, 0.1, 0.05];
  const { matrix, truth, shifted } = lowRankMatrix({ rows, cols, rank, noise, outliers: share });
  const result = await decompose(matrix);
  expect(result).toMatchObject({ rank, status: 'converged', warnings: [] });
  expect(result.scale / noise).toBeCloseTo(1, 1);

  // Least squares on the inliers alone, with a centre for each column.
  const oracle = noise * Math.sqrt((rank * (rows + cols - rank) + cols) / (1 - share));
  const size = Math.sqrt(total(truth.map((value) => value ** 2)));
  expect(relativeError(result.lowRank.data, truth)).toBeLessThan((1.15 * oracle) / size);

  const flags = result.outliers.data;
  const gross = shifted.map((_, at) => Math.abs(matrix.data[at] - truth[at]) > 10 * noise);
  expect(gross.filter((flag, at) => flag && !flags[at])).toHaveLength(0);
  expect(disagreements(flags, shifted)).toBeLessThan(0.002 * rows * cols);
});

test.each([
  [0, 1],
  [0.02, 2],
])(
  'a matrix that is learnt from few of its rows, with one component and an offset of %d, has rank %d',
  async (offset, rank) => {
    const { matrix } = lowRankMatrix({ rows: 400_000, cols: 3, rank: 1, noise: 0.01, outliers: 0.01, offset });
    expect((await decompose(matrix)).rank).toBe(rank);
  },
);
