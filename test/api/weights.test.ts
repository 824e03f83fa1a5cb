import { expect, test } from 'vitest';
import { makeProblems, stackProblems } from '../../data-scripts/batch.js';
import { makeRegression } from '../../data-scripts/regression.js';
import { fit, fitBatch, InputError } from '../../src/index.js';

const near = (values) => Array.from(values, (value) => expect.closeTo(value, 9));
const rowsOf = ({ data, rows, cols }) =>
  Array.from({ length: rows }, (_, row) => [...data.subarray(row * cols, (row + 1) * cols)]);

test.each(['acls', 'ols', 'huber', 'lts'])('under %s, weights of 0 equal leaving rows out', async (method) => {
  const { x, y } = makeRegression({ rows: 60, cols: 2, share: 0.1 });
  const weights = Array.from(y, (_, row) => Number(row % 5 > 0));
  const kept = [...y.keys()].filter((row) => weights[row] > 0);
  const all = await fit(x, y, { method, weights });
  const rest = await fit(
    kept.map((row) => rowsOf(x)[row]),
    kept.map((row) => y[row]),
    { method },
  );
  expect(all).toMatchObject({
    coefficients: near(rest.coefficients),
    standardErrors: near(rest.standardErrors),
    rSquared: expect.closeTo(rest.rSquared, 9),
    degreesOfFreedom: rest.degreesOfFreedom,
    outliers: rest.outliers.map((place) => kept[place]),
    dropped: [],
  });
  const [level, first, second] = rest.coefficients;
  expect([all.fitted[0], all.caps[0]]).toEqual([
    expect.closeTo(level + first * x.data[0] + second * x.data[1], 9),
    NaN,
  ]);
});

test('a cap narrows with the root of the weight, a missing weight drops its row, and the input is not changed', async () => {
  const { x, y } = makeRegression({ rows: 60, cols: 2, share: 0.1 });
  const weights = Float64Array.from(y, (_, row) => [1, 4, NaN][row < 59 ? row % 2 : 2]);
  const before = weights.slice();
  const result = await fit(x, y, { weights, spread: 'constant' });
  expect([...result.caps.subarray(0, 2)]).toEqual(near([result.tau, result.tau / 2]));
  expect(result.outliers).toEqual([...y.keys()].filter((row) => Math.abs(result.residuals[row]) > result.caps[row]));
  expect(result.dropped).toEqual([59]);
  expect(result).not.toHaveProperty('diagnostics');
  expect(weights).toEqual(before);
});

test.each([false, true])("every form of a batch's weights gives fit's answer, shared: %s", async (shared) => {
  const problems = makeProblems({ problems: 9, rows: 30, cols: 2, share: 0.1, shared });
  const own = problems.map((_, problem) => Array.from({ length: 30 }, (_, row) => (row + (shared ? 0 : problem)) % 4));
  const input = stackProblems(problems, shared);
  const before = structuredClone(input);
  const weights = shared ? own[0] : own;
  const fits = await Promise.all(problems.map(({ x, y }, problem) => fit(x, y, { weights: own[problem] })));
  for (const [form, options] of [
    [{ ...input, weights }, {}],
    [input, { weights }],
    [{ design: problems.map(({ x }) => x), responses: input.responses, weights }, {}],
    [problems.map(({ x, y }, problem) => ({ x, y, weights: own[problem] })), {}],
  ]) {
    const batch = await fitBatch(form, { ...options, stats: true, chunkSize: 4 });
    for (const name of ['coefficients', 'standardErrors', 'pValues'])
      expect([...batch[name].data], name).toEqual(near(fits.flatMap((one) => one[name])));
    expect([...batch.rSquared]).toEqual(near(fits.map(({ rSquared }) => rSquared)));
    expect([...batch.rows]).toEqual(own.map((values) => values.filter(Boolean).length));
  }
  expect(input).toEqual(before);
});

test('in a list, a problem without weights has weights of 1', async () => {
  const [plain, other] = makeProblems({ problems: 2, rows: 30, cols: 2, share: 0.1 });
  const { coefficients } = await fitBatch([plain, { ...other, weights: other.y.map(Math.abs) }]);
  expect([...coefficients.data.subarray(0, 3)]).toEqual(near((await fit(plain.x, plain.y)).coefficients));
});

test('worker threads give what one thread gives', async () => {
  const input = stackProblems(makeProblems({ problems: 6000, rows: 30, cols: 2, share: 0.1 }), false);
  const weights = { ...input.responses, data: input.responses.data.map((_, at) => at % 7) };
  const [one, two] = await Promise.all(
    [1, 2].map((threads) => fitBatch({ ...input, weights }, { threads, stats: true, chunkSize: 100 })),
  );
  for (const name of ['coefficients', 'qValues'])
    expect(Buffer.from(two[name].data.buffer).equals(Buffer.from(one[name].data.buffer)), name).toBe(true);
});

const [X, Y] = [
  [1, 2, 3],
  [1, 2, 4],
];
const ARRAYS = { design: X, responses: [Y, Y] };

test.each([
  [() => fit(X, Y, { weights: [1, -2, 1] }), /weights has -2 at row 1; a weight must be finite and not negative/],
  [() => fit(X, Y, { weights: [1, 1, Infinity] }), /weights has Infinity at row 2/],
  [() => fit(X, Y, { weights: [1, 1] }), /weights has 2 values but there are 3 rows/],
  [() => fit(X, Y, { weights: [1, '1', 1] }), /weights has '1' at row 1/],
  [() => fit(X, Y, { weights: 'w' }), /weights must be an array of numbers/],
  [() => fit(X, Y, { weights: [0, 0, 0] }), /weights has no value above 0/],
  [() => fit(X, Y, { spread: 'varying' }), /spread must be auto or constant/],
  [() => fitBatch({ ...ARRAYS, weights: [X, [1, 1, -1]] }), /weights has -1 at row 2 of problem 1/],
  [() => fitBatch({ ...ARRAYS, weights: [1, 1] }), /give 3 values that all problems share, or 2 × 3/],
  [() => fitBatch({ ...ARRAYS, weights: X }, { weights: Y }), /give it once/],
  [() => fitBatch([{ x: X, y: Y, weights: [1, -1, 1] }]), /weights of problem 0 has -1 at row 1/],
  [() => fitBatch([{ x: X, y: Y }], { weights: X }), /give each problem \{ x, y, weights \}/],
])('bad weights %# are refused', async (call, words) => {
  const error = await call().catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(words);
});
