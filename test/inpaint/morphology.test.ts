import { expect, test } from 'vitest';
import { whereSet } from '../../src/inpaint/morphology.js';

test.each([1, 255])('every byte but 0 becomes %i, at any place in a word', (level) => {
  const plane = Uint8Array.from({ length: 3 * 257 }, (_, at) => (at % 3 ? at % 257 : 0)).subarray(1);
  expect([...whereSet(plane, level)]).toEqual([...plane].map((byte) => (byte ? level : 0)));
});
