import { expect, test } from 'vitest';
import { inpaint } from '../../src/index.js';
import { landscape } from '../../src/samples/picture.js';
import { covered, errorWhere, maskOf } from '../support/pictures.js';

const CLEAN = covered(landscape(150, 120), 110, () => 0.6);
const isLight = (x, y) => x % 14 === 3 && y % 12 === 5;
const isDark = (x, y) => x % 14 === 10 && y % 12 === 9;
const DUSTY = covered(covered(CLEAN, 255, isLight), 0, isDark);

test.each([
  ['any', (x, y) => isLight(x, y) || isDark(x, y)],
  ['light', isLight],
  ['dark', isDark],
])('damage %s takes those specks and no others', async (damage, isTaken) => {
  const { image, mask } = await inpaint(DUSTY, { damage });
  expect(mask).toEqual(maskOf(CLEAN, isTaken).data);
  expect(errorWhere(image, DUSTY, (x, y) => !isTaken(x, y))).toBe(0);
});

test('nothing outside the region changes, even when the mask grows', async () => {
  const region = maskOf(CLEAN, (x) => x < 74);
  for (const options of [{}, { grow: 3 }, { mask: maskOf(CLEAN, isLight), grow: 3 }]) {
    const { image } = await inpaint(DUSTY, { region, ...options });
    expect(errorWhere(image, DUSTY, (x) => x >= 74)).toBe(0);
    expect(errorWhere(image, CLEAN, (x, y) => x < 74 && isLight(x, y))).toBeLessThan(15);
  }
});

test.each([
  ['given', { mask: maskOf(CLEAN, isLight) }],
  ['found', { damage: 'light' }],
])('a %s mask grows by a pixel each way', async (_, options) => {
  const { mask } = await inpaint(DUSTY, { ...options, grow: 1 });
  expect(mask).toEqual(maskOf(CLEAN, (x, y) => Math.abs((x % 14) - 3) <= 1 && Math.abs((y % 12) - 5) <= 1).data);
});

test('a greatest width takes the dust and leaves the lamps', async () => {
  const lampAt = (x, y) => Math.hypot((x % 42) - 24, (y % 48) - 23) < 1.5 + Math.floor(x / 42);
  const night = covered(CLEAN, 255, lampAt);
  const dusty = covered(night, 255, isLight);
  expect(errorWhere((await inpaint(dusty)).image, night, lampAt)).toBeGreaterThan(50);
  const { image } = await inpaint(dusty, { maxWidth: 1 });
  expect(errorWhere(image, night, lampAt)).toBe(0);
  expect(errorWhere(image, night)).toBeLessThan(errorWhere(dusty, night) / 5);
});

test('a greatest width is measured across a slanting line', async () => {
  const onLine = (x, y) => Math.abs(x - y - 15) < 4 && y > 10 && y < 110;
  const scratched = covered(CLEAN, 255, onLine);
  expect((await inpaint(scratched, { maxWidth: 3 })).damagedFraction).toBeLessThan(0.001);
  expect(errorWhere((await inpaint(scratched, { maxWidth: 6 })).image, CLEAN, onLine)).toBeLessThan(15);
});

test.each([
  [{ sensitivity: 2 }, /sensitivity must be a number from 0 to 1/],
  [{ damage: 'white' }, /damage must be any, light or dark/],
  [{ maxWidth: 0 }, /maxWidth must be a number of pixels, at least 1/],
  [{ grow: 1.5 }, /grow must be a whole number/],
  [{ grow: 200 }, /grow leaves no sound pixel/],
  [{ mask: maskOf(CLEAN, isLight), maxWidth: 2 }, /maxWidth chooses the damaged pixels/],
  [{ tau: 0.2, sensitivity: 0.7 }, /sensitivity steers the detector/],
])('bad limits %# are refused', (options, words) => expect(inpaint(DUSTY, options)).rejects.toThrow(words));
