import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Run } from '../../../src/core/run.js';
import { detect, ODDS_STEP, VALUE_STEP } from '../../../src/inpaint/detector/detect.js';
import { coloursOf } from '../../../src/inpaint/image.js';
import { loadDetector } from '../../../src/jobs/image/detector.js';
import { damage } from '../../../src/samples/damage.js';
import { landscape } from '../../../src/samples/picture.js';
import { OPENERS } from '../../support/backends.js';
import { largestDifference, ROOT } from '../../support/helpers.js';
import { drawn } from '../../support/pictures.js';

const [backend, detector] = [await OPENERS.simd(), await loadDetector()];
afterAll(() => backend.close());
const detectIn = (image, tileSide) => detect(backend, detector, coloursOf(image), new Run(0), tileSide);

test('the detector gives what PyTorch gave, in training/fixture.py', async () => {
  const expected = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/detector-outputs.json'), 'utf8'));
  const picture = drawn(40, 24, (x, y) =>
    [0, 1, 2].map((c) => 60 + x + 2 * y + 15 * c + ((x * y + 3 * c) % 7) + 70 * Number(y === 11 && x > 8 && x < 30)),
  );
  const { logOdds, values, opacities } = await detectIn(picture);
  const sampled = (valueAt) => expected.red.map((_, index) => valueAt(37 * index));
  // Tiny odds are not added up, so the fixture needs some above the floor.
  expect(Math.max(...expected.logOdds)).toBeGreaterThan(-5);
  const floored = (logs) => logs.map((value) => Math.max(value, -10));
  expect(largestDifference(floored(sampled((at) => logOdds[at] * ODDS_STEP)), floored(expected.logOdds))).toBeLessThan(
    0.05,
  );
  expect(
    largestDifference(
      sampled((at) => values[3 * at] * VALUE_STEP),
      expected.red,
    ),
  ).toBeLessThan(0.05);
  expect(
    largestDifference(
      sampled((at) => opacities[at]),
      expected.opacities,
    ),
  ).toBeLessThan(1.1);
});

test('small tiles give what one large tile gives', async () => {
  const { image } = damage(landscape(301, 203), ['scratches', 'text']);
  const [whole, tiled] = [await detectIn(image, 400), await detectIn(image, 72)];
  for (const plane of ['logOdds', 'values', 'opacities'])
    expect(largestDifference(tiled[plane], whole[plane])).toBeLessThanOrEqual(1);
});

test('the weights stay under 2 MB', () => {
  expect(statSync(join(ROOT, 'weights/detector.bin')).size).toBeLessThan(2e6);
});
