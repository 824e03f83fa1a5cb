import { expect, test } from 'vitest';
import { removeColourCast } from '../../src/inpaint/colour-cast.js';
import { drawn, pixelAt } from '../support/pictures.js';

test('a mark takes the colour around it by its share, and keeps its own brightness', () => {
  const picture = drawn(20, 20, (x) => (x === 5 || x === 15 ? [190, 100, 100] : [60, 90, 120]));
  removeColourCast(picture, drawn(20, 20, (x) => ({ 5: 255, 15: 51 })[x] ?? 0).data);
  expect(pixelAt(picture, 5, 10)).toEqual([100, 130, 160]);
  expect(pixelAt(picture, 15, 10)).toEqual([172, 106, 112]);
  expect(pixelAt(picture, 6, 10)).toEqual([60, 90, 120]);
});
