import { expect, test } from 'vitest';
import { learnDictionary } from '../../src/index.js';
import { landscape } from '../../src/samples/picture.js';
import { drawn } from '../support/pictures.js';

test("a dictionary is not written under an image's name", () =>
  expect(learnDictionary(landscape(40, 30), { out: 'first.png' })).rejects.toThrow(/out names an image/));

test('a blank picture has too little to learn from', async () => {
  expect((await learnDictionary(drawn(60, 60, () => 90))).warnings).toEqual([
    expect.stringMatching(/fewer patches with detail than the 256 atoms/),
  ]);
});
