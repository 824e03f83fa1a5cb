import { expect, test } from 'vitest';
import { fit, predict } from '../../../src/index.js';

const dose = [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100];
const y = dose.map((value, row) => 5 + 2 * value + Math.sin(row * row));
const { model } = await fit(dose, y, { names: ['dose'] });
const warningsFor = async (x, own = model) => (await predict(own, x)).warnings;

test('a model remembers the range of the rows that had a response', async () => {
  expect(model.predictors).toEqual([{ name: 'dose', range: [0, 100], median: 50 }]);
  expect((await fit(dose, y.with(10, NaN))).model.predictors[0].range).toEqual([0, 90]);
});

test('only rows beyond the range by more than its width get a warning', async () => {
  expect(await warningsFor([-100, 50, 200, NaN])).toEqual([]);
  expect(await warningsFor([50, 5000, -101])).toEqual([
    expect.stringMatching(/^dose was fitted from 0 to 100, .* such as 5000, .* a guess for rows 1, 2; check its units/),
  ]);
});

test("a formula's variable has the range of its own values", async () => {
  const logged = (await fit(dose, y, { formula: 'y ~ log10(x + 1)' })).model;
  expect(await warningsFor([5000], logged)).toEqual([]);
  expect(await warningsFor([1e6], logged)).toEqual([expect.stringMatching(/^log10\(x \+ 1\) was fitted from 0 to 2/)]);
});

test('a column in a larger unit gets a warning though it lies within the range, and one held at 0 gets none', async () => {
  expect(await warningsFor(dose.map((value) => value / 1000))).toEqual([
    expect.stringMatching(/near 0; check its units/),
  ]);
  expect(await warningsFor(dose.map(() => 0))).toEqual([]);
});

test('a response in other units gets a warning', async () => {
  expect(await warningsFor({ dose, y })).toEqual([]);
  expect(await warningsFor({ dose, y: y.map((value) => 100 * value) })).toEqual([
    expect.stringMatching(/^11 of 11 rows are outliers/),
  ]);
});

test('a skewed predictor in a larger unit gets a warning, and values just under its range get none', async () => {
  const income = [400, 500, 600, 700, 900, 1200, 2000, 5000];
  const skewed = (await fit(income, y.slice(0, 8))).model;
  const scaled = (factor) =>
    warningsFor(
      income.map((value) => factor * value),
      skewed,
    );
  for (const factor of [1 / 100, 1 / 12])
    expect(await scaled(factor)).toEqual([expect.stringMatching(/much nearer 0/)]);
  expect(await warningsFor([300, 320, 340, 360, 380], skewed)).toEqual([]);
});
