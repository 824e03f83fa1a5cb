import { describe, expect, test } from 'vitest';
import { inpaint } from '../../src/index.js';
import { dataPath } from '../support/real-data.js';

const NAMES = [1, 2, 3, 4, 5, 6, 7].map((number) => `grey-${number}.png`);
const path = (...parts) => dataPath('images', ...parts);

describe.skipIf(!process.env.CAPFIT_DATA)('on photographs', () => {
  // Biharmonic filling, which is given the mask, reaches these.
  test.each([
    ['specks', 54.2],
    ['saltpepper10', 40.2],
    ['scratches', 41.0],
    ['text', 40.5],
  ])('the blind repair of %s beats %d dB', async (kind, peer) => {
    let mean = 0;
    for (const name of NAMES)
      mean += (await inpaint(path(kind, name), { reference: path(name) })).psnrAfter / NAMES.length;
    expect(mean).toBeGreaterThan(peer);
  });

  test.each(NAMES)('salt and pepper on %s is all that is taken', async (name) => {
    expect((await inpaint(path('saltpepper10', name))).damagedFraction).toBeLessThan(0.11);
  });

  test.each([...NAMES, 'colour-1.png', 'colour-2.png'])('%s, undamaged, stays above 35 dB', async (name) => {
    expect((await inpaint(path(name), { reference: path(name) })).psnrAfter).toBeGreaterThan(35);
  });
});
