import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inpaint } from '../../src/index.js';
import { readImage } from '../../src/io/image-file.js';
import { errorWhere, pixelAt } from '../support/pictures.js';
import { dataPath } from '../support/real-data.js';

const path = (...parts) => dataPath('photos', ...parts);
const read = async (name) => (await readImage(path('faults', name))).image;
const reference = () => path('faults', 'parrots.clean.png');

describe.skipIf(!process.env.CAPFIT_DATA)('with real damage', () => {
  // A median with a threshold, tuned on the answers, gains at most 1.1 dB, or 2.9 dB on hot pixels.
  test.each([
    ['scan', 1.5],
    ['scratch', 2],
    ['hair', 4],
    ['crease', 6],
    ['hotpixel', 5],
    ['caption', 4],
    ['watermark', 1.5],
  ])('three pictures of the kind %s gain %d dB', async (kind, least) => {
    const names = readdirSync(path('scored', kind)).filter((name) => name.includes('.damaged.'));
    let rise = 0;
    for (const name of names.slice(0, 3)) {
      const clean = path('scored', kind, name.replace(/damaged.*/, 'clean.png'));
      const { psnrBefore, psnrAfter } = await inpaint(path('scored', kind, name), { reference: clean });
      rise += (psnrAfter - psnrBefore) / 3;
    }
    expect(rise).toBeGreaterThan(least);
  });

  test.each(['bsd-0028', 'urban-036', 'page-eurotext', 'chart-gui', 'lineart-ARMS'])(
    'the sound picture %s stays above 40 dB',
    async (name) => {
      const file = path('clean', `${name}.png`);
      expect((await inpaint(file, { reference: file })).psnrAfter).toBeGreaterThan(40);
    },
  );

  test.each([
    ['line.png', 'line.black-on-clear.png'],
    ['line.png', 'line.inverted.png'],
    ['line.png', 'line.erased.png'],
    ['line.erased.png', 'line.erased.png'],
  ])('%s with the mask %s is repaired as with the plain mask', async (image, mask) => {
    const [plain, drawn] = [
      await inpaint(path('faults', 'line.png'), { mask: path('faults', 'line.mask.png'), reference: reference() }),
      await inpaint(path('faults', image), { mask: path('faults', mask), reference: reference() }),
    ];
    expect(drawn.damagedFraction).toBe(plain.damagedFraction);
    expect(drawn.psnrAfter).toBeCloseTo(plain.psnrAfter, 1);
  });

  test('a picture of 64 colours loses its line and keeps its highlights of the same white', async () => {
    const [{ mask }, line] = [await inpaint(path('faults', 'palette.png')), await read('line.mask.png')];
    const found = (onLine) => mask.filter((level, at) => level && line.data[at * line.channels] > 0 === onLine).length;
    expect(found(true)).toBeGreaterThan(0.025 * mask.length);
    expect(found(false)).toBeLessThan(0.005 * mask.length);
  });

  test('a scratch along a whole film is found, except across a striped face', async () => {
    const { psnrBefore, psnrAfter } = await inpaint(path('faults', 'transport-scratch.png'), {
      reference: reference(),
    });
    expect(psnrAfter).toBeGreaterThan(psnrBefore + 2.5);
  });

  test('with a greatest width of 1, dust goes and lamps stay', async () => {
    const [input, clean] = [await read('lamps.png'), await read('lamps.clean.png')];
    const { image } = await inpaint(input, { maxWidth: 1 });
    const isDust = (x, y) => pixelAt(input, x, y)[0] !== pixelAt(clean, x, y)[0];
    expect(errorWhere(image, clean, isDust)).toBeLessThan(errorWhere(input, clean, isDust) / 8);
    expect(errorWhere(image, clean, (x, y) => pixelAt(clean, x, y)[0] > 200)).toBeLessThan(2);
  });
});
