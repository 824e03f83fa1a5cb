import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { inpaint } from '../../src/index.js';
import { withIptc } from '../../src/io/image-metadata.js';
import { chunk, withChunks } from '../../src/io/png-chunks.js';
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
