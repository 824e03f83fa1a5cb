// The figures of least squares, lmrob and Welch's test are from R 4.2 and robustbase 0.95.
import { describe, expect, test } from 'vitest';
import { bootstrapErrors } from '../../data-scripts/null-effects.js';
import { flippedTerms, warnsOfRival } from '../../data-scripts/real-tables.js';
import { median } from '../../data-scripts/tables.js';
import { fit } from '../../src/index.js';
import { readRealTable } from '../support/real-data.js';

function fitTable(name, options) {
  const { x, y, names } = readRealTable(name);
  return fit(x, y, { names, ...options });
}

function expectBetween(value, least, most) {
  expect(value).toBeGreaterThan(least);
  expect(value).toBeLessThan(most);
}

describe.skipIf(!process.env.CAPFIT_DATA)('tables with ties, fans and rivals (need CAPFIT_DATA)', () => {
  test('the zeros of mroz leave kidslt6 near the −433 of lmrob and the −454 of least squares', async () => {
    const { coefficients, standardErrors, warnings } = await fitTable('mroz');
    // Least squares has a sandwich error of 57.5.
    expectBetween(coefficients[1], -440 - 57.5, -440 + 57.5);
    expectBetween(standardErrors[1], 49, 66);
    expect(warnings).toEqual([]);
  });

  test('the ceiling of k401k leaves mrate between the 1.7 of lmrob and the 4.9 of least squares', async () => {
    const { coefficients, warnings } = await fitTable('k401k');
    expectBetween(coefficients[1], 1.65, 4.95);
    expect(warnings).toEqual([]);
  });

  test.each(['chickweight', 'engel', 'mammals'])('the fan of %s is not outliers', async (name) => {
    const { spread, outliers, fitted } = await fitTable(name);
    expect(spread).toBe('varying');
    expect(outliers.length / fitted.length).toBeLessThan(0.05);
  });

  test("printed errors are within 15% of the bootstrap's, as a median over the tables", async () => {
    const ratios = [];
    for (const name of ['chickweight', 'engel', 'hitters', 'k401k', 'mroz']) {
      const resampled = await bootstrapErrors(fit, readRealTable(name), 100);
      ratios.push(median((await fitTable(name)).standardErrors.map((error, term) => error / resampled[term])));
    }
    expectBetween(median(ratios), 0.85, 1.15);
  });

  test.each(['guns', 'hitters'])('on %s, no seed flips a significant sign without a warning', async (name) => {
    const fits = [];
    for (let seed = 0; seed < 8; seed++) fits.push(await fitTable(name, { seed }));
    if (flippedTerms(fits).length > 0) expect(fits.map(warnsOfRival)).not.toContain(false);
  });

  test.each([
    ['unequal-spread', 0.933],
    ['three-a-side', 0.285],
  ])("the arms of %s do not differ, and the error is near Welch's %d", async (name, welch) => {
    const { standardErrors, pValues } = await fitTable(`faults/${name}`);
    expectBetween(standardErrors[1] / welch, 0.9, 1.1);
    expect(pValues[1]).toBeGreaterThan(0.3);
  });

  test('the first of eight-rows is its one outlier', async () => {
    expect((await fitTable('faults/eight-rows')).outliers).toEqual([0]);
  });

  test('the first 20 rows of leverage-cluster are its outliers, and X4 has no effect', async () => {
    const { outliers, pValues } = await fitTable('faults/leverage-cluster');
    expect(outliers).toEqual([...Array(20).keys()]);
    expect(pValues[4]).toBeGreaterThan(0.05);
  });
});
