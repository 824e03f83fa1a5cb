import { expect, test } from 'vitest';
import { NOTES } from '../../../src/batch/results.js';
import { fitBatch } from '../../../src/index.js';
import { BatchTally } from '../../../src/jobs/batch/tally.js';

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

test('a problem with as many rows as coefficients gets a warning', async () => {
  const { warnings } = await fitBatch([
    { x: [1, 2, 3, 4], y: [1, 2, 3, 4] },
    { x: [1, 2], y: [5, 3] },
  ]);
  expect(warnings).toEqual([expect.stringMatching(/^1 problem\(s\) have no more inliers than coefficients.*: 1; /)]);
});
