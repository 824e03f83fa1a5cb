import { describe, expect, test } from 'vitest';
import { inpaint, InputError, learnDictionary } from '../../src/index.js';
import { damage } from '../../src/samples/damage.js';
import { landscape } from '../../src/samples/picture.js';
import { largestDifference } from '../support/helpers.js';

const CLEAN = { grey: landscape(150, 120, 1), colour: landscape(150, 120, 3) };
const flat = (width, height, level) => ({
  data: new Uint8Array(width * height).fill(level),
  width,
  height,
  channels: 1,
});

function decibels(a, b) {
  return (
    -10 * Math.log10(a.data.reduce((total, value, at) => total + ((value - b.data[at]) / 255) ** 2, 0) / a.data.length)
  );
}

function changedOutside({ image, mask }, input) {
  return input.data.filter((value, at) => value !== image.data[at] && !mask[Math.floor(at / input.channels)]).length;
}

describe.each(Object.entries(CLEAN))('in %s', (_, clean) => {
  test.each([
    ['specks', 55],
    ['saltAndPepper', 44],
    ['random', 36],
    ['scratches', 37],
    ['text', 40],
  ])('%s damage is found and repaired to %d dB, and sound pixels stay exact', async (kind, least) => {
    const { image, mask } = damage(clean, [kind]);
    const result = await inpaint(image, { reference: clean });
    expect(result.psnrAfter).toBeCloseTo(decibels(result.image, clean), 6);
    expect(result.psnrAfter).toBeGreaterThan(least);
    expect(changedOutside(result, image)).toBe(0);
    expect(result.mask.filter((found, at) => found !== mask.data[at]).length).toBeLessThan(
      (kind === 'random' ? 0.05 : 0.001) * mask.data.length,
    );
  });

  test('an undamaged picture comes back as it is', async () => {
    expect(await inpaint(clean)).toMatchObject({ image: clean, damagedFraction: 0, tau: Infinity });
  });

  test('a given mask is all that changes, and a large blot is filled', async () => {
    const inBlot = (pixel) => Math.hypot((pixel % 150) - 110, Math.floor(pixel / 150) - 22) < 16;
    const mask = { ...flat(150, 120, 0), data: new Uint8Array(150 * 120).map((_, pixel) => inBlot(pixel)) };
    const image = {
      ...clean,
      data: clean.data.map((value, at) => (inBlot(Math.floor(at / clean.channels)) ? 9 : value)),
    };
    const result = await inpaint(image, { mask });
    expect(result.mask).toEqual(mask.data.map((bit) => 255 * bit));
    expect(changedOutside(result, image)).toBe(0);
    expect(decibels(result.image, clean)).toBeGreaterThan(decibels(image, clean) + 12);
  });
});

test('neither the reference nor the number of threads changes the repair', async () => {
  const clean = landscape(400, 300);
  const { image } = damage(clean, ['random']);
  const [one, two] = [await inpaint(image, { threads: 1 }), await inpaint(image, { threads: 2, reference: clean })];
  expect(largestDifference(one.image.data, two.image.data)).toBe(0);
});

test('a picture that goes through in bands has no seam, and progress reaches its total', async () => {
  const [width, height] = [8400, 96];
  const clean = {
    data: new Uint8Array(width * height).map(
      (_, at) => 120 + 60 * Math.sin((at % width) / 5 + Math.floor(at / width) / 4),
    ),
    width,
    height,
    channels: 1,
  };
  const reports = [];
  const result = await inpaint(damage(clean, ['saltAndPepper']).image, {
    onProgress: (progress) => reports.push(progress),
  });
  const rowsOf = ({ data }, y) => ({ data: data.subarray(y * width, (y + 1) * width) });
  const rows = Array.from({ length: height - 12 }, (_, y) =>
    decibels(rowsOf(result.image, y + 6), rowsOf(clean, y + 6)),
  );
  expect(Math.max(...rows) - Math.min(...rows)).toBeLessThan(3);
  expect(reports[0].done).toBeLessThan(height);
  expect(reports.at(-1).done).toBe(reports.at(-1).total);
});

test('damage on the border and in the corners is repaired', async () => {
  const data = CLEAN.grey.data.map((value, at) =>
    at % 149 === 0 || at === 150 * 120 - 1 || (at < 150 && at % 7 === 0) ? 255 : value,
  );
  const { image } = await inpaint({ ...CLEAN.grey, data });
  for (const at of [0, 7, 149, 150 * 120 - 1]) expect(Math.abs(image.data[at] - CLEAN.grey.data[at])).toBeLessThan(12);
});

test.each([
  [1, 1],
  [3, 2],
  [40, 1],
  [30, 30],
])('a constant picture of %d × %d is left alone, and a hole in it is filled', async (width, height) => {
  for (const level of [0, 90, 255])
    expect((await inpaint(flat(width, height, level))).image).toEqual(flat(width, height, level));
  if (width === 1) return;
  const [image, mask] = [flat(width, height, 90), flat(width, height, 0)];
  image.data[1] = mask.data[1] = 255;
  expect((await inpaint(image, { mask })).image).toEqual(flat(width, height, 90));
});

test('a lone speck in a flat picture is found', async () => {
  const image = flat(30, 30, 90);
  image.data[215] = 255;
  expect((await inpaint(image, { tau: 0.2 })).image).toEqual(flat(30, 30, 90));
});

test('a burnt-out region is kept, though the salt has its colour', async () => {
  const isBurnt = (at) => at % 150 > 100 && at < 150 * 40;
  const clean = { ...CLEAN.grey, data: CLEAN.grey.data.map((value, at) => (isBurnt(at) ? 255 : value)) };
  const { image } = await inpaint(damage(clean, ['saltAndPepper']).image);
  expect(decibels(image, clean)).toBeGreaterThan(36);
});

test('a given tau decides what is damage', async () => {
  const data = CLEAN.grey.data.map((value, at) => (at === 1000 ? value + 40 : at === 2000 ? value - 100 : value));
  const found = async (tau) =>
    [...(await inpaint({ ...CLEAN.grey, data }, { tau })).mask.entries()].filter(([, bit]) => bit).map(([at]) => at);
  expect(await found(0.25)).toEqual([2000]);
  expect(await found(0.12)).toEqual([1000, 2000]);
});

test('lettering with a halo is made fainter', async () => {
  const clean = landscape(162, 120, 1);
  const letters = damage(clean, ['text']).mask.data;
  const cover = (at) => (letters[at] ? 1 : [-162, -1, 1, 162].some((step) => letters[at + step]) ? 0.25 : 0);
  const data = clean.data.map((value, at) => Math.round(value + cover(at) * (255 - value)));
  const { psnrBefore, psnrAfter } = await inpaint({ ...clean, data }, { reference: clean });
  expect(psnrAfter).toBeGreaterThan(psnrBefore + 4);
});

test('floats stay floats', async () => {
  const { image } = damage(CLEAN.grey, ['specks']);
  const result = await inpaint(
    { ...image, data: Float32Array.from(image.data, (value) => value / 255) },
    { reference: CLEAN.grey },
  );
  expect(result.image.data).toBeInstanceOf(Float32Array);
  expect(result.psnrAfter).toBeGreaterThan(55);
});

test("the paper's preset repairs on a dictionary from another picture", async () => {
  const dictionary = await learnDictionary(landscape(100, 100, 1, 5));
  expect(dictionary).toMatchObject({ side: 15, atoms: { rows: 256, cols: 225 }, warnings: [] });
  const { image } = damage(CLEAN.grey, ['specks']);
  const result = await inpaint(image, { preset: 'paper', dictionary, reference: CLEAN.grey });
  expect(result.tau).toBeCloseTo(0.3, 9);
  // Specks on the bright clouds are within that cap, and stay.
  expect(result.psnrAfter).toBeGreaterThan(result.psnrBefore + 8);
  expect(changedOutside(result, image)).toBe(0);
});

test.each([
  [null, {}, /the image must be an image's path/],
  [{ ...CLEAN.grey, channels: 3 }, {}, /must hold 150 × 120 × 3 values/],
  [{ ...CLEAN.grey, width: 1e4, height: 1e4 }, {}, /limit is 64 million/],
  [{ data: Float32Array.of(0, 7), width: 2, height: 1, channels: 1 }, {}, /7 at index 1/],
  [CLEAN.grey, { mask: flat(3, 3, 0) }, /the mask is 3 × 3 but the image is 150 × 120/],
  [CLEAN.grey, { mask: flat(150, 120, 255) }, /marks every pixel/],
  [CLEAN.grey, { mask: flat(150, 120, 0), tau: 0.1 }, /only one of them/],
  [CLEAN.grey, { mask: flat(120, 150, 0) }, /if one is on its side, turn it/],
  [CLEAN.grey, { preset: 'best' }, /preset must be default or paper/],
  [CLEAN.grey, { dictionary: {} }, /dictionary must be/],
  [CLEAN.grey, { out: 'a.bmp' }, /out must be the path of a .png/],
])('bad input %# is refused', async (input, options, words) => {
  const error = await inpaint(input, options).catch((reason) => reason);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(words);
});
