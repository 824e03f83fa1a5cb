import { expect, test } from 'vitest';
import { inpaint } from '../../../src/index.js';
import { landscape } from '../../../src/samples/picture.js';
import { covered, grainy, maskOf } from '../../support/pictures.js';

const CLEAN = covered(landscape(64, 48, 1), 110, () => 0.6);
const onLine = (x, y) => Math.abs(x - y) < 2 && y > 4 && y < 28;
const SCRATCHED = covered(CLEAN, 255, onLine);
const LINE = maskOf(CLEAN, onLine);
const DICTIONARY = { side: 2, atoms: { data: Float32Array.of(0.5, 0.5, -0.5, -0.5), rows: 1, cols: 4 } };

test.each([
  [/is light, .* give --damage light/, { damage: 'dark' }],
  [/is wider than --max-width 1, .* raise that/, { maxWidth: 1 }],
  [/lies outside the region, .* paint white where to search/, { region: maskOf(CLEAN, (x) => x > 32) }],
  [/covers all of the image, so it has no effect/, { region: maskOf(CLEAN, () => true) }],
  [/was changed; .* lower --grow/, { grow: 12 }],
  [/--grow 12 widens the mask to \d\d%/, { mask: LINE, grow: 12 }],
  [/--tau 30 finds nothing.* for 30 of 255 grey levels give 0.118,/, { tau: 30 }],
  [/for 8000 of 65535 grey levels give 0.122,/, { tau: 8000 }],
  [/--tau Infinity finds nothing/, { tau: Infinity }],
  [/--tau 3 finds nothing.*; try 0.1,/, { tau: 3 }],
  [/--tau 0.9 is so high that it misses all damage on the mid-tones/, { tau: 0.9 }],
])('an option that defeats the repair draws the warning %s', async (words, options) => {
  expect((await inpaint(SCRATCHED, options)).warnings).toEqual([expect.stringMatching(words)]);
});

test.each([
  { damage: 'light', maxWidth: 4, region: maskOf(CLEAN, (x) => x < 32), grow: 1 },
  { mask: LINE, grow: 2 },
])('options that suit the damage draw no warning (%#)', async (options) => {
  expect(await inpaint(SCRATCHED, options)).toMatchObject({ warnings: [] });
});

test.each([{}, { preset: 'paper', dictionary: DICTIONARY }])(
  'a tau that repaints the picture draws the advice to raise it (%#)',
  async (options) => {
    const { warnings } = await inpaint(grainy(SCRATCHED, 4), { ...options, tau: 0.002 });
    expect(warnings).toEqual([expect.stringMatching(/was changed; .* gone, raise --tau/)]);
  },
);

test('12 bits in a 16-bit picture draw a warning, and all 16 do not', async () => {
  const scaled = (factor) => ({ ...SCRATCHED, data: Uint16Array.from(SCRATCHED.data, (level) => factor * level) });
  expect(await inpaint(scaled(16))).toMatchObject({
    damagedFraction: 0,
    warnings: [expect.stringMatching(/no value above 4080/)],
  });
  expect((await inpaint(scaled(257))).warnings).toEqual([]);
});
