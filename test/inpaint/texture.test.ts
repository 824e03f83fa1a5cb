import { expect, test } from 'vitest';
import { inpaint } from '../../src/index.js';
import { covered, drawn, errorWhere, grainy, maskOf, pixelAt } from '../support/pictures.js';

const bricks = drawn(200, 180, (x, y) =>
  y % 14 < 2 || (x + 13 * (Math.floor(y / 14) % 2)) % 26 < 2 ? [205, 200, 190] : [150, 70, 50],
);
const fill = async (clean, inHole, options) =>
  (await inpaint(covered(clean, 255, inHole), { mask: maskOf(clean, inHole), ...options })).image;
const shifted = (picture) => drawn(picture.width, picture.height, (x, y) => pixelAt(picture, Math.max(0, x - 1), y));
const roughness = (picture, where) => errorWhere(picture, shifted(picture), where);

test.each([
  ['a disc of 32', (x, y) => Math.hypot(x - 90, y - 80) < 16],
  ['a square of 64', (x, y) => Math.abs(x - 100) < 32 && Math.abs(y - 90) < 32],
  ['a corner of 40', (x, y) => x < 40 && y < 40],
])('a wall is built on through %s pixels', async (_, inHole) => {
  const image = await fill(bricks, inHole);
  // The wall's mean colour would be 45 levels off.
  expect(errorWhere(image, bricks, inHole)).toBeLessThan(15);
  expect(errorWhere(image, bricks, (x, y) => !inHole(x, y))).toBe(0);
});

test.each([
  ['a wide hole', 30],
  ['a narrow one', 4],
])('%s in a grainy gradient gets the grain, and keeps the tone', async (_, half) => {
  const smooth = drawn(160, 160, (x, y) => 60 + x / 2 + y / 4);
  const clean = grainy(smooth, 6);
  const inHole = (x, y) => Math.abs(x - 80) < half && Math.abs(y - 80) < 30;
  const image = await fill(clean, inHole);
  expect(roughness(image, inHole) / roughness(clean, inHole)).toBeCloseTo(1, 0);
  expect(roughness(image, inHole)).toBeGreaterThan(0.7 * roughness(clean, inHole));
  expect(errorWhere(image, smooth, inHole)).toBeLessThan(8);
});

test('a smooth picture gets no grain', async () => {
  const clean = drawn(120, 120, (x, y) => 60 + x + y / 2);
  const inHole = (x, y) => Math.abs(x - 60) < 4 && Math.abs(y - 60) < 30;
  expect(errorWhere(await fill(clean, inHole), clean, inHole)).toBeLessThan(1);
});

test('the texture depends on the seed alone', async () => {
  const [clean, inHole] = [grainy(bricks, 5), (x, y) => Math.hypot(x - 90, y - 80) < 20];
  const first = await fill(clean, inHole, { threads: 1 });
  expect(errorWhere(await fill(clean, inHole, { threads: 2 }), first)).toBe(0);
  expect(errorWhere(await fill(clean, inHole, { seed: 1 }), first)).toBeGreaterThan(0);
});

test('a hole that leaves nothing to copy from is filled smoothly', async () => {
  const clean = drawn(30, 30, () => 90);
  expect(await fill(clean, (x, y) => Math.min(x, y, 29 - x, 29 - y) > 2)).toEqual(clean);
});
