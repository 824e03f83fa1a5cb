import { expect, test } from 'vitest';
import { inpaint, psnr } from '../../../src/index.js';
import { landscape } from '../../../src/samples/picture.js';
import { covered, drawn, maskOf, pixelAt } from '../../support/pictures.js';

const CLEAN = landscape(40, 30);

test('a reference that is another picture draws a warning, and that of a much damaged one does not', async () => {
  const isLost = (x) => x % 2 === 1;
  const warningsWith = async (reference) =>
    (await inpaint(covered(CLEAN, 255, isLost), { mask: maskOf(CLEAN, isLost), reference })).warnings;
  expect(await warningsWith(CLEAN)).toEqual([]);
  expect(await warningsWith(drawn(40, 30, (x, y) => pixelAt(CLEAN, x, 29 - y)))).toEqual([
    expect.stringMatching(/the reference differs plainly from the image/),
  ]);
});

test('psnr says when only one image has colour, and when it leaves out a difference in alpha', async () => {
  const withAlpha = (alpha) => drawn(40, 30, (x, y) => [...pixelAt(CLEAN, x, y), alpha]);
  expect((await psnr(CLEAN, landscape(40, 30, 1))).warnings).toEqual([
    expect.stringMatching(/the second image is grey and the first image is in colour/),
  ]);
  expect(await psnr(CLEAN, withAlpha(0))).toMatchObject({
    psnr: Infinity,
    warnings: [expect.stringMatching(/differ in transparency/)],
  });
  expect((await psnr(CLEAN, withAlpha(255))).warnings).toEqual([]);
});

test('a reference that is the damaged picture itself draws a warning', async () => {
  const isLost = (x) => x === 9;
  const damaged = covered(CLEAN, 255, isLost);
  expect((await inpaint(damaged, { mask: maskOf(CLEAN, isLost), reference: damaged })).warnings).toEqual([
    expect.stringMatching(/has the same pixels as the image/),
  ]);
});
