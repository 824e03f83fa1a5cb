import { describe, expect, test } from 'vitest';
import { makeProblems, stackProblems } from '../../data-scripts/batch.js';
import { drawProblems, NULL_CASES } from '../../data-scripts/null-effects.js';
import { makeRandom } from '../../data-scripts/random.js';
import { makeRegression } from '../../data-scripts/regression.js';
import { fit, fitBatch } from '../../src/index.js';
import { BACKENDS, largestDifference } from '../support/helpers.js';
import { bruteForce, leastSquares, problemOf } from '../support/regression-reference.js';

const EVERYTHING = { stats: true, outlierMasks: true, threads: 1 };
// A batch is float64 on simd, and float32 on a device.
const TOLERANCES = { simd: 1e-10, tensor: 2e-5 };
const rowOf = ({ data, cols }, row) => [...data.subarray(row * cols, (row + 1) * cols)];
const marked = (mask) => [...mask.keys()].filter((row) => mask[row]);

/** To the last bit. */
async function expectAsAlone(problems, options) {
  const batch = await fitBatch(problems, { ...EVERYTHING, backend: 'simd', ...options });
  for (const [i, { x, y, weights }] of problems.entries()) {
    const alone = await fit(x, y, { backend: 'simd', weights, ...options });
    expect(marked(batch.outlierMasks[i])).toEqual(alone.outliers);
    expect(batch.outliers[i]).toBe(alone.outliers.length);
    for (const name of ['coefficients', 'standardErrors', 'pValues'])
      expect(rowOf(batch[name], i), name).toEqual(alone[name].map((value) => value ?? NaN));
    for (const name of ['scale', 'tau', 'loss', 'rSquared']) expect(batch[name][i], name).toBe(alone[name] ?? NaN);
  }
}

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([
    ['a design each, 10% of y', { share: 0.1 }],
    ['a design each, 30% of x and y', { share: 0.3, inX: true }],
    ['a shared design, 30% of y', { share: 0.3, shared: true }],
  ])('%s: least squares on the true inliers', async (_, shape) => {
    const problems = makeProblems({ problems: 21, rows: 50, ...shape });
    const result = await fitBatch(stackProblems(problems, shape.shared), { ...EVERYTHING, backend });
    expect(result).toMatchObject({ backend, problems: 21, failed: 0, warnings: [] });
    let exact = 0;
    problems.forEach(({ x, y, outliers }, i) => {
      const flagged = marked(result.outlierMasks[i]);
      expect(flagged).toEqual(expect.arrayContaining(outliers));
      if (flagged.length === outliers.length) exact++;
      const inliers = [...y.keys()].filter((row) => !flagged.includes(row));
      expect(largestDifference(rowOf(result.coefficients, i), leastSquares(problemOf(x, y), inliers))).toBeLessThan(
        TOLERANCES[backend],
      );
    });
    expect(exact).toBeGreaterThan(18);
  });

  test('a given cap gets the least loss', async () => {
    const problems = makeProblems({ problems: 12, rows: 11, cols: 1, share: 0.3, shift: 6 });
    const { loss } = await fitBatch(problems, { backend, tau: 1.5 });
    const least = problems.map(({ x, y }) => bruteForce(problemOf(x, y), 1.5) / 22);
    expect(largestDifference(loss, least)).toBeLessThan(TOLERANCES[backend]);
  });
});

test.each([
  {},
  { intercept: false },
  { seed: 7 },
  { spread: 'constant' },
  { tau: 4 },
  { tau: 'paper' },
  { tau: Infinity },
  { method: 'ols' },
  { method: 'huber' },
  { method: 'huber', tau: 2 },
  { method: 'lts' },
])('problems of many sizes get the figures of fit, with %j', async (options) => {
  const problems = [23, 24, 41, 24, 130, 62, 1100].map((rows, seed) =>
    makeRegression({ rows, cols: 3, share: 0.15, seed }),
  );
  problems[1].y[3] = problems[4].x.data[7] = NaN;
  await expectAsAlone(problems, options);
  await expectAsAlone(
    problems.map((problem) => ({ ...problem, weights: problem.y.map((_, row) => row % 5) })),
    options,
  );
});

test('with a fifth of 50 rows shifted by 5σ, every problem gets the figures of fit', async () => {
  await expectAsAlone(makeProblems({ problems: 200, rows: 50, share: 0.2, shift: 5 }));
});

test('problems whose spread varies get the figures of fit', async () => {
  const problems = drawProblems(NULL_CASES['n = 100, spread exp(0.7 x), 10% outliers'], 30);
  expect((await fitBatch(problems)).varyingSpread).toBeGreaterThan(25);
  await expectAsAlone(problems);
});

test.each(['acls', 'ols', 'huber', 'lts'])('under %s, tensor agrees with simd to five digits', async (method) => {
  const problems = [30, 41, 50, 64].map((rows, seed) => makeRegression({ rows, cols: 2, share: 0.1, seed }));
  const expected = await fitBatch(problems, { ...EVERYTHING, method, backend: 'simd' });
  const found = await fitBatch(problems, { ...EVERYTHING, method, backend: 'tensor' });
  expect(found.outlierMasks).toEqual(expected.outlierMasks);
  for (const name of ['coefficients', 'standardErrors'])
    expect(largestDifference(found[name].data, expected[name].data), name).toBeLessThan(5e-5);
});

describe('awkward problems get the figures of fit', () => {
  /** Each kind gives a row's predictors and response from its number, a noise and a uniform number. */
  test.each([
    ['timestamps', (row, e) => [[1.7e9 + 60 * row], 5e6 + row + e]],
    ['tiny units', (row, e) => [[1e-120 * row], 1e-90 * (row + e)]],
    ['noise too fine for float32', (row, e, u) => [[u], 2 * u + 1e-8 * e + (row === 5 ? 1e-6 : 0)]],
    ['a polynomial in years', (row, e) => [[2000 + row, (2000 + row) ** 2], row ** 2 / 9 + e]],
    ['a wrong square', (row, e) => [[1e3 + row, row === 3 ? 5 : (1e3 + row) ** 2], row ** 2 / 9 + e]],
    ['a slightly wrong square', (row, e) => [[1e5 + row, (1e5 + row) ** 2 + (row === 3 ? 2e6 : 0)], row ** 2 / 9 + e]],
    ['an aliased column', (row, e, u) => [[u, 2 * u, row], u + row + e]],
    ['a constant column', (row, e) => [[7, row], row + e]],
    ['categories', (row, e) => [[+(row % 3 === 1), +(row % 3 === 2)], 5 * (row % 3) + e]],
    ['ratings', (row, e, u) => [[u], Math.round(3 + u + 0.45 * e)]],
    ['a value of 1e200', (row, e) => [[row === 2 ? 1e200 : row], row === 4 ? -1e200 : row + e]],
    ['an exact fit', (row, e, u) => [[u], 1 + 2 * u]],
    ['a constant response', (row) => [[row], 4]],
  ])('%s', async (_, rowAt) => {
    const random = makeRandom(1);
    const problems = Array.from({ length: 5 }, () => {
      const rows = Array.from({ length: 41 }, (_, row) => rowAt(row, random.normal(), random.uniform()));
      return { x: rows.map(([x]) => x), y: rows.map(([, y], row) => (row % 10 === 7 ? 1000 * (y || 1e-90) : y)) };
    });
    await expectAsAlone(problems);
    // Float32 holds few of these, and the device must hand those back.
    const [expected, found] = [
      await fitBatch(problems, EVERYTHING),
      await fitBatch(problems, { ...EVERYTHING, backend: 'tensor' }),
    ];
    expect(found).toMatchObject({ status: expected.status, outlierMasks: expected.outlierMasks });
    expected.coefficients.data.forEach((value, at) => {
      const size = Math.abs(value) + expected.standardErrors.data[at];
      if (Number.isNaN(value)) expect(found.coefficients.data[at]).toBeNaN();
      else expect(Math.abs(found.coefficients.data[at] - value)).toBeLessThanOrEqual(1e-4 * size);
    });
  });

  test('a small category that is mostly outliers goes with its largest cluster', async () => {
    const random = makeRandom(4);
    const problems = Array.from({ length: 30 }, () => {
      const x = Array.from({ length: 60 }, (_, row) => [random.normal(), +(row < 7)]);
      return { x, y: x.map(([u, rare], row) => u + 0.1 * random.normal() + rare * (row < 3 ? 30 : 5 + 50 * row)) };
    });
    const { coefficients } = await fitBatch(problems);
    problems.forEach((_, i) => expect(rowOf(coefficients, i)[2]).toBeCloseTo(30, 0));
  });

  test('a long problem beside a short one', async () => {
    await expectAsAlone([10_001, 20].map((rows) => makeRegression({ rows, share: 0.2 })));
  });
});

test('a cluster of 30% at moderate leverage breaks no fit', async () => {
  const problems = makeProblems({ problems: 500, rows: 50, share: 0.3, shift: -20 });
  for (const { x, outliers } of problems) for (const row of outliers) x.data[5 * row] += 6;
  const { coefficients } = await fitBatch(problems);
  expect(Math.max(...problems.map((_, i) => Math.abs(rowOf(coefficients, i)[1] - 3)))).toBeLessThan(1.2);
});

test('a problem that cannot be fitted says why, and the others go on', async () => {
  const good = { x: [1, 2, 3, 4, 5, 6], y: [3.1, 4.9, 7, 90, 11.1, 12.9] };
  const problems = [
    good,
    { x: [1], y: [2] },
    { x: [], y: [] },
    { x: [1, 2, 3], y: [NaN, null, 1] },
    { x: [1, 2, Infinity], y: [1, 2, 3] },
    { x: [2, 2, 2], y: [1, 2, 4] },
    good,
  ];
  const result = await fitBatch(problems, EVERYTHING);
  expect(result.status).toEqual([
    'converged',
    'too-few-rows',
    'too-few-rows',
    'too-few-rows',
    'infinite-value',
    'aliased',
    'converged',
  ]);
  expect(result.failed).toBe(4);
  expect(result.warnings).toHaveLength(3);
  expect(rowOf(result.coefficients, 1)).toEqual([NaN, NaN]);
  expect(rowOf(result.coefficients, 5)).toEqual([expect.closeTo(7 / 3, 12), NaN]);
  expect(rowOf(result.coefficients, 6)[1]).toBeCloseTo(1.99, 2);
  expect(result.outlierMasks.map(marked)).toEqual([[3], [], [], [], [], [], [3]]);

  const statusOf = async (problem, options) => (await fitBatch([problem, good], options)).status;
  expect(await statusOf({ x: [0, 0, 0], y: [1, 2, 3] }, { intercept: false })).toEqual(['nothing-to-fit', 'converged']);
  expect(await statusOf({ ...good, y: good.y.with(3, 1e300) }, { method: 'ols' })).toEqual(['too-large', 'converged']);
  const zeros = {
    design: new Float64Array(5000),
    responses: { data: new Float64Array(5000 * 60), rows: 60, cols: 5000 },
  };
  expect((await fitBatch(zeros, { intercept: false })).status).toEqual(Array(60).fill('nothing-to-fit'));
  expect(await statusOf({ x: [1, 2], y: [1, 2] }, { tau: 'paper' })).toEqual(['too-few-rows', 'converged']);
});
