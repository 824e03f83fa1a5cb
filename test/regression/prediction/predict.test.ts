import { describe, expect, test } from 'vitest';
import { COVERAGE_CASES, crossValidateCoverage, scoreCoverage } from '../../../data-scripts/coverage.js';
import { arms, drawProblems, slopes } from '../../../data-scripts/null-effects.js';
import { fit, predict } from '../../../src/index.js';
import { readRealTable } from '../../support/real-data.js';

const FAN = slopes(400, 3, {
  spread: (x, z) => Math.exp(0.6 * x + 0.3 * z),
  spoil: (_, y, place) => y + 60 * (place < 0.1),
});

test.each([
  'n = 100, normal noise',
  'n = 1000, 20% shifted by 6σ',
  'n = 1000, t3 noise',
  'n = 300, spread exp(0.7 x), 10% outliers',
  'n = 2000, spread 0.1 + x',
])('%s: prediction intervals hold 93 to 97 in 100 new rows, at either end', async (name) => {
  const { low, high } = await scoreCoverage({ fit, predict }, COVERAGE_CASES[name], 20);
  for (const share of [low, high]) expect(Math.abs(share - 0.95)).toBeLessThan(0.02);
});

test('confidence intervals hold the true mean under an unequal spread', async () => {
  const { confidence } = await scoreCoverage({ fit, predict }, COVERAGE_CASES['n = 100, spread exp(0.7 x)'], 80);
  expect(Math.abs(confidence - 0.95)).toBeLessThan(0.03);
});

test("under one cap, a noisy group's confidence interval is still about that of its own mean", async () => {
  const [{ x, y }] = drawProblems(arms([100, 100], [1, 2.5]), 1);
  const cells = x.map(([arm]) => [1 - arm, arm]);
  const { model, intervals } = await fit(cells, y, { intercept: false, spread: 'constant' });
  const { lower, upper } = await predict(
    model,
    [
      [1, 0],
      [0, 1],
    ],
    { interval: 'confidence' },
  );
  intervals.forEach(([low, high], arm) =>
    expect(Math.abs((upper[arm] - lower[arm]) / (high - low) - 1)).toBeLessThan(0.2),
  );
});

test('a model gives the fitted rows their own caps again', async () => {
  for (const { x, y } of drawProblems(FAN, 5, 1)) {
    const { model, caps, outliers, spread } = await fit(x, y);
    expect(spread).toBe('varying');
    const judged = (factor) =>
      predict(
        model,
        x.map(([x1, x2, x3], row) => ({
          x1,
          x2,
          x3,
          y: model.coefficients[0] + dot(model, x[row]) + factor * caps[row],
        })),
      );
    const inliers = [...y.keys()].filter((row) => !outliers.includes(row));
    expect((await judged(1.05)).outliers).toEqual(expect.arrayContaining(inliers));
    expect((await judged(-0.95)).outliers.filter((row) => inliers.includes(row))).toEqual([]);
  }
});

const dot = ({ coefficients }, row) => row.reduce((total, value, col) => total + value * coefficients[col + 1], 0);

test('the units and offsets of the columns do not change an interval', async () => {
  const [{ x, y }] = drawProblems(FAN, 1, 1);
  const moved = x.map(([a, b, c]) => [1e6 + a, 1e-8 * b, 1e5 * c]);
  const [plain, other] = await Promise.all(
    [
      [x, y],
      [moved, y.map((value) => 1e3 * value)],
    ].map(async ([rows, values]) => predict((await fit(rows, values)).model, rows, { interval: 'prediction' })),
  );
  expect([...other.upper].map((value) => value / 1e3)).toEqual(
    [...plain.upper].map((value) => expect.closeTo(value, 3)),
  );
});

test.each(['acls', 'huber', 'lts'])(
  '%s: the confidence interval of a lone coefficient is that of its fitted value',
  async (method) => {
    const [{ y }] = drawProblems(slopes(40, 1), 1);
    const { model, intervals } = await fit(
      y.map(() => 1),
      y,
      { intercept: false, method },
    );
    const { lower, upper } = await predict(model, [1], { interval: 'confidence' });
    expect([lower[0], upper[0]]).toEqual(intervals[0].map((end) => expect.closeTo(end, 10)));
  },
);

describe.runIf(process.env.CAPFIT_DATA)('real tables', () => {
  test.each(['chickweight', 'engel', 'k401k', 'mroz'])(
    '%s: the intervals hold 93 to 97 in 100 held-out rows',
    async (name) => {
      const { sound } = await crossValidateCoverage({ fit, predict }, readRealTable(name));
      expect(Math.abs(sound - 0.95)).toBeLessThan(0.02);
    },
  );
});
