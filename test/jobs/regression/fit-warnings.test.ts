// How the estimator's doubts are worded. Whether it has them is tested with the estimator.
import { expect, test } from 'vitest';
import { BatchTally } from '../../../src/jobs/batch/tally.js';
import { fitWarnings } from '../../../src/jobs/regression/fit-warnings.js';
import { NOTES } from '../../../src/batch/results.js';
import { fit } from '../../../src/index.js';
import { evenLine } from '../../support/spread.js';

test("a fit's warning of a rival names the coefficients in doubt", async () => {
  const { x, y } = evenLine();
  const result = { ...(await fit(x, y)), doubts: { tiedRows: 0, rivalTerms: [1] } };
  expect(fitWarnings(result, ['(Intercept)', 'dose'])).toEqual([
    expect.stringMatching(/^a rival fit is nearly as good but differs in dose, .*; look for two kinds of rows/),
  ]);
});

test("each of a problem's notes counts, whatever its others are", () => {
  const { varyingSpread, ties, rivals } = NOTES;
  const notes = Uint8Array.of(0, rivals, varyingSpread | ties | rivals, varyingSpread);
  const tally = new BatchTally();
  tally.add({ first: 10, result: { backend: 'simd', statuses: new Uint8Array(4), notes } });
  expect(tally.varyingSpread).toBe(2);
  expect(tally.warnings({})).toEqual([
    expect.stringMatching(/^1 problem\(s\) have most rows tied.*: 12; /),
    expect.stringMatching(/^2 problem\(s\) have a rival fit.*: 11, 12; /),
  ]);
});
