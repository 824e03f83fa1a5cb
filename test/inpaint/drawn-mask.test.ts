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

test('a picture and its mask that are swapped are said to be so', async () => {
  expect((await inpaint(TRUTH, { mask: DAMAGED })).warnings[0]).toMatch(/the two may be swapped/);
});

const over = (picture, mark) => drawn(90, 70, (x, y) => (onLine(x, y) ? mark : pixelAt(picture, x, y)));

test('paint on a copy of a printed page is all that is marked', async () => {
  const page = drawn(90, 70, (x, y) => Array(3).fill(y % 9 < 5 && (x * y) % 4 === 1 ? 0 : 255));
  expect(await inpaint(page, { mask: over(page, [255, 0, 0]) })).toMatchObject({ mask: TRUTH.data, warnings: [] });
  await expect(inpaint(page, { mask: page })).rejects.toThrow(/the picture itself/);
});

test('white paint over white damage marks the damage too, and not just its rim', async () => {
  const thin = covered(CLEAN, 255, (x, y) => Math.abs(x - y - 10) < 2);
  const dimmed = { ...thin, data: thin.data.map((level) => (level === 255 ? 255 : 0.7 * level)) };
  expect((await inpaint(dimmed, { mask: over(dimmed, [255, 255, 255]) })).mask).toEqual(TRUTH.data);
});

test('white on black is a mask of a dark picture, though one of its pixels is clear', async () => {
  const dark = over({ ...CLEAN, data: CLEAN.data.map((level) => level >> 4) }, [255, 255, 255]);
  const mask = drawn(90, 70, (x, y) => [pixelAt(TRUTH, x, y)[0], x + y > 0 ? 255 : 0]);
  expect(await inpaint(dark, { mask })).toMatchObject({ mask: TRUTH.data, warnings: [] });
});

test.each([
  ['erased', [0, 0, 0, 0], true],
  ['painted over', [255, 0, 0, 255], false],
])('a cut-out keeps its margin when its damage is %s', async (_, mark, isOwnMask) => {
  const inBlot = (x, y) => Math.hypot(x - 45, y - 35) < 4;
  const cutOut = drawn(90, 70, (x, y) => [...pixelAt(CLEAN, x, y), Math.hypot(x - 45, y - 35) < 25 ? 255 : 0]);
  const mask = drawn(90, 70, (x, y) => (inBlot(x, y) ? mark : pixelAt(cutOut, x, y)));
  const result = await inpaint(isOwnMask ? mask : cutOut, { mask });
  expect(result).toMatchObject({ mask: maskOf(CLEAN, inBlot).data, warnings: [expect.stringMatching(/clear margin/)] });
  expect([pixelAt(result.image, 45, 35)[3], pixelAt(result.image, 0, 0)[3]]).toEqual([255, 0]);
});

test('two colours on black both count, and what can be read two ways draws a warning', async () => {
  const twoPaints = (left, right, rest) => drawn(90, 70, (x, y) => (onLine(x, y) ? (x < 40 ? left : right) : rest));
  const warningsWith = async (options) => (await inpaint(DAMAGED, options)).warnings.join();
  expect((await inpaint(DAMAGED, { mask: twoPaints([255, 0, 0], [255, 255, 255], [0, 0, 0]) })).mask).toEqual(
    TRUTH.data,
  );
  expect(await warningsWith({ mask: twoPaints([0, 255], [255, 255], [0, 0]) })).toMatch(/black was taken as unmarked/);
  expect(await warningsWith({ region: painted([0, 0], [0, 255]) })).toMatch(/its clear parts were searched/);
  expect(await warningsWith({ mask: TRUTH, region: painted(0, 255) })).toMatch(/lies outside its region/);
});
