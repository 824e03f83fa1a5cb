import { describe, expect, test } from 'vitest';
import { makeProblems } from '../../data-scripts/batch.js';
import { fit, fitBatch } from '../../src/index.js';
import { BACKENDS } from '../support/helpers.js';
import { noisyLine } from '../support/spread.js';

// The noise is 0.01.
const { x, y } = noisyLine(() => 0.01, 100);
const spoilt = y.map((value, row) => value + ({ 10: 0.5, 20: -0.5, 30: 50 }[row] ?? 0));

test.each([
  [0.001, /^most rows lie beyond the cap, which is too small/],
  [0.008, /^\d+ of 100 rows lie beyond the cap, which is too small/],
  [1, /^the cap is so large that outliers within it pull the fit/],
  [1000, /^the cap is so large that no row is flagged/],
])('a tau of %d gets a warning that gives the noise', async (tau, words) => {
  const { warnings } = await fit(x, spoilt, { tau });
  expect(warnings).toEqual([expect.stringMatching(words)]);
  expect(warnings[0].match(/noise about ([\d.]+)/)[1] / 0.01).toBeCloseTo(1, 0);
});

test.each([
  ['three times the noise', spoilt, 0.03],
  ['a wide cap that still parts the outliers from the rest', spoilt, 0.4],
  ['no cap', spoilt, Infinity],
  ['any cap on an exact line', x.map((value) => 3 * value), 1],
])('%s gets no warning', async (_, response, tau) => {
  expect((await fit(x, response, { tau })).warnings).toEqual([]);
});

describe.each(BACKENDS)('on %s', (backend) => {
  test('a batch warns of a tau that does not suit its noise', async () => {
    const problems = makeProblems({ problems: 8, rows: 30, cols: 1, share: 0.1 });
    expect((await fitBatch(problems, { tau: 1e4, backend })).warnings).toEqual([
      expect.stringMatching(/^8 problem\(s\) have a cap far above their noise/),
    ]);
  });
});

test('a batch warns of a small tau, but not of one that suits all but a few problems', async () => {
  const problems = [...Array(7).fill({ x, y }), { x, y: y.map((value) => 100 * value) }];
  expect((await fitBatch(problems, { tau: 0.03 })).warnings).toEqual([]);
  expect((await fitBatch(problems, { tau: 0.003 })).warnings).toEqual([
    expect.stringMatching(/^8 problem\(s\) have a cap that is too small/),
  ]);
});
