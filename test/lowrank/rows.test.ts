import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { lowRankMatrix, relativeError } from '../../data-scripts/low-rank-matrix.js';
import { decompose } from '../../src/index.js';
import { BACKENDS } from '../support/helpers.js';

test.each(BACKENDS)('on %s, the fit is PCA of the inlying rows', async (backend) => {
  const [rows, cols] = [90, 37];
  const { matrix, shifted } = lowRankMatrix({ rows, cols, rank: 3, offset: 5, noise: 0.1, badRows: 0.2, size: 4 });
  const result = await decompose(matrix, { backend, cap: 'row' });
  expect(result.rank).toBe(3);
  expect(result.outliers.data).toEqual(shifted);
  expect(result.scale).toBeCloseTo(0.1, 2);

  const whole = Matrix.from1DArray(rows, cols, matrix.data);
  const inliers = whole.subMatrixRow([...Array(rows).keys()].filter((row) => !shifted[row * cols]));
  const mean = inliers.mean('column');
  const basis = new SingularValueDecomposition(inliers.subRowVector(mean)).rightSingularVectors.subMatrix(
    0,
    cols - 1,
    0,
    2,
  );
  const expected = whole.subRowVector(mean).mmul(basis).mmul(basis.transpose()).addRowVector(mean);
  expect(relativeError(result.lowRank.data, expected.to1DArray())).toBeLessThan(1e-4);
});

test.each([
  ['no outlier', {}],
  ['outliers of the same size as the rows', { badRows: 0.3, size: 2 }],
  ['faint outliers', { badRows: 0.1, size: 0.01 }],
  ['outliers that would swamp float32', { badRows: 0.1, size: 1e12 }],
  ['missing entries', { badRows: 0.1, missing: 0.3 }],
])('the rows are told apart with %s', async (_, damage) => {
  for (let seed = 0; seed < 20; seed++) {
    const { matrix, truth, shifted } = lowRankMatrix({ rows: 200, cols: 50, rank: 3, seed, ...damage });
    const result = await decompose(matrix, { cap: 'row', rank: seed % 4 ? 3 : 'auto' });
    expect(result.rank).toBe(3);
    expect(result.outliers.data).toEqual(shifted.map((flag, at) => flag && !Number.isNaN(matrix.data[at])));
    expect(relativeError(result.lowRank.data, truth, (at) => !shifted[at])).toBeLessThan(1e-5);
  }
});

test('a given cap applies to the length of a row', async () => {
  const rows = [...Array(10).fill([1, 2, 3, 4]), ...Array(10).fill([3, 2, 3, 4]), [1, 2, 6, 8], [1, 3, 4, 4]];
  const flagged = async (tau) =>
    (await decompose(rows, { cap: 'row', rank: 1, tau })).outliers.data.filter((_, at) => at % 4 === 0).slice(20);
  expect([...(await flagged(0.5))]).toEqual([1, 1]);
  expect([...(await flagged(2))]).toEqual([1, 0]);
});

test('a row with no value does not count as a perfect fit', async () => {
  const result = await decompose(
    [
      [1, 2],
      [NaN, NaN],
      [NaN, NaN],
      [2, 4],
      [3, 6],
      [4, 8],
    ],
    { cap: 'row' },
  );
  expect(result).toMatchObject({ rank: 1, outlierFraction: 0 });
  expect(result.warnings[0]).toMatch(/2 row\(s\) have no value/);
});

test('distances that overflow leave the cap a number', async () => {
  const rows = [
    [0, 2, 3, 2, -1, -2, 2, 2],
    [0, 1, 3, 0, 2, 2, null, -1],
    [1, 3, 1e12, 3, -2, -1, 1, 1e25],
    [-1e-12, 2, 0, 0, -1, 1e25, 0, 2],
    [null, 0, 1e300, 2, null, 1, -2, 3],
    [2, -3, -2, 3, 0, 0, 1e300, 1e-300],
    [-3, -1, -1, 1, 1e25, -3, 0, 2],
    [0, 1, -2, 1e12, 0, 0, -1, -1],
    [1e25, 2, 1, 1e12, 0, 1, 3, -2],
  ];
  expect((await decompose(rows, { cap: 'row', rank: 8 })).tau).toBeGreaterThan(0);
});
