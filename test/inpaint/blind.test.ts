import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { inpaint } from '../../src/index.js';
import { damage } from '../../src/samples/damage.js';
import { landscape } from '../../src/samples/picture.js';
import { ROOT } from '../support/helpers.js';
import { covered, drawn, errorWhere, grainy, pixelAt } from '../support/pictures.js';

const SCENE = landscape(180, 140);
const soft = (distance, radius) => Math.exp(-((distance / radius) ** 2));
const dust = (x, y) => 0.6 * soft(Math.hypot(((x + 7 * Math.floor(y / 23)) % 31) - 15, (y % 23) - 11), 1.6);
const crack = (x, y) =>
  (0.6 + 0.2 * Math.sin(y / 5)) *
  soft(x - 60 - y / 3 - 3 * Math.sin(y / 7) - Math.sin(y * 1.3), 1.6 + 0.6 * Math.sin(y / 3));
const dashes = (x, y) => 0.35 * Number(y % 13 === 5 && (x + 5 * y) % 67 < 6 + (y % 11));

test.each([
  ['light dust', 255, dust],
  ['dark dust', 0, dust],
  ['a crack', 245, crack],
  ['fine scratches', 255, dashes],
])('%s under grain is repaired, and the rest keeps its exact values', async (_, colour, coverAt) => {
  const [clean, input] = [SCENE, covered(SCENE, colour, coverAt)].map((picture) => grainy(picture, 3));
  const { image, mask, psnrBefore, psnrAfter, tau } = await inpaint(input, { reference: clean });
  expect(psnrAfter).toBeGreaterThan(psnrBefore + 5);
  expect(errorWhere(image, input, (x, y) => !mask[y * 180 + x])).toBe(0);
  expect(tau).toBeLessThan(1);
});

test('a higher sensitivity finds all that a lower one does, and more', async () => {
  const input = grainy(
    covered(SCENE, 255, (x, y) => (dust(x, y) * x) / 200),
    4,
  );
  const [low, usual, high] = await Promise.all(
    [0.1, undefined, 0.9].map((sensitivity) => inpaint(input, { sensitivity })),
  );
  for (const [less, more] of [
    [low, usual],
    [usual, high],
  ]) {
    expect(less.damagedFraction).toBeLessThan(more.damagedFraction);
    expect(less.mask.every((found, at) => found <= more.mask[at])).toBe(true);
  }
});

test('a crack too wide for the network is found at half size in a large scan', async () => {
  const scene = landscape(1500, 1100, 1);
  const [clean, input] = [scene, covered(scene, 245, (x, y) => crack(x / 7, y / 7))].map((picture) =>
    grainy(picture, 3),
  );
  expect(errorWhere((await inpaint(input)).image, clean)).toBeLessThan(0.6 * errorWhere(input, clean));
});

const { mask: letters } = damage(SCENE, ['text']);
const { uniform } = makeRandom(5);
const stones = Array.from({ length: 90 * 70 }, () => 90 + 100 * uniform() ** 3);
test.each([
  ['a printed page', drawn(180, 140, (x, y) => 255 - pixelAt(letters, x, y)[0])],
  [
    'a chart',
    drawn(180, 140, (x, y) =>
      Math.abs(y - 70 - 40 * Math.sin(x / 20)) < 1
        ? [30, 90, 200]
        : x % 30 && y % 30
          ? [255, 255, 255]
          : [200, 200, 200],
    ),
  ],
  [
    'stripes',
    grainy(
      drawn(180, 140, (x, y) => 130 + 110 * Math.tanh(3 * Math.sin(x / 1.5 + 3 * Math.sin(y / 25)))),
      2,
    ),
  ],
  [
    'window bars',
    grainy(
      covered(SCENE, 235, (x, y) => x % 16 < 2 || y % 22 < 2),
      2,
    ),
  ],
  ['a picture with a palette', { ...SCENE, data: SCENE.data.map((level) => 40 * Math.round(level / 40)) }],
  ['gravel', drawn(180, 140, (x, y) => stones[(y >> 1) * 90 + (x >> 1)] + 20 * uniform())],
])('%s is no damage', async (_, picture) => {
  expect((await inpaint(picture, { reference: picture })).psnrAfter).toBeGreaterThan(40);
});

test('taking light points from a dark picture draws a warning about stars', async () => {
  const night = grainy(
    drawn(180, 140, () => 15),
    2,
  );
  const { warnings } = await inpaint(damage(night, ['specks']).image);
  expect(warnings).toEqual([expect.stringMatching(/stars and distant lamps look like dust/)]);
  expect((await inpaint(damage(SCENE, ['specks']).image)).warnings).toEqual([]);
});

test('changing much of a picture draws a warning', async () => {
  const { warnings } = await inpaint(damage(SCENE, ['random', 'text']).image);
  expect(warnings).toEqual([expect.stringMatching(/^2\d% of the image was changed; check it with --overlay-out/)]);
});

test('a dictionary fills only what is hidden, so faint dust is still subtracted', async () => {
  const [clean, input] = [SCENE, covered(SCENE, 255, (x, y) => dust(x, y) / 2)].map((picture) => grainy(picture, 3));
  const dictionary = join(ROOT, 'test/fixtures/dictionary-v1.json');
  const [usual, coded] = [
    await inpaint(input, { reference: clean }),
    await inpaint(input, { reference: clean, dictionary }),
  ];
  expect(usual.psnrAfter).toBeGreaterThan(usual.psnrBefore + 2);
  expect(coded.psnrAfter).toBeGreaterThan(usual.psnrAfter - 0.5);
});
