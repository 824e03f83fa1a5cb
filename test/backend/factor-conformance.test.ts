import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { LEAST_PIVOT } from '../../src/backend/factor-constants.js';
import { DAMPING } from '../../src/backend/line-constants.js';
import { Arena } from '../../src/backend/simd/arena.js';
import { OPENERS } from '../support/backends.js';
import {
  classifyArguments,
  classifyProblem,
  posteriorArguments,
  posteriorProblem,
  runClassify,
  runPosterior,
} from '../support/factor-problems.js';
import * as reference from '../support/factor-reference.js';
import { largestDifference } from '../support/helpers.js';
import { transpose } from '../support/reference.js';

// Rows, columns and terms: around the vector, tile, run and stretch sizes.
const SHAPES = [
  [1, 1, 1],
  [1, 19, 2],
  [21, 1, 3],
  [16, 16, 1],
  [33, 17, 4],
  [65, 31, 7],
  [257, 67, 5],
  [1100, 5, 3],
  [6, 1100, 2],
  [90, 18, 35],
];

/** Within a share of the largest expected value. */
function expectClose(actual, expected, tolerance) {
  const size = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  expect(largestDifference(actual, expected)).toBeLessThanOrEqual(tolerance * size);
}

/** Each within a share of its own expected value. */
function expectEachClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  const pairs = expected.map((value, at) => ({ at, actual: actual[at], value }));
  const wrong = pairs.filter(({ actual, value }) => !(Math.abs(actual - value) <= tolerance * Math.abs(value)));
  expect(wrong.slice(0, 3)).toEqual([]);
}

/** The float64 side takes longer than any back end, so all of them share it. */
function remembered(work, keyOf) {
  const results = new Map();
  return (...args) => {
    const key = keyOf(...args);
    if (!results.has(key)) results.set(key, work(...args));
    return results.get(key);
  };
}

const sharedProblem = remembered(
  (_, make) => make(),
  (key) => key.join(),
);
const posteriorOf = remembered(
  ({ entries, basis, own, rule }) => reference.posterior(entries, basis, own, rule),
  (problem) => problem,
);
const classificationOf = remembered(
  ({ entries, variables, observations, cut }) => reference.classify(entries, variables, observations, cut),
  (problem) => problem,
);

describe.each(Object.keys(OPENERS))('%s', (name) => {
  let backend;
  beforeEach(async () => void (backend = await OPENERS[name]()));
  afterEach(() => backend.close());

  async function expectPosterior(problem, tolerance = 1e-4) {
    const { own, rule } = problem;
    const actual = await runPosterior(backend, problem);
    const expected = posteriorOf(problem);
    expected.lines.forEach(({ mean, covariance }, line) => {
      const ofLine = (values) => values.filter((_, at) => at % own.length === line);
      expectClose([...ofLine(actual.means), 1], [...mean, 1], tolerance);
      expectClose(ofLine(actual.covariances), reference.packed(covariance), tolerance);
    });
    const held = transpose(own.map(({ mean }) => mean.slice(0, rule.frozen))).flat();
    expect([...actual.means.subarray(0, held.length)]).toEqual(held);
    expectClose(actual.covariance, reference.packed(expected.covariance), tolerance);
    expectClose(actual.energies, expected.energies, tolerance);
  }

  async function expectClassification(problem, withScores = true) {
    const actual = await runClassify(backend, problem, withScores);
    const expected = classificationOf(problem);
    const each = (field) => expected.entries.flat().map((entry) => entry[field]);
    expectEachClose(actual.precisions, each('precision'), 5e-4);
    if (withScores) expectEachClose(actual.scores, each('score'), 5e-4);
    for (const side of ['variables', 'observations']) {
      for (const count of ['inliers', 'outliers']) expect([...actual[side][count]]).toEqual(expected[side][count]);
      for (const sum of ['freedom', 'squares']) expectEachClose(actual[side][sum], expected[side][sum], 2e-4);
    }
    expect([...actual.histogram]).toEqual(expected.histogram);
  }

  describe.each(SHAPES)('%i × %i with %i terms', (rows, cols, terms) => {
    test.each([
      ['every weight free', {}],
      ['a frozen weight', { frozen: 1 }],
      ['every weight frozen', { frozen: terms }],
      ['outliers that take part', { withOutliers: true }],
      ['precisions of 1e12', { variance: 1e-12, withOutliers: true, frozen: terms >> 1 }],
    ])('posterior with %s matches float64', (title, options) =>
      expectPosterior(
        sharedProblem(['posterior', rows, cols, title], () => posteriorProblem(rows, cols, terms, options)),
      ),
    );

    test.each([
      ['no caps', {}],
      ['caps', { fields: (i) => ({ leastCap: [2.5, 0, Infinity, 0.5][i % 4], mostCap: [1, 0.75, 9][i % 3] }) }],
      ['a cut under the least', { cut: 1.5 }],
      ['precisions of 1e12', { variance: 1e-12, cut: Infinity }],
    ])('classify with %s matches float64', (title, options) =>
      expectClassification(
        sharedProblem(['classify', rows, cols, title], () => classifyProblem(rows, cols, terms, options)),
      ),
    );
  });

  test('both kernels take 200 terms', async () => {
    await expectPosterior(
      sharedProblem(['posterior', 200], () => posteriorProblem(40, 3, 200, { frozen: 1 })),
      5e-4,
    );
    await expectClassification(sharedProblem(['classify', 200], () => classifyProblem(5, 7, 200)));
  });

  test('classify needs no scores', () => expectClassification(classifyProblem(33, 17, 4), false));

  test('classify takes observations whose only noise is rounding', () =>
    expectClassification(classifyProblem(9, 21, 2, { level: 0 })));

  test('classify holds for lines that are all missing or all outliers, and for exact fits', () => {
    const problem = classifyProblem(5, 18, 1);
    const { values, precisions } = problem.entries;
    values[1].fill(Math.fround(1e14));
    values[2] = problem.observations.map(({ mean }) => mean[0] * problem.variables[2].mean[0]);
    for (const [i, row] of values.entries()) {
      for (const j of row.keys()) if (i === 3 || j === 17) [row[j], precisions[i][j]] = [NaN, 0];
    }
    return expectClassification(problem);
  });

  test('classify counts a negative variance as none', () => {
    const problem = classifyProblem(4, 5, 1, { variance: 1e-12 });
    for (const line of [...problem.variables, ...problem.observations]) line.covariance = [[-1]];
    return expectClassification(problem);
  });

  test('a line with no inlier gets its prior', () => {
    const problem = posteriorProblem(9, 5, 3);
    for (const [entry, row] of problem.entries.values.entries()) {
      [row[1], row[4]] = [NaN, 1e14];
      [problem.entries.precisions[entry][1], problem.entries.precisions[entry][4]] = [0, -1];
    }
    return expectPosterior(problem);
  });

  test('a line with no inlier and no prior has the least pivot', async () => {
    const problem = posteriorProblem(3, 1, 2);
    problem.entries.precisions.forEach((row) => row.fill(0));
    problem.rule.gains = [0];
    const { means, covariances, covariance } = await runPosterior(backend, problem);
    expectEachClose([...means, ...covariance], [0, 0, 0, 0, 0], 0);
    expectEachClose(covariances, [1 / LEAST_PIVOT, 0, 1 / LEAST_PIVOT], 1e-6);
  });

  test('a pivot that is not positive is raised to a share of its diagonal element', async () => {
    const problem = posteriorProblem(1, 1, 2);
    problem.entries.precisions = [[0]];
    Object.assign(problem.rule, { gains: [1], prior: reference.table(2, 2, (i, j) => (i === j ? 4 : 5)) });
    const { covariances } = await runPosterior(backend, problem);
    expectEachClose([covariances[2]], [2 / (4 * DAMPING)], 1e-4);
  });

  test('one precise entry is fitted, though it leaves the weights undetermined', async () => {
    const problem = posteriorProblem(1, 20, 4, { variance: 1e-12 });
    problem.entries.values[0].fill(3);
    problem.entries.precisions[0].fill(1e12);
    problem.rule.gains.fill(1);
    const { means, covariances } = await runPosterior(backend, problem);
    const fitted = (line) => problem.basis[0].mean.reduce((sum, value, k) => sum + value * means[20 * k + line], 0);
    expectEachClose([...problem.own.keys()].map(fitted), problem.entries.values[0], 1e-3);
    expect(covariances.every(Number.isFinite)).toBe(true);
  });

  test('the results are sound as input to other kernels', async () => {
    // On simd those read the padding too.
    const [entries, basis, own, rule] = posteriorArguments(backend, posteriorProblem(7, 5, 2));
    await backend.posterior(entries, basis, own, rule);
    const classifying = classifyArguments(backend, classifyProblem(7, 5, 2, { variance: 1 }));
    await backend.classify(...classifying);
    for (const matrix of [own.means, own.covariances, classifying[0].precisions, classifying[4]]) {
      const copy = backend.upload({ data: await backend.download(matrix), rows: matrix.rows, cols: matrix.cols });
      expect(await backend.gram(matrix)).toEqual(await backend.gram(copy));
    }
  });
});

describe('on simd', () => {
  test('no result depends on the number of threads', async () => {
    const problems = [posteriorProblem(300, 700, 6), classifyProblem(100, 1500, 6)];
    const results = [];
    for (const name of ['simd', 'simd on three threads']) {
      const backend = await OPENERS[name]();
      results.push([await runPosterior(backend, problems[0]), await runClassify(backend, problems[1])]);
      await backend.close();
    }
    expect(results[1]).toEqual(results[0]);
  });

  test('the kernels free all that they allocate', async () => {
    const backend = await OPENERS.simd();
    const regression = posteriorArguments(backend, posteriorProblem(9, 20, 3));
    const classifying = classifyArguments(backend, classifyProblem(9, 20, 3));
    const [allocate, free] = ['allocate', 'free'].map((method) => vi.spyOn(Arena.prototype, method));
    await backend.posterior(...regression);
    await backend.classify(...classifying);
    expect(allocate).toHaveBeenCalled();
    expect(free).toHaveBeenCalledTimes(allocate.mock.calls.length);
    vi.restoreAllMocks();
    await backend.close();
  });
});
