import fc from 'fast-check';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { lowRankMatrix, relativeError } from '../../data-scripts/low-rank-matrix.js';
import { makeRandom } from '../../data-scripts/random.js';
import { decompose } from '../../src/index.js';
import { BACKENDS, largestDifference } from '../support/helpers.js';

describe.each(BACKENDS)('on %s', (backend) => {
  test('the parts are the truth, the shifts, and their places', async () => {
    const { matrix, truth, shifted } = lowRankMatrix({ rows: 83, cols: 61, rank: 3, outliers: 0.2, missing: 0.1 });
    const before = matrix.data.slice();
    const result = await decompose(matrix, { backend });
    expect(result).toMatchObject({ rank: 3, status: 'converged', backend, warnings: [] });
    expect(relativeError(result.lowRank.data, truth)).toBeLessThan(1e-5);
    const expected = shifted.map((flag, at) => flag && !Number.isNaN(matrix.data[at]));
    expect(result.outliers.data).toEqual(expected);
    expect(
      largestDifference(
        result.sparse.data,
        truth.map((value, at) => (expected[at] ? matrix.data[at] - value : 0)),
      ),
    ).toBeLessThan(1e-4);
    const observed = matrix.data.filter((value) => !Number.isNaN(value)).length;
    expect(result.outlierFraction).toBe(expected.filter(Boolean).length / observed);
    expect(matrix.data).toEqual(before);
  });

  test.each([
    [
      'zero',
      [
        [0, 0, 0],
        [0, 0, 0],
      ],
      0,
    ],
    [
      'constant',
      [
        [7, 7, 7],
        [7, 7, 7],
        [7, 7, 7],
      ],
      1,
    ],
    ['one entry', [[-5]], 1],
    ['one row', [[1, 2, 3]], 1],
    ['one column', [[1], [2], [3]], 1],
    [
      'singular',
      [
        [1, 2, 3],
        [4, 5, 6],
        [7, 8, 9],
      ],
      2,
    ],
    [
      'with a zero row and column',
      [
        [1, 0, 2, 3],
        [0, 0, 0, 0],
        [2, 0, 4, 6],
        [3, 0, 6, 9],
      ],
      1,
    ],
  ])('a %s matrix is its own low-rank part', async (_, rows, rank) => {
    for (const options of [{}, { rank: Math.min(rows.length, rows[0].length) }, { tau: Infinity }]) {
      const result = await decompose(rows, { backend, ...options });
      expect(result).toMatchObject({ rank, outlierFraction: 0, status: 'converged' });
      expect(largestDifference(result.lowRank.data, rows.flat())).toBeLessThan(1e-4);
      expect(result.scale).toBeLessThan(1e-4);
    }
  });

  test('an infinite cap gives the truncated SVD', async () => {
    const { matrix } = lowRankMatrix({ rows: 50, cols: 31, rank: 5, decay: 0.7, outliers: 0.05, size: 5, noise: 0.1 });
    const svd = new SingularValueDecomposition(Matrix.from1DArray(50, 31, matrix.data));
    const values = Matrix.diag(svd.diagonal.map((value, k) => (k < 3 ? value : 0)));
    const expected = svd.leftSingularVectors.mmul(values).mmul(svd.rightSingularVectors.transpose()).to1DArray();
    const result = await decompose(matrix, { backend, rank: 3, tau: Infinity });
    expect(relativeError(result.lowRank.data, expected)).toBeLessThan(1e-3);
    expect(result.outlierFraction).toBe(0);
  });
});

test.each([
  ['10% outliers', { rows: 1000, cols: 1000, rank: 10, outliers: 0.1 }],
  ['30% outliers', { rows: 1000, cols: 1000, rank: 10, outliers: 0.3 }],
  ['40% outliers', { rows: 1000, cols: 1000, rank: 10, outliers: 0.4 }],
  ['40% outliers in a small matrix', { rows: 100, cols: 100, rank: 3, outliers: 0.4 }],
  ['outliers no larger than the entries', { rows: 200, cols: 200, rank: 5, outliers: 0.3, size: 2 }],
  ['outliers beyond float32 squares', { rows: 60, cols: 40, rank: 3, outliers: 0.05, size: 1e30 }],
  ['a high rank', { rows: 300, cols: 300, rank: 40, outliers: 0.1 }],
  ['components of very different sizes', { rows: 300, cols: 200, rank: 7, decay: 0.4, outliers: 0.2 }],
  ['lines of very different sizes', { rows: 300, cols: 200, rank: 4, unevenness: 1, outliers: 0.1 }],
  ['wildly different sizes and no outlier', { rows: 300, cols: 300, rank: 5, unevenness: 2 }],
  ['a large offset', { rows: 200, cols: 150, rank: 4, offset: 1000, outliers: 0.2 }],
  ['90% missing', { rows: 500, cols: 300, rank: 5, missing: 0.9 }],
  ['short rows', { rows: 2000, cols: 20, rank: 3, outliers: 0.1 }],
  ['short columns', { rows: 30, cols: 2000, rank: 3, outliers: 0.2 }],
])('the rank and the matrix are recovered with %s', async (_, shape) => {
  const { matrix, truth } = lowRankMatrix(shape);
  const { rank, lowRank, status } = await decompose(matrix);
  expect({ rank, status }).toEqual({ rank: shape.rank + (shape.offset ? 1 : 0), status: 'converged' });
  expect(relativeError(lowRank.data, truth)).toBeLessThan(1e-5);
});

test.each([50, 1e9])('rows that are garbage of size %d cost no component', async (size) => {
  for (let seed = 0; seed < 5; seed++) {
    const { matrix, truth, shifted } = lowRankMatrix({
      rows: 60,
      cols: 40,
      rank: 3,
      badRows: 0.06,
      size,
      noise: 0.01,
      seed,
    });
    const { rank, lowRank } = await decompose(matrix);
    expect(rank).toBe(3);
    expect(relativeError(lowRank.data, truth, (at) => !shifted[at])).toBeLessThan(0.005);
  }
});

test.each([0, 0.1, 0.4])(
  'with noise and a share %d of outliers, the error is that of knowing them',
  async (outliers) => {
    const [rows, cols, rank, noise] = [300, 250, 5, 0.2];
    const { matrix, truth, shifted } = lowRankMatrix({ rows, cols, rank, noise, outliers });
    const result = await decompose(matrix);
    const oracle = noise * Math.sqrt((rank * (rows + cols - rank)) / (1 - outliers) / (rows * cols * rank));
    expect(result.rank).toBe(rank);
    expect(relativeError(result.lowRank.data, truth)).toBeLessThan(1.15 * oracle);
    expect(result.scale / noise).toBeCloseTo(1, 1);
    const falseAlarms = result.outliers.data.filter((flag, at) => flag && !shifted[at]).length;
    expect(falseAlarms).toBeLessThanOrEqual(outliers * 0.003 * rows * cols);
  },
);

test.each([
  [3, 3],
  [6, 5],
  [9, 9],
  [50, 40],
  [150, 100],
])('a %i × %i matrix that is one short of full rank is kept whole', async (rows, cols) => {
  for (let seed = 0; seed < 10; seed++) {
    const { matrix, truth } = lowRankMatrix({ rows, cols, rank: cols - 1, seed });
    const { rank, lowRank, outlierFraction } = await decompose(matrix);
    expect([rank, outlierFraction]).toEqual([cols - 1, 0]);
    expect(relativeError(lowRank.data, truth)).toBeLessThan(1e-5);
  }
});

test.each([
  ['heavy-tailed', 0, 4, ({ normal }) => normal() / normal()],
  ['mostly zero', 0, 1, ({ normal, uniform }) => (uniform() < 0.3 ? normal() : 0)],
  ['smooth', 0.1, 4, (_, k, place, seed) => Math.cos(3 * k * place + seed)],
  ['smooth', 0.25, 4, (_, k, place, seed) => Math.cos(3 * k * place + seed)],
])('%s factors are recovered with a share %d of outliers', async (_, outliers, rank, entry) => {
  for (let seed = 0; seed < 6; seed++) {
    const random = makeRandom(seed);
    const factor = (lines) =>
      Array.from({ length: lines }, (_, i) =>
        Array.from({ length: rank }, (_, k) => entry(random, k, i / lines, seed)),
      );
    const truth = new Matrix(factor(200)).mmul(new Matrix(factor(150)).transpose()).to1DArray();
    const data = truth.map((value) => (random.uniform() < outliers ? value + 100 * random.uniform() - 50 : value));
    const result = await decompose({ data, rows: 200, cols: 150 });
    expect(result.rank).toBe(rank);
    expect(relativeError(result.lowRank.data, truth)).toBeLessThan(1e-5);
  }
});

test('blocks are structure, though most of each line is zero', async () => {
  const rows = Array.from({ length: 200 }, (_, i) =>
    Array.from({ length: 150 }, (_, j) => (i % 4 === j % 4 ? (1 + i / 99) * (2 + Math.sin(j)) : 0)),
  );
  const result = await decompose(rows);
  expect(result).toMatchObject({ rank: 4, outlierFraction: 0 });
  expect(relativeError(result.lowRank.data, rows.flat())).toBeLessThan(1e-5);
});

test('spikes on zero are outliers, and pure noise gets a warning', async () => {
  const spikes = lowRankMatrix({ rows: 90, cols: 70, rank: 0, outliers: 0.05 });
  const result = await decompose(spikes.matrix);
  expect([result.rank, result.warnings, result.sparse.data]).toEqual([0, [], spikes.matrix.data]);
  const noise = await decompose(lowRankMatrix({ rows: 90, cols: 70, rank: 0, noise: 1 }).matrix);
  expect([noise.rank, noise.outlierFraction]).toEqual([0, 0]);
  expect(noise.warnings[0]).toMatch(/no component/);
});

test('a given cap is the one that separates, and the loss is no higher than at the truth', async () => {
  const { matrix, truth } = lowRankMatrix({ rows: 120, cols: 90, rank: 3, noise: 0.3, outliers: 0.15, size: 8 });
  const tau = 1.2;
  const result = await decompose(matrix, { rank: 3, tau });
  const loss = (model) =>
    matrix.data.reduce((total, value, at) => total + Math.min((value - model[at]) ** 2, tau ** 2), 0);
  expect(result.tau).toBe(tau);
  expect(result.outliers.data).toEqual(
    Uint8Array.from(matrix.data, (value, at) => Math.abs(value - result.lowRank.data[at]) > tau),
  );
  expect(loss(result.lowRank.data)).toBeLessThan(loss(truth));
});

test.each(['entry', 'row'])('scaling the input scales the output of the %s cap', (cap) =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(1000),
      fc.integer({ min: -200, max: 200 }),
      fc.constantFrom(1, -3.7),
      async (seed, power, digits) => {
        const damage = cap === 'row' ? { badRows: 0.1 } : { outliers: 0.1 };
        const { matrix } = lowRankMatrix({ rows: 50, cols: 40, rank: 2, noise: 0.05, seed, ...damage });
        const factor = digits * 10 ** power;
        const plain = await decompose(matrix, { cap });
        const scaled = await decompose(
          { ...matrix, data: Float64Array.from(matrix.data, (value) => value * factor) },
          { cap },
        );
        expect([scaled.rank, scaled.outliers.data]).toEqual([plain.rank, plain.outliers.data]);
        expect(scaled.tau / Math.abs(factor) / plain.tau).toBeCloseTo(1, 3);
        expect(
          relativeError(
            scaled.lowRank.data.map((value) => value / factor),
            plain.lowRank.data,
          ),
        ).toBeLessThan(1e-5);
      },
    ),
    { seed: 1, numRuns: 25 },
  ),
);

test('no small matrix gives NaN, whatever the options', () => {
  const cell = fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.constantFrom(0, NaN, 1e12, -1e-12),
    fc.double({ min: -9, max: 9, noNaN: true }),
  );
  const matrices = fc
    .integer({ min: 1, max: 7 })
    .chain((cols) => fc.array(fc.array(cell, { minLength: cols, maxLength: cols }), { minLength: 1, maxLength: 7 }));
  const options = fc.record({
    cap: fc.constantFrom('entry', 'row'),
    rank: fc.constantFrom('auto', 1),
    tau: fc.constantFrom('auto', 1e-9, 1, Infinity),
  });
  return fc.assert(
    fc.asyncProperty(matrices, options, async (rows, chosen) => {
      fc.pre(!rows.flat().every(Number.isNaN));
      const { lowRank, sparse, tau, scale } = await decompose(rows, chosen);
      expect([...lowRank.data, ...sparse.data, scale].filter((value) => !Number.isFinite(value))).toEqual([]);
      expect(tau).toBeGreaterThanOrEqual(0);
    }),
    { seed: 2, numRuns: 600 },
  );
});

test('the number of threads changes nothing', async () => {
  const { matrix } = lowRankMatrix({ rows: 2001, cols: 701, rank: 6, outliers: 0.2, noise: 0.1 });
  const [one, many] = [await decompose(matrix, { threads: 1 }), await decompose(matrix, { threads: 4 })];
  expect(largestDifference(many.lowRank.data, one.lowRank.data)).toBe(0);
  expect(largestDifference(many.sparse.data, one.sparse.data)).toBe(0);
  expect([many.tau, many.iterations]).toEqual([one.tau, one.iterations]);
});
