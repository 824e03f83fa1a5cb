import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { makeRegression, squaredError, TRUTH } from '../../data-scripts/regression.js';
import { fit } from '../../src/index.js';
import { BACKENDS, largestDifference } from '../support/helpers.js';
import { bruteForce, cappedSquares, leastSquares, problemOf, residualsOf } from '../support/regression-reference.js';

const others = (rows, outliers) => [...Array(rows).keys()].filter((row) => !outliers.includes(row));

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([
    ['clean data', { rows: 50 }],
    ['40% of y', { rows: 50, share: 0.4 }],
    ['30% of x and y', { rows: 50, share: 0.3, inX: true }],
    ['more rows than the search looks at', { rows: 8000, share: 0.3, inX: true }],
  ])('%s: least squares on the true inliers', async (_, shape) => {
    const { x, y, outliers } = makeRegression({ ...shape, seed: 1 });
    const result = await fit(x, y, { backend });
    expect(result).toMatchObject({ backend, outliers, status: 'converged', dropped: [], warnings: [] });
    const expected = leastSquares(problemOf(x, y), others(shape.rows, outliers));
    expect(largestDifference(result.coefficients, expected)).toBeLessThan(1e-10);
  });

  test.each(['auto', 'descent', 'hybrid', 'exact'])('the %s solver reaches the least loss', async (solver) => {
    const { x, y } = makeRegression({ rows: 11, cols: 1, share: 0.3, shift: 6, seed: 2 });
    const { loss } = await fit(x, y, { backend, solver, tau: 1.5 });
    expect(loss).toBeCloseTo(bruteForce(problemOf(x, y), 1.5) / 22, 10);
  });
});

test('the exact solver proves what trying every subset finds, however small the cap', async () => {
  const cases = fc.record({
    seed: fc.nat(1e6),
    cols: fc.integer({ min: 1, max: 2 }),
    tau: fc.constantFrom(0.05, 0.3, 1, 3),
  });
  const property = fc.asyncProperty(cases, async ({ seed, cols, tau }) => {
    const { x, y } = makeRegression({ rows: 10, cols, share: 0.3, shift: 3, seed });
    const { loss, lowerBound, status } = await fit(x, y, { solver: 'exact', tau });
    const least = bruteForce(problemOf(x, y), tau) / 20;
    expect(status).toBe('optimal');
    expect(loss).toBeCloseTo(least, 9);
    expect(lowerBound).toBeCloseTo(least, 6);
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test('at its time limit the exact solver gives its best fit and a true bound', async () => {
  const { x, y } = makeRegression({ rows: 400, share: 0.2, shift: 3 });
  const result = await fit(x, y, { solver: 'exact', tau: 1.2, timeLimit: 0.3 });
  expect(result.status).toBe('time-limit');
  expect(result.warnings).toEqual([
    expect.stringMatching(/cap, which is too small/),
    expect.stringMatching(/time limit/),
  ]);
  expect(result.lowerBound).toBeGreaterThan(0);
  expect(result.lowerBound).toBeLessThan(result.loss);
  expect(result.loss).toBeLessThanOrEqual((await fit(x, y, { tau: 1.2 })).loss * (1 + 1e-12));
});

test('the loss, the outliers and the cap agree with the coefficients', async () => {
  const cases = fc.record({
    seed: fc.nat(1e6),
    rows: fc.integer({ min: 8, max: 90 }),
    shift: fc.constantFrom(2, 5, 50),
    tau: fc.constantFrom('auto', 'paper', 1),
  });
  const property = fc.asyncProperty(cases, async ({ tau, ...shape }) => {
    const { x, y } = makeRegression({ ...shape, cols: 2, share: 0.2 });
    const result = await fit(x, y, { tau });
    const residuals = residualsOf(problemOf(x, y), result.coefficients);
    expect(largestDifference(result.residuals, residuals)).toBeLessThan(1e-10);
    expect(result.outliers).toEqual([...residuals.keys()].filter((row) => Math.abs(residuals[row]) > result.tau));
    expect(result.loss).toBeCloseTo(cappedSquares(residuals, result.tau) / (2 * shape.rows), 10);
    if (tau === 'paper') expect(result.tau).toBe(Math.sqrt(shape.rows) / Math.log(Math.log(shape.rows)));
  });
  await fc.assert(property, { seed: 2, numRuns: 60 });
});

test('shifting and rescaling change the fit as they must, and nothing else', async () => {
  const gain = fc
    .tuple(fc.constantFrom(-1, 1), fc.integer({ min: -30, max: 30 }))
    .map(([sign, power]) => sign * 10 ** power);
  const offset = fc.constantFrom(0, -3, 1e5);
  const property = fc.asyncProperty(fc.nat(1e6), gain, offset, gain, offset, async (seed, a, b, c, d) => {
    const { x, y } = makeRegression({ rows: 40, cols: 2, share: 0.2, shift: 12, seed });
    const before = await fit(x, y);
    const data = x.data.map((value, at) => (at % 2 === 0 ? c * (value + d) : value));
    const after = await fit(
      { ...x, data },
      y.map((value) => a * (value + b)),
    );
    const [level, first, second] = before.coefficients;
    expect(after.outliers).toEqual(before.outliers);
    const ratios = [
      after.coefficients[0] / (a * (level + b - first * d)),
      after.coefficients[1] / ((a * first) / c),
      after.coefficients[2] / (a * second),
      after.tau / Math.abs(a * before.tau),
      after.pValues[1] / before.pValues[1],
    ];
    expect(largestDifference(ratios, [1, 1, 1, 1, 1])).toBeLessThan(1e-5);
  });
  await fc.assert(property, { seed: 3, numRuns: 40 });
});

test('95% intervals cover the truth about that often', async () => {
  let covered = 0;
  for (let seed = 0; seed < 400; seed++) {
    const { x, y } = makeRegression({ rows: 60, cols: 5, share: 0.1, seed });
    // The last coefficient is zero.
    covered += Number((await fit(x, y)).pValues[5] > 0.05);
  }
  expect(covered / 400).toBeGreaterThan(0.92);
  expect(covered / 400).toBeLessThan(0.98);
});

describe('the baselines', () => {
  const { x, y, outliers } = makeRegression({ rows: 60, cols: 3, share: 0.2 });
  const problem = problemOf(x, y);

  test('least squares counts every row', async () => {
    const result = await fit(x, y, { method: 'ols' });
    expect(result).toMatchObject({ tau: Infinity, outliers: [], degreesOfFreedom: 56 });
    expect(largestDifference(result.coefficients, leastSquares(problem))).toBeLessThan(1e-11);
  });

  test.each(['auto', 1.5])("Huber's estimating equations hold, with tau %s", async (given) => {
    const { coefficients, tau } = await fit(x, y, { method: 'huber', tau: given });
    const pulls = residualsOf(problem, coefficients).map((residual) => Math.max(-tau, Math.min(tau, residual)));
    const gradient = coefficients.map((_, term) =>
      pulls.reduce((total, pull, row) => total + pull * problem.design[row][term], 0),
    );
    expect(largestDifference(gradient, [0, 0, 0, 0])).toBeLessThan(1e-6);
    expect(tau).toBeLessThan(5);
  });

  test('least trimmed squares leaves the outliers out', async () => {
    const result = await fit(x, y, { method: 'lts' });
    expect(result.outliers).toEqual(expect.arrayContaining(outliers));
    expect(largestDifference(result.coefficients, leastSquares(problem, others(60, outliers)))).toBeLessThan(0.3);
  });
});

test('outliers that are scattered far out among the predictors do not get in on their leverage', async () => {
  const random = makeRandom(2);
  const errors = [];
  for (let seed = 0; seed < 40; seed++) {
    const { x, y, outliers } = makeRegression({ rows: 500, share: 0.3, shift: 0, seed });
    for (const row of outliers) {
      const far = Array.from({ length: 5 }, () => 10 * random.normal());
      x.data.set(far, 5 * row);
      y[row] = far.reduce(
        (total, value, col) => total + value * TRUTH[col + 1],
        (-1) ** row * (10 + 40 * random.uniform()),
      );
    }
    errors.push(squaredError((await fit(x, y)).coefficients));
  }
  // Least squares on the true inliers has a median of 0.019.
  expect(errors.sort((a, b) => a - b)[20]).toBeLessThan(0.04);
});

test('a seed fixes the result, and the inputs stay as they were', async () => {
  const random = makeRandom(5);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: 3000 }, random.normal));
  const copies = [x.slice(), y.slice()];
  const [first, second] = [await fit(x, y, { tau: 0.1, seed: 4 }), await fit(x, y, { tau: 0.1, seed: 4, threads: 1 })];
  expect(second.coefficients).toEqual(first.coefficients);
  expect([x, y]).toEqual(copies);
});
