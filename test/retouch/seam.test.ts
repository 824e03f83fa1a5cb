import { expect, test } from 'vitest';
import { levelSeam } from '../../src/retouch/seam.js';
import { drawn, errorWhere } from '../support/pictures.js';

test('a copy that is too light on one side is brought to the level of its surroundings, and they are left alone', () => {
  const isCopied = (x, y) => Math.hypot(x - 20, y - 20) < 12;
  const flat = drawn(40, 40, () => 100);
  const image = drawn(40, 40, (x, y) => 100 + (isCopied(x, y) ? 2 * x : 0));
  levelSeam(image, drawn(40, 40, (x, y) => Number(isCopied(x, y))).data);
  expect(errorWhere(image, flat, isCopied)).toBeLessThan(1.5);
  expect(errorWhere(image, flat, (x, y) => !isCopied(x, y))).toBe(0);
});
