import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maskIn, wholeOf } from '../../src/retouch/boxes.js';
import { capsulesOf, rasterise } from '../../src/retouch/raster.js';
import { distanceToPath } from '../support/retouch.js';

test('a stroke takes the pixels whose centres are within its radius, and no others', () => {
  const size = { width: 230, height: 40 };
  const point = fc.tuple(fc.integer({ min: -80, max: 1000 }), fc.integer({ min: -80, max: 240 }));
  const path = fc.array(
    point.map(([x, y]) => [x / 4, y / 4]),
    { minLength: 1, maxLength: 4 },
  );
  fc.assert(
    fc.property(path, fc.constantFrom(0.5, 2, 17.5), (points, radius) => {
      const mask = maskIn(wholeOf(size), rasterise(capsulesOf({ points, radius }), size));
      return mask.every((bit, at) => {
        const excess = distanceToPath(points, at % size.width, Math.floor(at / size.width)) - radius;
        return bit ? excess < 1e-9 : excess > -1e-9;
      });
    }),
    { numRuns: 40 },
  );
});

test('the pieces of a stroke from corner to corner cover a small part of its bounding box', () => {
  const points = [0, 1].map((end) => [6000 * end, 4000 * end]);
  const pieces = rasterise(capsulesOf({ points, radius: 6 }), { width: 6000, height: 4000 });
  expect(pieces.reduce((area, { mask }) => area + mask.length, 0)).toBeLessThan(0.04 * 6000 * 4000);
  const marked = pieces.reduce((count, { mask }) => count + mask.filter(Boolean).length, 0);
  expect(marked / (12 * Math.hypot(6000, 4000))).toBeCloseTo(1, 1);
});
