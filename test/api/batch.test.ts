import { expect, test } from 'vitest';
import { makeProblems } from '../../data-scripts/batch.js';
import { fitBatch, InputError } from '../../src/index.js';

const line = { x: [1, 2, 3], y: [1, 2, 4] };

test('the result has the extras only on request, and progress counts problems', async () => {
  const seen = [];
  const result = await fitBatch(makeProblems({ problems: 10, rows: 20, cols: 1 }), {
    names: ['dose'],
    chunkSize: 4,
    onProgress: (progress) => seen.push(progress),
  });
  expect(Object.keys(result).sort().join(' ')).toBe(
    'backend coefficients failed loss names outliers problems scale seconds status tau varyingSpread warnings',
  );
  expect(result).toMatchObject({ names: ['(Intercept)', 'dose'], coefficients: { rows: 10, cols: 2 } });
  expect(seen).toEqual([4, 8, 10].map((done) => ({ stage: 'fitting', done, total: 10 })));
});

test('a plain vector is a shared design of one predictor', async () => {
  const { coefficients } = await fitBatch({
    design: [1, 2, 3, 4, 5],
    responses: [
      [3, 5, 7, 99, 11],
      [0, null, -2, -3, -4],
    ],
  });
  expect([...coefficients.data]).toEqual([1, 2, 1, -1].map((value) => expect.closeTo(value, 12)));
});

test.each([
  [null, {}, /must be \{ design, responses \} or an array of \{ x, y \}; got null/],
  [line, {}, /must be \{ design, responses \}/],
  [[], {}, /no problem has any rows/],
  [[line, 5], {}, /problem 1 must be \{ x, y \}; got 5/],
  [[line, { x: [1, 2], y: [1] }], {}, /x of problem 1 has 2 rows but y has 1/],
  [[line, { x: [[1, 2]], y: [1] }], {}, /x of problem 1 has 2 column\(s\), but that of problem 0 has 1/],
  [[{ x: [1, '2'], y: [1, 2] }], {}, /x of problem 0 has '2' at row 1/],
  [
    {
      design: [1, 2, 3],
      responses: [
        [1, 2],
        [3, 4],
      ],
    },
    {},
    /give 2 rows for a shared design, or 4 for a design each/,
  ],
  [
    {
      design: [[[1], [2]]],
      responses: [
        [1, 2],
        [3, 4],
      ],
    },
    {},
    /1 design\(s\) but 2 row\(s\) of responses/,
  ],
  [[line], { solver: 'exact' }, /unknown option 'solver'/],
  [[line], { chunkSize: 0 }, /chunkSize must be a whole number/],
  [[line], { names: ['a', 'b'] }, /names must be an array of 1 string/],
  [[line], { backend: 'cuda' }, /backend must be auto, simd, tensor or webgpu/],
  [[line], { queue: 'http://:secret@localhost' }, /^(?!.*secret)queue must be a URL/],
])('%j with %j is refused', async (input, options, words) => {
  const error = await fitBatch(input, options).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(words);
});
