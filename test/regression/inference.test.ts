// A share of 1,000 problems has a standard error of 0.7% near 5%, and the limits leave about two of those.
import { expect, test } from 'vitest';
import { arms, drawProblems, NULL_CASES, scoreEffect, slopes } from '../../data-scripts/null-effects.js';
import { median } from '../../data-scripts/tables.js';
import { fit, fitBatch } from '../../src/index.js';

const PROBLEMS = 1000;
const OLS = { method: 'ols' };

test.each([
  ['arms of 30, deviations 1 and 5', 0.08],
  ['arms of 40 and 12, deviations 1 and 3', 0.1],
  ['four arms of 20, deviations 1, 2, 1 and 6', 0.1],
  ['n = 100, spread exp(0.7 x)', 0.09],
  ['n = 100, spread exp(0.7 x), 10% outliers', 0.09],
  ['n = 100, spread 0.3 + |x|', 0.09],
  ['n = 100, t3 noise', 0.08],
  ['n = 100, lognormal noise', 0.08],
  ['n = 100, Laplace noise', 0.08],
  ['n = 100, normal noise', 0.07],
  ['arms of 3', 0.07],
])('%s: an effect of 0 is significant in a share of at most %d', async (name, most) => {
  const { significant } = await scoreEffect(fit, drawProblems(NULL_CASES[name], PROBLEMS));
  expect(significant).toBeLessThanOrEqual(most);
  expect(significant).toBeGreaterThan(0.02);
});

test('between arms of unequal spread, the error is within 1.15 times that of least squares', async () => {
  const problems = drawProblems(arms([30, 30], [1, 5]), PROBLEMS);
  const [ours, plain] = [await scoreEffect(fit, problems), await scoreEffect(fit, problems, 0, OLS)];
  expect(ours.error / plain.error).toBeLessThan(1.15);
});

test.each([
  ['100 rows', slopes(100, 4), 0.28],
  ['three against three', arms([3, 3], [1, 1]), 3],
])("under normal noise, %s have nearly least squares' power", async (_, make, effect) => {
  const problems = drawProblems(make, PROBLEMS, effect);
  const [ours, plain] = [await scoreEffect(fit, problems, effect), await scoreEffect(fit, problems, effect, OLS)];
  expect(ours.significant).toBeGreaterThan(plain.significant - 0.05);
  expect(ours.error / plain.error).toBeLessThan(1.1);
});

test.each([
  [
    [30, 30],
    [1, 5],
  ],
  [
    [40, 12],
    [1, 4],
  ],
  [
    [40, 12],
    [4, 1],
  ],
])("arms of %j with deviations %j get Welch's standard error", async (sizes, deviations) => {
  const varianceOfMean = (values) => {
    const mean = values.reduce((total, value) => total + value) / values.length;
    return values.reduce((total, value) => total + (value - mean) ** 2, 0) / (values.length - 1) / values.length;
  };
  const misses = [];
  for (const { x, y } of drawProblems(arms(sizes, deviations), 100)) {
    const welch = Math.sqrt(varianceOfMean(y.slice(0, sizes[0])) + varianceOfMean(y.slice(sizes[0])));
    misses.push(Math.abs((await fit(x, y)).standardErrors[1] / welch - 1));
  }
  expect(median(misses)).toBeLessThan(0.1);
});

test('rounded values, three against three, give no error of 0 and no discovery', async () => {
  const problems = drawProblems(arms([3, 3], [1, 1]), 3000)
    .map(({ x, y }) => ({ x, y: y.map((value) => Math.round(value) / 10) }))
    .filter(({ y }) => new Set(y).size > 1);
  const { standardErrors, qValues } = await fitBatch(problems, { stats: true });
  expect(Math.min(...standardErrors.data)).toBeGreaterThan(0.01);
  expect(Math.min(...qValues.data.filter((_, at) => at % 2 === 1))).toBeGreaterThan(0.05);
});
