import { execFileSync } from 'node:child_process';
import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import bundled from '@ffmpeg-installer/ffmpeg';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { MaskScore } from '../../data-scripts/f-measure.js';
import { yardClip } from '../../data-scripts/yard-clip.js';
import { walker } from '../../data-scripts/yard-scenes.js';
import { extractBackground } from '../../src/index.js';
import { chunksOf, typeOf } from '../../src/io/png-chunks.js';
import { toGrey } from '../../src/video/clip.js';
import { withEachFfmpeg } from '../support/each-ffmpeg.js';
import { ffmpeg, meanDifference, runProgram, scratchFolders, writeVideo } from '../support/helpers.js';

const scratch = scratchFolders();
const yard = yardClip({ frames: 40, objects: (index) => [walker(3 * index)] });
const describeFile = async (path) => (await runProgram(bundled.path, ['-i', path])).stderr;

/** The yard in grey, with each level `gain` times its own above `offset`. */
const deepened = (pixels, gain, offset) =>
  new Uint16Array(toGrey(new Uint8Array(pixels))).map((value) => offset + gain * value);
const save16 = (values) => sharp(values, { raw: { width: 160, height: 120, channels: 1 } }).toColourspace('grey16');

async function expectDeepResults(input, gain, offset) {
  const [out, score] = [scratch(), new MaskScore()];
  const onFrame = ({ index, mask }) => score.add(mask, yard.frame(index).mask);
  const { frames, still16 } = await extractBackground(input, { out, write: ['still'], onFrame });
  expect([frames, score.fMeasure > 0.8]).toEqual([40, true]);
  expect(meanDifference(still16, deepened(yard.frame(0).background, gain, offset))).toBeLessThan(0.7 * gain);
  const written = await sharp(join(out, 'background.png')).toColourspace('grey16').raw({ depth: 'ushort' }).toBuffer();
  expect(written.equals(Buffer.from(still16.buffer))).toBe(true);
}

test.each([
  ['10 bits', 4, 0],
  ['12 bits', 16, 0],
  ['all 16 bits', 257, 0],
  ['a thermal band', 3, 29_000],
])('16-bit frames that use %s give masks, and a still in their own values', async (_, gain, offset) => {
  const folder = scratch();
  for (let index = 0; index < 40; index++)
    await save16(deepened(yard.frame(index).pixels, gain, offset)).toFile(join(folder, `${index}.png`));
  await expectDeepResults(folder, gain, offset);
});

/** A plain TIFF file of 16-bit grey pages: each one's values, and then its directory. */
function tiffStack(pages) {
  const [bytes, entries] = [pages[0].byteLength, 8];
  const pitch = bytes + 6 + 12 * entries;
  const file = Buffer.alloc(8 + pages.length * pitch);
  file.write('II*');
  file.writeUInt32LE(8 + bytes, 4);
  pages.forEach((values, page) => {
    const start = 8 + page * pitch;
    file.set(new Uint8Array(values.buffer), start);
    let at = file.writeUInt16LE(entries, start + bytes);
    const tags = { 256: 160, 257: 120, 258: 16, 259: 1, 262: 1, 273: start, 278: 120, 279: bytes };
    for (const [tag, value] of Object.entries(tags))
      at = file.writeUInt32LE(value, file.writeUInt32LE(1, file.writeUInt16LE(4, file.writeUInt16LE(Number(tag), at))));
    file.writeUInt32LE(page + 1 < pages.length ? start + pitch + bytes : 0, at);
  });
  return file;
}

test('each page of a TIFF stack is a frame', async () => {
  const file = join(scratch(), 'stack.tif');
  writeFileSync(file, tiffStack(yard.decoded().frames.map((pixels) => deepened(pixels, 16, 0))));
  await expectDeepResults(file, 16, 0);
});

test('photographs beyond the size of a frame give the empty scene at their own size, with its detail', async () => {
  const [width, height, folder] = [4032, 3024, scratch()];
  const raw = { width, height, channels: 1 };
  const small = toGrey(new Uint8Array(yard.frame(0).background));
  const scene = await sharp(small, { raw: { width: 160, height: 120, channels: 1 } })
    .resize(width, height)
    .toColourspace('b-w')
    .raw()
    .toBuffer();
  // Stripes of one pixel, which no smaller picture holds.
  for (let at = 0; at < scene.length; at += 2) scene[at] += 20;
  for (let index = 0; index < 4; index++) {
    const photograph = Buffer.from(scene);
    for (let y = 1500; y < 2500; y++)
      photograph.fill(250, y * width + 900 * index + 200, y * width + 900 * index + 700);
    await sharp(photograph, { raw })
      .toColourspace('b-w')
      .png({ compressionLevel: 0 })
      .toFile(join(folder, `${index}.png`));
  }
  const out = scratch();
  const result = await extractBackground(folder, { out, write: ['still', 'objects'], minDuration: 0 });
  expect(await sharp(join(out, 'background.png')).metadata()).toMatchObject({ width, height });
  expect(result.still.some((value, at) => Math.abs(value - scene[at]) > 1)).toBe(false);
  const box = readFileSync(join(out, 'objects.csv'), 'utf8').split('\n')[1].split(',').slice(3, 7).map(Number);
  expect(meanDifference(box, [200, 1500, 500, 1000])).toBeLessThan(15);
});

/** Writes the yard as 16-bit grey video, with the gain that `gainOf` gives for each frame. */
async function deepVideo(gainOf) {
  const file = join(scratch(), 'deep.mkv');
  const frames = yard.decoded().frames.map((pixels, index) => Buffer.from(deepened(pixels, gainOf(index), 0).buffer));
  const input = ['-f', 'rawvideo', '-pix_fmt', 'gray16le', '-s', '160x120', '-i', 'pipe:0'];
  await ffmpeg([...input, '-c:v', 'ffv1', file], Buffer.concat(frames));
  return file;
}

withEachFfmpeg(() => {
  test('12 bits in a 16-bit video are not crushed', async () => {
    const file = await deepVideo(() => 16);
    await expectDeepResults(file, 16, 0);
  });

  test('a 16-bit stream that starts black gets its levels from later frames, and clips that show it', async () => {
    const [file, out] = [await deepVideo((index) => (index ? 16 : 0)), scratch()];
    const { events, warnings } = await extractBackground(createReadStream(file), { out, write: ['clips'] });
    expect([events.length, warnings]).toEqual([1, []]);
    const shown = await ffmpeg(['-i', join(out, 'clips/000001.mp4'), '-f', 'rawvideo', '-pix_fmt', 'gray', 'pipe:1']);
    expect(meanDifference(shown.subarray(9 * 19_200, 10 * 19_200), toGrey(yard.frame(9).pixels))).toBeLessThan(5);
  });

  test("the pixels' shape is kept in the videos and the still", async () => {
    const out = scratch();
    const file = await writeVideo(join(scratch(), 'in.mkv'), yard.decoded(), ['-vf', 'setsar=16/11', '-c:v', 'ffv1']);
    await extractBackground(file, { out, write: ['overlay', 'still', 'clips'] });
    for (const name of ['overlay.mp4', 'clips/000001.mp4'])
      expect(await describeFile(join(out, name))).toMatch(/SAR 16:11/);
    const resolution = chunksOf(readFileSync(join(out, 'background.png'))).find((chunk) => typeOf(chunk) === 'pHYs');
    expect(resolution.readUInt32BE(12) / resolution.readUInt32BE(8)).toBeCloseTo(16 / 11, 3);
  });

  // Y, U and V of (200, 40, 30) by each standard's own formulas.
  test.each([
    ['untagged HD', [1280, 720], [], [79, 106, 199]],
    ['HD that is tagged BT.601', [1280, 720], ['-colorspace', 'smpte170m'], [90, 100, 199]],
    ['untagged SD', [720, 576], [], [90, 100, 199]],
  ])('%s has the colours that a player shows', async (_, [width, height], tags, levels) => {
    const file = join(scratch(), 'in.mp4');
    const frame = Buffer.concat(levels.map((level, plane) => Buffer.alloc((width * height) / (plane ? 4 : 1), level)));
    const input = ['-f', 'rawvideo', '-pix_fmt', 'yuv420p', '-s', `${width}x${height}`, '-i', 'pipe:0'];
    // Later releases would convert to the tagged matrix, so the bundled one makes the file.
    execFileSync(bundled.path, ['-v', 'error', ...input, ...tags, '-qp', '0', file], {
      input: Buffer.concat([frame, frame, frame]),
    });
    expect(meanDifference((await extractBackground(file)).still.subarray(0, 3), [200, 40, 30])).toBeLessThan(2.5);
  });

  test('the default stream is read, from a file or a pipe', async () => {
    const streams = [
      '-map',
      '0',
      '-map',
      '0',
      '-s:v:0',
      '40x30',
      '-disposition:v:0',
      '0',
      '-disposition:v:1',
      'default',
    ];
    const file = await writeVideo(join(scratch(), 'in.mkv'), yard.decoded(), [...streams, '-c:v', 'ffv1']);
    for (const input of [file, createReadStream(file)])
      expect(await extractBackground(input)).toMatchObject({ width: 160, frames: 40 });
  });

  test('frames that come in bursts are not taken for damage', async () => {
    const times = [
      '-vf',
      "settb=1/90000,setpts='14400*floor(N/4)+90*mod(N,4)'",
      '-vsync',
      'vfr',
      '-enc_time_base',
      '1:90000',
    ];
    const file = join(scratch(), 'in.mp4');
    const input = ['-f', 'rawvideo', '-pix_fmt', 'rgb24', '-s', '160x120', '-i', 'pipe:0'];
    execFileSync(bundled.path, ['-v', 'error', ...input, ...times, '-bf', '0', '-use_editlist', '0', file], {
      input: Buffer.concat(yard.decoded().frames),
    });
    expect(await extractBackground(file)).toMatchObject({ frames: 40, warnings: [] });
  });

  test('frames that ffmpeg shrinks give the same events, and boxes at full size', async () => {
    const visit = yardClip({ frames: 60, objects: (index) => (index >= 20 && index < 45 ? [walker(index)] : []) });
    const file = await writeVideo(join(scratch(), 'in.mp4'), visit.decoded(), ['-vf', 'scale=960:720:flags=neighbor']);
    for (const write of [['objects'], ['objects', 'still']]) {
      const out = scratch();
      const { events, still } = await extractBackground(file, { out, write });
      expect([events, still.length]).toMatchObject([[{ firstFrame: 20, lastFrame: 44 }], 960 * 720 * 3]);
      const row = readFileSync(join(out, 'objects.csv'), 'utf8').split('\n')[1].split(',').map(Number);
      expect(meanDifference(row.slice(0, 7), [21, 0.8, 1, 120, 480, 120, 144])).toBeLessThan(3);
    }
  });
});

test('a stream that fails is an error of the call, and one that is refused is closed', async () => {
  await expect(extractBackground(createReadStream(join(scratch(), 'absent')))).rejects.toThrow(/ENOENT/);
  const source = createReadStream(await writeVideo(join(scratch(), 'in.mkv'), yardClip({ frames: 200 }).decoded()));
  await expect(extractBackground(source, { cap: 'frame' })).rejects.toThrow(/a stream comes once/);
  await vi.waitFor(() => expect(source.destroyed).toBe(true));
});
