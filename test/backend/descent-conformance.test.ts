import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { OPENERS } from '../support/backends.js';
import { largestDifference } from '../support/helpers.js';
import { transpose } from '../support/reference.js';
import * as reference from '../support/regression-reference.js';

// Problems, rows and terms: around the lane, tile and block sizes.
const SHAPES = [
  [1, 12, 1],
  [3, 21, 2],
  [4, 50, 3],
  [5, 64, 4],
  [9, 67, 6],
  [2, 131, 9],
];

describe.each(Object.keys(OPENERS))('%s', (name) => {
  let backend, random;
  beforeEach(async () => {
    backend = await OPENERS[name]();
    random = makeRandom(3);
  });
  afterEach(() => backend.close());

  const draw = (length, size = 1) => Array.from({ length }, () => Math.fround(size * random.normal()));
  const upload = (rows) =>
    backend.upload({ data: Float64Array.from(rows.flat()), rows: rows.length, cols: rows[0].length });

  /** Noise of 0.3, and every fifth row far off. Each problem starts near its truth. */
  function makeProblems(count, rows, terms) {
    const design = Array.from({ length: rows }, () => draw(terms));
    return Array.from({ length: count }, () => {
      const truth = draw(terms, 3);
      const noise = draw(rows, 0.3).map((value, row) => value + (row % 5 === 2 ? 20 : 0));
      const y = reference
        .residualsOf(
          { design, y: noise },
          truth.map((value) => -value),
        )
        .map(Math.fround);
      return { design, y, start: truth.map((value) => Math.fround(value + 0.1 * random.normal())) };
    });
  }

  test.each(SHAPES)("descend takes the paper's steps for %i problems of %i × %i", async (count, rows, terms) => {
    const problems = makeProblems(count, rows, terms);
    const device = {
      responses: upload(problems.map(({ y }) => y)),
      designs: upload(transpose(problems[0].design)),
      coefficients: upload(transpose(problems.map(({ start }) => start))),
    };
    const objectives = await backend.descend(device, 2);
    const ends = await backend.download(backend.transpose(device.coefficients));
    problems.forEach((problem, i) => {
      const expected = reference.descend(problem, problem.start, 2);
      expect(largestDifference(ends.subarray(i * terms, (i + 1) * terms), expected.coefficients)).toBeLessThan(1e-3);
      expect(objectives[i] / expected.value).toBeCloseTo(1, 4);
    });
  });
});
