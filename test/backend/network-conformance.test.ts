import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { loadDetector } from '../../src/jobs/image/detector.js';
import { OPENERS } from '../support/backends.js';
import { largestDifference } from '../support/helpers.js';
import { inferReference } from '../support/network-reference.js';

const { network } = await loadDetector();
const { normal } = makeRandom(1);
// At their coarsest these are 1, 3 and 7 pixels wide: less than the four that `simd` takes at a time, and no multiple of them.
const CASES = [
  [8, 8],
  [24, 16],
  [56, 24],
].map(([width, height]) => {
  const input = { width, height, data: Float32Array.from({ length: width * height * network[0].inputs }, normal) };
  return [width, height, input, inferReference(network, input)];
});

describe.each(Object.keys(OPENERS))('%s', (name) => {
  let backend;
  beforeAll(async () => void (backend = await OPENERS[name]()));
  afterAll(() => backend.close());

  test.each(CASES)('infer agrees with float64 on %d × %d', async (_, __, input, expected) => {
    expect(largestDifference(await backend.infer(network, input), expected)).toBeLessThan(1e-3);
  });
});
