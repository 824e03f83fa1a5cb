import { describe, expect, test } from 'vitest';
import { drawProblems, NULL_CASES } from '../../data-scripts/null-effects.js';
import { makeRandom } from '../../data-scripts/random.js';
import { fit, fitBatch } from '../../src/index.js';
import { BACKENDS, largestDifference } from '../support/helpers.js';
import { linearModel, problemOfRows, residualsOf } from '../support/regression-reference.js';
import { evenLine, fan } from '../support/spread.js';

const SPOILED_FANS = drawProblems(NULL_CASES['n = 100, spread exp(0.7 x), 10% outliers'], 20);

function expectRatios(actual, expected, tolerance) {
  const ratios = Array.from(actual, (value, at) => value / expected[at]);
  expect(largestDifference(ratios, Array(expected.length).fill(1))).toBeLessThan(tolerance);
}

test.each(BACKENDS)('on %s, a fan is no outliers, and a small slip at its narrow end is one', async (backend) => {
  const { x, y } = fan();
  const [narrowest, widest] = [Math.min, Math.max].map((pick) => x.indexOf(pick(...x)));
  const result = await fit(x, y.with(narrowest, y[narrowest] + 3), { backend });
  expect(result).toMatchObject({ spread: 'varying', outliers: [narrowest], warnings: [] });
  // The noise grows 24 times.
  expect(result.caps[widest] / result.caps[narrowest]).toBeGreaterThan(12);
  expect(result.caps[widest] / result.caps[narrowest]).toBeLessThan(48);
});

test.each(['n = 100, normal noise', 'n = 100, t3 noise'])('%s is seldom taken for a varying spread', async (name) => {
  expect((await fitBatch(drawProblems(NULL_CASES[name], 500))).varyingSpread).toBeLessThan(40);
});

test("the outliers and the loss agree with each row's own cap", async () => {
  for (const { x, y } of SPOILED_FANS) {
    const { coefficients, caps, outliers, loss } = await fit(x, y);
    const sizes = residualsOf(problemOfRows({ x, y }), coefficients).map(Math.abs);
    expect(outliers).toEqual([...sizes.keys()].filter((row) => sizes[row] > caps[row]));
    expect(loss).toBeCloseTo(sizes.reduce((total, size, row) => total + Math.min(size, caps[row]) ** 2, 0) / 200, 9);
  }
});

test.each([{ spread: 'constant' }, { tau: 3 }, { tau: 'paper' }, { method: 'lts' }, { solver: 'descent' }])(
  'with %j, all rows of a fan have one cap',
  async (options) => {
    const { x, y } = fan();
    const { spread, caps, tau } = await fit(x, y, options);
    expect([spread, ...new Set(caps)]).toEqual(['constant', tau]);
  },
);

test('where the spread is found constant, the fit is that with the test turned off', async () => {
  const { x, y } = evenLine();
  const { coefficients, standardErrors, tau } = await fit(x, y, { spread: 'constant' });
  expect(await fit(x, y)).toMatchObject({ spread: 'constant', coefficients, standardErrors, tau });
});

test.each([
  [1e-9, 0, 1e7, 0],
  [3, 1e4, -0.5, 2000],
])('under a varying spread, %d (y + %d) on %d (x + %d) changes the fit as it must', async (a, b, c, d) => {
  for (const { x, y } of SPOILED_FANS) {
    const before = await fit(x, y);
    const after = await fit(
      x.map((row) => row.with(3, c * (row[3] + d))),
      y.map((value) => a * (value + b)),
    );
    expect(after).toMatchObject({ spread: before.spread, outliers: before.outliers });
    const [level, first, second, third, last] = before.coefficients;
    const expected = [level + b - last * d, first, second, third, last / c].map((value) => a * value);
    expectRatios(after.coefficients, expected, 1e-5);
    expectRatios(
      after.caps,
      before.caps.map((cap) => Math.abs(a) * cap),
      1e-5,
    );
    expectRatios(after.pValues.slice(1), before.pValues.slice(1), 1e-4);
  }
});

describe('weights', () => {
  const random = makeRandom(3);
  const weights = Array.from({ length: 120 }, () => 100 ** random.uniform());
  const x = weights.map(() => [random.normal(), random.normal()]);
  const y = x.map(([a, b], row) => 1 + a - b + random.normal() / Math.sqrt(weights[row]));
  const expected = linearModel(problemOfRows({ x, y }), weights);

  test("least squares has the figures of R's lm", async () => {
    const result = await fit(x, y, { weights, method: 'ols' });
    expectRatios(result.coefficients, expected.coefficients, 1e-10);
    expectRatios(result.standardErrors, expected.standardErrors, 1e-10);
  });

  test.each(BACKENDS)('on %s, true precisions give weighted least squares and a scale of 1', async (backend) => {
    const result = await fit(x, y, { weights, backend });
    expect(result).toMatchObject({ spread: 'constant', outliers: [] });
    expectRatios(result.coefficients, expected.coefficients, 1e-10);
    expectRatios([result.scale, ...result.standardErrors], [1, ...expected.standardErrors], 0.15);
  });

  test('the same slip is an outlier in a precise row, and none in a rough one', async () => {
    const [rough, precise] = [Math.min, Math.max].map((pick) => weights.indexOf(pick(...weights)));
    const slipped = x.map(([a, b], row) => (row === rough || row === precise ? 2 + a - b : y[row]));
    expect((await fit(x, slipped, { weights })).outliers).toEqual([precise]);
  });

  test.each(['acls', 'ols', 'huber', 'lts'])('under %s, scaling all weights scales only the noise', async (method) => {
    const spoiled = y.map((value, row) => (row % 10 === 0 ? value + 20 : value));
    const before = await fit(x, spoiled, { method, weights });
    const after = await fit(x, spoiled, { method, weights: weights.map((weight) => 1e6 * weight) });
    expect(after.outliers).toEqual(before.outliers);
    for (const name of ['coefficients', 'standardErrors']) expectRatios(after[name], before[name], 1e-8);
    expectRatios([after.scale], [1000 * before.scale], 1e-8);
  });
});
