import { expect, test } from 'vitest';
import { coloursOf } from '../../src/inpaint/image.js';
import { maskIn, wholeOf } from '../../src/retouch/boxes.js';
import { rasterise } from '../../src/retouch/raster.js';
import { snap } from '../../src/retouch/snap.js';
import { covered, drawn, grainy } from '../support/pictures.js';
import { path } from '../support/retouch.js';

const [WIDTH, HEIGHT] = [160, 70];
const GROUNDS = {
  grain: grainy(
    drawn(WIDTH, HEIGHT, (x) => 90 + x / 3),
    4,
  ),
  weave: grainy(
    drawn(WIDTH, HEIGHT, (x, y) => 125 + 25 * Math.sin(x / 1.5) * Math.sin(y / 2) + 20 * Math.sin((x + y) / 5)),
    4,
  ),
};
const ROUGH = path(10, 39, 45, 31, 80, 38, 115, 32, 150, 37);
const offScratch = (x, y) => Math.abs(y - 35 - 3 * Math.sin(x / 17));

/** The pixels taken, each as [x, y]. */
function snapped(picture, points) {
  const mask = maskIn(wholeOf(picture), rasterise(snap(coloursOf(picture), { points, radius: 12 }), picture));
  return [...mask.keys()].filter((at) => mask[at]).map((at) => [at % WIDTH, Math.floor(at / WIDTH)]);
}

test.each([
  ['light', 'grain', 255, 1],
  ['dark', 'grain', 0, 3],
  ['light', 'weave', 255, 2],
  ['dark', 'weave', 0, 1],
])('a rough stroke takes a %s scratch on %s, and spares what is beside it', (_, ground, colour, half) => {
  const coverAt = (x, y) => (x >= 15 && x < 145 ? 0.5 * Math.max(0, Math.min(1, half + 0.5 - offScratch(x, y))) : 0);
  const taken = snapped(covered(GROUNDS[ground], colour, coverAt), ROUGH);
  const whole = drawn(WIDTH, HEIGHT, (x, y) => Number(coverAt(x, y) > 0.1)).data.filter(Boolean).length;
  expect(taken.filter(([x, y]) => coverAt(x, y) > 0.1).length).toBeGreaterThan(0.95 * whole);
  expect(taken.filter(([x, y]) => offScratch(x, y) > half + 3).length).toBeLessThan(0.05 * whole);
});

test('a click beside a speck takes all of the speck, and little else', () => {
  const offSpeck = (x, y) => Math.hypot(x - 83, y - 31);
  const taken = snapped(
    covered(GROUNDS.grain, 0, (x, y) => 0.5 * (offSpeck(x, y) <= 3)),
    path(80, 35),
  );
  expect(taken.filter(([x, y]) => offSpeck(x, y) <= 3)).toHaveLength(29);
  expect(taken.filter(([x, y]) => offSpeck(x, y) > 7)).toEqual([]);
});

test('grain and an edge are not scratches', () => {
  expect(snapped(GROUNDS.grain, ROUGH)).toEqual([]);
  const edge = drawn(WIDTH, HEIGHT, (_, y) => (y < 35 ? 60 : 200));
  expect(snapped(edge, ROUGH)).toEqual([]);
});
