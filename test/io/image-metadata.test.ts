import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { inpaint } from '../../src/index.js';
import { withIptc } from '../../src/io/image-metadata.js';
import { bigEndian, chunk, withChunks } from '../../src/io/png-chunks.js';
import { landscape } from '../../src/samples/picture.js';
import { scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();
const PICTURE = landscape(48, 32);
const pixels = () => sharp(PICTURE.data, { raw: PICTURE });
const FIELDS = ['Pinhole Works', '(c) the project', '2021:07:04 10:11:12'];
const XMP = '<x:xmpmeta xmlns:x="adobe:ns:meta/"><a tiff:Orientation="6" dc:title="Zoë"/></x:xmpmeta>';

async function photograph() {
  const path = join(scratch(), 'in.jpg');
  await pixels()
    .withMetadata({ density: 600, orientation: 6 })
    .withExifMerge({ IFD0: { Make: FIELDS[0], Copyright: FIELDS[1] }, IFD2: { DateTimeOriginal: FIELDS[2] } })
    .withXmp(XMP)
    .toFile(path);
  return path;
}

/** The fields as libexif finds them: it writes out only the tags that it could parse. */
async function fieldsOf(path) {
  const { exif } = await sharp(await sharp(path).keepExif().jpeg().toBuffer()).metadata();
  return FIELDS.filter((field) => exif.includes(field));
}

test.each(['png', 'jpg', 'webp', 'tif'])('resolution, date, camera and copyright survive in %s', async (extension) => {
  const [out, again] = [`out.${extension}`, 'again.png'].map((name) => join(scratch(), name));
  await inpaint(await photograph(), { out });
  const { width, orientation = 1, xmp } = await sharp(out).metadata();
  expect([width, orientation, xmp.toString()]).toEqual([32, 1, XMP.replace('"6"', '"1"')]);
  // The image library reads no EXIF from a TIFF, so the result goes through once more.
  await inpaint(out, { out: again });
  expect((await sharp(again).metadata()).density).toBe(600);
  expect(await fieldsOf(extension === 'tif' ? again : out)).toEqual(FIELDS);
});

test.each(['png', 'tif', 'jpg'])('a scan of 3200 dpi is still that in %s', async (extension) => {
  const [input, out] = ['in.tif', `out.${extension}`].map((name) => join(scratch(), name));
  await pixels()
    .tiff({ compression: 'lzw', xres: 3200 / 25.4, yres: 3200 / 25.4 })
    .toFile(input);
  await inpaint(input, { out });
  expect((await sharp(out).metadata()).density).toBe(3200);
});

test('a PNG that states no resolution is given none, and keeps its text', async () => {
  const [input, out, other] = ['in.png', 'out.png', 'out.tif'].map((name) => join(scratch(), name));
  writeFileSync(input, withChunks(await pixels().png().toBuffer(), [chunk('tEXt', Buffer.from('Copyright\0ours'))]));
  expect((await inpaint(input, { out })).warnings).toEqual([]);
  expect(readFileSync(out).includes('pHYs')).toBe(false);
  expect((await sharp(out).metadata()).comments).toEqual([{ keyword: 'Copyright', text: 'ours' }]);
  expect((await inpaint(input, { out: other })).warnings).toEqual([
    expect.stringMatching(/cannot keep the text fields/),
  ]);
});

test("a JPEG's IPTC fields stay in a JPEG, and their loss elsewhere is reported", async () => {
  const [input, out, other] = ['in.jpg', 'out.jpg', 'out.png'].map((name) => join(scratch(), name));
  const iptc = Buffer.from('Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x0a\x1c\x02\x74\0\x05ours.', 'latin1');
  writeFileSync(input, withIptc(await pixels().jpeg().toBuffer(), iptc));
  await inpaint(input, { out });
  expect((await sharp(out).metadata()).iptc).toEqual(iptc);
  expect((await inpaint(input, { out: other })).warnings).toEqual([
    expect.stringMatching(/cannot keep the IPTC fields/),
  ]);
});

test('broken EXIF data is left out with a warning, and the picture is still repaired', async () => {
  const [input, out] = ['in.png', 'out.tif'].map((name) => join(scratch(), name));
  const exif = Buffer.from('II*\0\xff\xff\0\0', 'latin1');
  writeFileSync(input, withChunks(await pixels().png().toBuffer(), [chunk('eXIf', exif)]));
  expect((await inpaint(input, { out })).warnings).toEqual([expect.stringMatching(/EXIF data of .* cannot be read/)]);
  expect((await sharp(out).metadata()).width).toBe(48);
});

test.each(['png', 'jpg', 'webp', 'tif'])('a resolution of 2400 by 1200 dpi passes through %s', async (extension) => {
  const [input, out, again] = ['in.tif', `out.${extension}`, 'again.png'].map((name) => join(scratch(), name));
  await pixels()
    .tiff({ compression: 'lzw', xres: 2400 / 25.4, yres: 1200 / 25.4 })
    .toFile(input);
  await inpaint(input, { out });
  await inpaint(out, { out: again });
  const file = readFileSync(again);
  expect([4, 8].map((at) => file.readUInt32BE(file.indexOf('pHYs') + at))).toEqual([94488, 47244]);
});

test.each(['png', 'jpg', 'webp'])('the thumbnail, which shows the damage, is not copied to %s', async (extension) => {
  const [input, out] = ['in.png', `out.${extension}`].map((name) => join(scratch(), name));
  const thumbnail = await pixels().resize(12).jpeg().toBuffer();
  const word = (value) => bigEndian(value).toString('hex');
  // The first directory has the make, and the second the thumbnail's place and length.
  const first = `0001 010f 0002 ${word(4)} 50696e00 ${word(26)}`;
  const second = `0002 0201 0004 ${word(1)} ${word(56)} 0202 0004 ${word(1)} ${word(thumbnail.length)} ${word(0)}`;
  const exif = Buffer.from(`4d4d002a ${word(8)} ${first} ${second}`.replaceAll(' ', ''), 'hex');
  writeFileSync(input, withChunks(await pixels().png().toBuffer(), [chunk('eXIf', Buffer.concat([exif, thumbnail]))]));
  await inpaint(input, { out });
  const kept = (await sharp(out).metadata()).exif;
  expect([kept.includes('Pin'), kept.includes(thumbnail.subarray(-40))]).toEqual([true, false]);
});
