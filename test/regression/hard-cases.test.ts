import { describe, expect, test } from 'vitest';
import { makeProblems } from '../../data-scripts/batch.js';
import { cluster, drawProblems, shifted, slopes } from '../../data-scripts/null-effects.js';
import { makeRandom } from '../../data-scripts/random.js';
import { inlierResponses } from '../../data-scripts/regression.js';
import { medianError } from '../../data-scripts/scenarios.js';
import { fit, fitBatch } from '../../src/index.js';
import { linearModel, problemOfRows } from '../support/regression-reference.js';
import { mostlyZeros } from '../support/spread.js';

describe('tied responses', () => {
  test.each([
    ['a floor', (value) => Math.max(value, -0.4)],
    ['a ceiling', (value) => Math.min(value, 0.4)],
  ])('two fifths at %s leave the fit near least squares', async (_, censor) => {
    for (const { x, y: free } of drawProblems(slopes(300, 2), 20, 1)) {
      const y = free.map(censor);
      const [result, expected] = [await fit(x, y), linearModel(problemOfRows({ x, y }))];
      expect(result.warnings).toEqual([]);
      expect(result.outliers.length).toBeLessThan(15);
      for (const term of [1, 2]) {
        expect(Math.abs(result.coefficients[term] / expected.coefficients[term] - 1)).toBeLessThan(0.2);
        expect(result.standardErrors[term]).toBeGreaterThan(0.8 * expected.standardErrors[term]);
      }
    }
  });

  test('a majority gets a warning, alone and in a batch', async () => {
    const { x, y } = mostlyZeros();
    expect((await fit(x, y)).warnings).toEqual([expect.stringMatching(/^210 of 300 rows are tied/)]);
    expect((await fitBatch([{ x, y }])).warnings).toEqual([expect.stringMatching(/most rows tied/)]);
  });

  test('three equal values against three others give no error of 0', async () => {
    const { standardErrors, pValues } = await fit([0, 1, 0, 1, 0, 1], [-0.5, 0, 0.02, 0, 0.4, 0]);
    // Welch's test has 0.26 and 0.93.
    expect(standardErrors[1]).toBeCloseTo(0.26, 1);
    expect(pValues[1]).toBeGreaterThan(0.5);
  });
});

test('a tight leverage cluster of a fifth of the rows captures at most 3% of the fits', async () => {
  const { coefficients } = await fitBatch(drawProblems(slopes(100, 4, { spoil: cluster(10, 25) }), 500));
  // Through the cluster, the last slope is 2.5.
  expect(coefficients.data.filter((value, at) => at % 5 === 4 && value > 1).length).toBeLessThanOrEqual(15);
});

test('in eight rows, one that is 10σ off is found in a third of the problems or more, with few false alarms', async () => {
  const masksOf = async (shift) =>
    (await fitBatch(drawProblems(slopes(8, 2, { spoil: shifted(1 / 8, shift) }), 1000, 1), { outlierMasks: true }))
      .outlierMasks;
  expect((await masksOf(10)).filter((mask) => mask[0]).length).toBeGreaterThan(333);
  expect((await masksOf(0)).filter((mask) => mask.includes(1)).length).toBeLessThan(50);
});

test('with a fifth of 50 rows shifted by 5σ, the error is within 2.15 times that on the true inliers', async () => {
  const problems = makeProblems({ problems: 500, rows: 50, share: 0.2, shift: 5 });
  const oracle = await medianError(problems, { method: 'ols' }, inlierResponses);
  expect((await medianError(problems, {})) / oracle).toBeLessThan(2.15);
});

describe('rival minima', () => {
  /** 100 rows lie on y = x. The first `mirrored` of them come again with −y. */
  function crossedLines(mirrored) {
    const random = makeRandom(1);
    const x = Array.from({ length: 100 }, () => random.normal());
    const y = x.map((value) => value + 0.1 * random.normal());
    return { x: [...x, ...x.slice(0, mirrored)], y: [...y, ...y.slice(0, mirrored).map((value) => -value)] };
  }

  test('under one cap, two lines that fit equally well get a warning, alone and in a batch', async () => {
    const { x, y } = crossedLines(100);
    const { coefficients, warnings } = await fit(x, y, { spread: 'constant', names: ['dose'] });
    expect(Math.abs(coefficients[1])).toBeCloseTo(1, 1);
    expect(warnings).toEqual([expect.stringMatching(/^a rival fit.* dose/)]);
    expect((await fitBatch([{ x, y }], { spread: 'constant' })).warnings).toEqual([expect.stringMatching(/rival fit/)]);
  });

  test('no seed picks one of two such lines without a warning', async () => {
    const { x, y } = crossedLines(100);
    for (let seed = 0; seed < 10; seed++) {
      const { pValues, warnings } = await fit(x, y, { seed });
      expect(pValues[1] > 0.05 || warnings.some((warning) => warning.startsWith('a rival fit')), `${seed}`).toBe(true);
    }
  });

  test('a second line of a fifth of the rows is no rival', async () => {
    const { x, y } = crossedLines(25);
    expect(await fit(x, y)).toMatchObject({ coefficients: [expect.closeTo(0, 1), expect.closeTo(1, 1)], warnings: [] });
  });
});

test.each([
  [[2, 5, 5, 3, 4, 5, 4, 5, 4, 4, 3, 3, 3, 5, 3, 5, 5, 5, 5, 5], 0.1],
  [[1, 6, 1, 1, 3, 2, 2, 4, 1, 4, 4, 2], 0.5],
  [[-1, 2, 0, 0, 0, 0, -1, 1, -1, -1, 1, 0], -1 / 3],
])('two arms of the ratings %j differ by their means, for any seed', async (y, difference) => {
  const arm = y.map((_, row) => Number(2 * row >= y.length));
  for (let seed = 0; seed < 8; seed++) {
    const { coefficients, pValues } = await fit(arm, y, { seed });
    expect(coefficients[1]).toBeCloseTo(difference, 10);
    expect(pValues[1]).toBeGreaterThan(0.3);
  }
});

test('an arm of zeros that is the majority leaves the other arm its mean and its error', async () => {
  const treated = [4.2, 5.9, 5.1, 4.4, 6.3, 5.5, 4.8, 3.9, 5.2, 5.7];
  const y = [...Array(30).fill(0), ...treated];
  const result = await fit(
    y.map((_, row) => Number(row >= 30)),
    y,
  );
  expect(result.outliers).toEqual([]);
  expect(result.coefficients[1]).toBeCloseTo(5.1, 10);
  // Welch's error is 0.245.
  expect(result.standardErrors[1]).toBeGreaterThan(0.2);
  expect(result.standardErrors[1]).toBeLessThan(0.35);
});

test('an exact fit gives 0 where only rounding error would be left', async () => {
  const x = Array.from({ length: 20 }, (_, row) => 0.1 * row);
  expect(
    (
      await fit(
        x,
        x.map((_, row) => (row % 4 === 1 ? 7.3 * row + Math.sin(row) : 0)),
      )
    ).coefficients,
  ).toEqual([0, 0]);
});

test('two of three against three, once the third is trimmed, are no discovery among ten thousand tests', async () => {
  const { outliers, pValues } = await fit([0, 0, 0, 1, 1, 1], [11.19, 2.083, 11.25, 2.074, 2.084, 2.093]);
  expect(outliers).toEqual([1]);
  expect(pValues[1]).toBeGreaterThan(0.05 / 10_000);
});
