import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { cornersAlong } from '../../src/inpaint/corners.js';
import { startEstimate } from '../../src/inpaint/estimate.js';
import { coloursOf } from '../../src/inpaint/image.js';
import { firstModel } from '../../src/inpaint/patch-model.js';
import { landscape } from '../../src/samples/picture.js';
import { OPENERS } from '../support/backends.js';
import { largestDifference } from '../support/helpers.js';
import { lassoObjective, lassoReference, predictReference } from '../support/patch-reference.js';

const model = firstModel();

function predictionCase(name, width, height, channels, stride, everywhere, isMissing) {
  const { uniform } = makeRandom(width);
  const missing = new Uint8Array(width * height).map((_, at) =>
    isMissing(uniform(), at % width, Math.floor(at / width)),
  );
  const planes = startEstimate(coloursOf(landscape(width, height, channels)), missing);
  const [lefts, tops] = [width, height].map((length) => cornersAlong(length, 6, stride));
  const job = { planes, missing, width, lefts, tops, everywhere };
  return [name, job, predictReference(model, job)];
}

const PREDICTIONS = [
  predictionCase('one sound patch', 6, 6, 1, 1, true, () => 0),
  predictionCase('grey with half missing', 13, 9, 1, 1, true, (chance) => chance < 0.5),
  predictionCase('colour with a few missing', 19, 14, 3, 2, true, (chance) => chance < 0.1),
  predictionCase('only the patches around a hole', 24, 17, 3, 3, false, (_, x, y) => x > 14 && y > 8),
];

function lassoCase(lines, rank, size, gaps) {
  const { normal, uniform } = makeRandom(rank);
  const atoms = Array.from({ length: rank }, () => Array.from({ length: size }, normal)).map((atom) =>
    atom.map((value) => value / Math.hypot(...atom)),
  );
  const data = Array.from({ length: lines }, (_, i) =>
    atoms[0].map((_, j) =>
      i === 1 || uniform() < gaps ? NaN : 2 * atoms[i % rank][j] - atoms[(3 * i + 1) % rank][j] + 0.05 * normal(),
    ),
  );
  return [
    `${lines} lines, ${rank} atoms of ${size}, ${gaps} missing`,
    data,
    atoms,
    data.map((line) => lassoReference(line, atoms, 0.1)),
  ];
}

const CODINGS = [lassoCase(1, 3, 9, 0), lassoCase(21, 70, 49, 0), lassoCase(9, 33, 25, 0.3)];
const matrixOf = (rows) => ({ data: Float32Array.from(rows.flat()), rows: rows.length, cols: rows[0].length });

describe.each(Object.keys(OPENERS))('%s', (name) => {
  let backend;
  beforeAll(async () => void (backend = await OPENERS[name]()));
  afterAll(() => backend.close());

  test.each(PREDICTIONS)('predict gives the conditional means: %s', async (_, job, expected) => {
    const actual = await backend.predict(model, job);
    expect([...actual.classes]).toEqual(expected.classes);
    const over = (plane, weights) => plane.map((value, at) => (expected.counts[at] ? value / weights[at] : 0));
    expect(largestDifference(actual.counts, expected.counts)).toBeLessThan(1e-3);
    const ones = over(expected.weights, expected.weights);
    expect(largestDifference(over(actual.weights, expected.weights), ones)).toBeLessThan(0.01);
    if (job.planes.length > 1)
      expect(largestDifference(over(actual.colourVariances, expected.colourVariances), ones)).toBeLessThan(0.01);
    expected.values.forEach((plane, c) =>
      expect(largestDifference(over(actual.values[c], actual.weights), over(plane, expected.weights))).toBeLessThan(
        0.1,
      ),
    );
  });

  test.each(CODINGS)('lasso reaches the least objective: %s', async (_, data, atoms, best) => {
    const weights = backend.upload(matrixOf(atoms.map(() => data.map(() => 0))));
    await backend.lasso({ data: backend.upload(matrixOf(data)), basis: backend.upload(matrixOf(atoms)), weights }, 0.1);
    const codes = await backend.download(weights);
    data.forEach((line, i) => {
      const code = atoms.map((_, k) => codes[k * data.length + i]);
      expect(lassoObjective(line, atoms, code, 0.1)).toBeLessThanOrEqual(
        1.002 * lassoObjective(line, atoms, best[i], 0.1),
      );
    });
  });
});
