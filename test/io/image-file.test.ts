import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { inpaint } from '../../src/index.js';
import { bigEndian, chunk } from '../../src/io/png-chunks.js';
import { damage } from '../../src/samples/damage.js';
import { landscape } from '../../src/samples/picture.js';
import { ffmpeg, largestDifference, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();
const [WIDTH, HEIGHT] = [90, 70];
const { image: COLOUR } = damage(landscape(WIDTH, HEIGHT), ['saltAndPepper']);
const pixelsOf = (image) => sharp(image.data, { raw: image });

/** A damaged picture with varied alpha, and at 16 bits with varied low bytes. */
function pictureOf(channels, deep) {
  const colours = channels > 2 ? 3 : 1;
  const { image, mask } = damage(landscape(WIDTH, HEIGHT, colours), ['saltAndPepper']);
  const data = new (deep ? Uint16Array : Uint8Array)(WIDTH * HEIGHT * channels).map((_, at) => {
    const [pixel, c] = [Math.floor(at / channels), at % channels];
    const level = c < colours ? image.data[pixel * colours + c] : pixel % 256;
    return deep ? 257 * level + (mask.data[pixel] || c === colours ? 0 : at % 100) : level;
  });
  return { data, mask: mask.data };
}

// ffmpeg writes and reads the files, so that no fault of the image library can cancel out.
test.each([
  ['png', 'gray', 1, false],
  ['png', 'ya8', 2, false],
  ['png', 'rgba', 4, false],
  ['png', 'gray16', 1, true],
  ['png', 'ya16', 2, true],
  ['png', 'rgb48', 3, true],
  ['png', 'rgba64', 4, true],
  ['tif', 'gray', 1, false],
  ['tif', 'rgba', 4, false],
  ['tif', 'gray16', 1, true],
  ['tif', 'rgb48', 3, true],
])('%s in %s keeps its depth, its channels and every sound value', async (extension, layout, channels, deep) => {
  const [input, out] = ['in', 'out'].map((name) => join(scratch(), `${name}.${extension}`));
  const { data, mask } = pictureOf(channels, deep);
  const raw = ['-f', 'rawvideo', '-pix_fmt', deep ? `${layout}le` : layout];
  await ffmpeg([...raw, '-s', `${WIDTH}x${HEIGHT}`, '-i', 'pipe:0', input], Buffer.from(data.buffer));
  const result = await inpaint(input, { out });
  expect(result.mask).toEqual(mask);
  expect(await sharp(out).metadata()).toMatchObject({ channels, depth: deep ? 'ushort' : 'uchar' });
  const written = new data.constructor(new Uint8Array(await ffmpeg(['-i', out, ...raw, 'pipe:1'])).buffer);
  expect(largestDifference(written, result.image.data)).toBe(0);
  const isKept = (_, at) => !mask[Math.floor(at / channels)] || (channels % 2 === 0 && at % channels === channels - 1);
  expect(largestDifference(written.filter(isKept), data.filter(isKept))).toBe(0);
});

test.each(['png', 'webp', 'tif', 'jpg'])('a colour profile is kept in %s, and not applied', async (extension) => {
  const [input, out] = [join(scratch(), 'in.png'), join(scratch(), `out.${extension}`)];
  await pixelsOf(COLOUR).withIccProfile('p3').toFile(input);
  const stored = (path) => sharp(path, { ignoreIcc: true }).raw().toBuffer();
  const { image, mask, warnings } = await inpaint(input, { out });
  expect((await sharp(out).metadata()).icc).toEqual((await sharp(input).metadata()).icc);
  const isSound = (_, at) => !mask[Math.floor(at / 3)];
  expect(largestDifference(image.data.filter(isSound), (await stored(input)).filter(isSound))).toBe(0);
  expect(largestDifference(await stored(out), image.data)).toBeLessThanOrEqual(extension === 'jpg' ? 12 : 0);
  expect(warnings).toEqual(extension === 'jpg' ? [expect.stringMatching(/cannot keep the exact values/)] : []);
});

test('a colour profile leaves 16-bit values as they are', async () => {
  const [input, out] = [join(scratch(), 'in.png'), join(scratch(), 'out.tif')];
  await pixelsOf(COLOUR).toColourspace('rgb16').withIccProfile('p3').toFile(input);
  const { image } = await inpaint(input, { out });
  expect((await sharp(out).metadata()).icc).toEqual((await sharp(input).metadata()).icc);
  const written = await ffmpeg(['-i', out, '-f', 'rawvideo', '-pix_fmt', 'rgb48le', 'pipe:1']);
  expect(largestDifference(new Uint16Array(new Uint8Array(written).buffer), image.data)).toBe(0);
});

test('WebP keeps the colours under clear pixels', async () => {
  const out = join(scratch(), 'out.webp');
  const { image } = await inpaint(
    { data: pictureOf(4, false).data, width: WIDTH, height: HEIGHT, channels: 4 },
    { out },
  );
  expect(largestDifference(await sharp(out).raw().toBuffer(), image.data)).toBe(0);
});

test('a picture with an orientation tag comes out upright', async () => {
  const [input, out] = [join(scratch(), 'in.jpg'), join(scratch(), 'out.png')];
  const clean = landscape(WIDTH, HEIGHT);
  await sharp(await pixelsOf(clean).rotate(270).png().toBuffer())
    .withMetadata({ orientation: 6 })
    .jpeg({ quality: 95 })
    .toFile(input);
  expect((await inpaint(input, { out, reference: clean })).psnrAfter).toBeGreaterThan(30);
  const { width, height, orientation = 1 } = await sharp(out).metadata();
  expect([width, height, orientation]).toEqual([WIDTH, HEIGHT, 1]);
});

test('a huge picture is refused by its header, and a cut one as unreadable', async () => {
  const path = join(scratch(), 'in.png');
  await pixelsOf(COLOUR).toFile(path);
  const png = readFileSync(path);
  const header = chunk('IHDR', Buffer.concat([bigEndian(9000), bigEndian(8000), png.subarray(24, 29)]));
  writeFileSync(path, Buffer.concat([png.subarray(0, 8), header, png.subarray(33)]));
  await expect(inpaint(path)).rejects.toThrow(/9000 × 8000 pixels, and the limit is 64 million/);
  writeFileSync(path, png.subarray(0, png.length >> 1));
  await expect(inpaint(path)).rejects.toThrow(/not a readable image/);
});
