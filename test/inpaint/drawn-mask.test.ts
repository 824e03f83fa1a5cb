import { expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { inpaint } from '../../src/index.js';
import { landscape } from '../../src/samples/picture.js';
import { covered, drawn, errorWhere, maskOf, pixelAt } from '../support/pictures.js';

const CLEAN = landscape(90, 70);
const onLine = (x, y) => Math.abs(x - y - 10) < 3;
const DAMAGED = covered(CLEAN, 255, onLine);
const TRUTH = maskOf(CLEAN, onLine);
const painted = (mark, rest) => drawn(90, 70, (x, y) => (onLine(x, y) ? mark : (rest ?? pixelAt(DAMAGED, x, y))));
const ERASED = drawn(90, 70, (x, y) => [...pixelAt(DAMAGED, x, y), onLine(x, y) ? 0 : 255]);

test.each([
  ['1 on 0', painted(1, 0)],
  ['red on black', painted([255, 0, 0], [0, 0, 0])],
  ['black on a clear layer', painted([0, 0, 0, 255], [0, 0, 0, 0])],
  ['white on a clear layer', painted([255, 255], [255, 0])],
  ['half-clear red on a clear layer', painted([255, 0, 0, 100], [0, 0, 0, 0])],
  ['holes in a black sheet', painted([0, 0], [0, 255])],
  ['the picture, erased', ERASED],
  ['the picture, painted over', painted([255, 0, 0])],
])('a mask of %s is read as it was meant', async (_, mask) => {
  expect(await inpaint(DAMAGED, { mask })).toMatchObject({ mask: TRUTH.data, warnings: [] });
});

test('a mask that is the wrong way round is turned, with a warning', async () => {
  expect(await inpaint(DAMAGED, { mask: painted(0, 255) })).toMatchObject({
    mask: TRUTH.data,
    warnings: [expect.stringMatching(/covers 9\d% of the picture, so it was read the other way round/)],
  });
});

test.each([
  ['blank', (mask) => covered(CLEAN, 0, (x, y) => pixelAt(mask, x, y)[0] > 0)],
  ['still there', () => CLEAN],
])('a mask that loses most pixels at random is not turned, where they are %s', async (_, inputOf) => {
  const { uniform } = makeRandom(3);
  const mask = maskOf(CLEAN, () => uniform() < 0.85);
  expect(await inpaint(inputOf(mask), { mask })).toMatchObject({
    mask: mask.data,
    warnings: [expect.stringMatching(/the mask replaces 8\d% of the image/)],
  });
});

test('an erased picture is its own mask, and comes out opaque', async () => {
  const { image } = await inpaint(ERASED, { mask: ERASED });
  expect(
    errorWhere(
      image,
      drawn(90, 70, (x, y) => [...pixelAt(CLEAN, x, y), 255]),
      onLine,
    ),
  ).toBeLessThan(12);
  expect((await inpaint(ERASED)).warnings).toEqual([expect.stringMatching(/give the same file as --mask/)]);
});

test('a mask that marks nothing, or is no mask, is said to be so', async () => {
  expect((await inpaint(DAMAGED, { mask: painted(0, 0) })).warnings).toEqual([expect.stringMatching(/marks nothing/)]);
  await expect(inpaint(DAMAGED, { mask: DAMAGED })).rejects.toThrow(/the picture itself, with nothing marked/);
  const other = drawn(90, 70, (x, y) => (3 * x + y * y) % 256);
  expect((await inpaint(DAMAGED, { mask: other })).warnings[0]).toMatch(/looks like a picture, not a mask/);
  await expect(inpaint(DAMAGED, { region: painted(0, 0) })).rejects.toThrow(/marks no place to search/);
});
