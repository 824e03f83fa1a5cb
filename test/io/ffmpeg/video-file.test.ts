import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import bundled from '@ffmpeg-installer/ffmpeg';
import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { MaskScore } from '../../../data-scripts/f-measure.js';
import { streetClip } from '../../../src/samples/street-clip.js';
import { openClip } from '../../../src/jobs/video/input.js';
import { extractBackground } from '../../../src/index.js';
import { locateFfmpeg } from '../../../src/io/ffmpeg/locate.js';
import { sampledIndices, toGrey } from '../../../src/video/clip.js';
import { withEachFfmpeg } from '../../support/each-ffmpeg.js';
import {
  ffmpeg,
  largestDifference,
  meanDifference,
  processesMentioning,
  scratchFolders,
  writeVideo,
} from '../../support/helpers.js';

const scratch = scratchFolders();
const street = streetClip({ width: 65, height: 49, frames: 40, light: () => 1 });
const video = street.decoded();

async function readAll(path, { stride = 1, paired = false, ...options } = {}) {
  const clip = await openClip(path, { threads: 1, findFfmpeg: locateFfmpeg, ...options });
  const [frames, times] = [[], []];
  for await (const { pixels, seconds } of clip.read(stride, paired)) {
    frames.push(new Uint8Array(pixels));
    times.push(seconds);
  }
  return { clip, frames, times };
}

const sameFrames = (actual, expected) => largestDifference(Buffer.concat(actual), Buffer.concat(expected)) === 0;

withEachFfmpeg(() => {
  test('a file with an awkward name and odd sides is read exactly, whole or sampled', async () => {
    const file = await writeVideo(join(scratch(), "-a: 'b' truncated %d.mkv"), video);
    const { clip, frames } = await readAll(file);
    expect(clip).toMatchObject({
      width: 65,
      height: 49,
      channels: 3,
      frameCount: 40,
      framesPerSecond: 25,
      warnings: [],
    });
    expect(sameFrames(frames, video.frames)).toBe(true);
    const sampled = [...sampledIndices(40, 40 / 7)].map((index) => video.frames[index]);
    expect(sameFrames((await readAll(file, { stride: 40 / 7 })).frames, sampled)).toBe(true);
    for (const stride of [1.3, 40 / 7]) {
      const samples = [...sampledIndices(41, stride)];
      const pairs = video.frames.filter((_, index) => samples.includes(index) || samples.includes(index + 1));
      expect([...sampledIndices(40, stride, true)].map((index) => video.frames[index])).toEqual(pairs);
      expect(sameFrames((await readAll(file, { stride, paired: true })).frames, pairs)).toBe(true);
    }
    expect(
      largestDifference((await readAll(file, { grey: true })).frames[3], toGrey(video.frames[3])),
    ).toBeLessThanOrEqual(1);
  });

  test.each([
    ['uneven', "settb=1/1000,setpts='40*(N+2*max(0,N-20))'", (n) => (n + 2 * Math.max(0, n - 20)) / 25],
    ['late and uneven', "settb=1/1000,setpts='3000+40*N+400*gt(N,5)'", (n) => n / 25 + 0.4 * (n > 5)],
  ])('%s frames are neither dropped nor doubled, and keep their times in every output', async (_, filter, timeOf) => {
    const out = scratch();
    const file = await writeVideo(join(scratch(), 'in.mkv'), video, ['-vf', filter, '-vsync', 'vfr', '-c:v', 'ffv1']);
    await extractBackground(file, { out, write: ['mask', 'overlay'] });
    const rows = readFileSync(join(out, 'activity.csv'), 'utf8').trim().split('\n').slice(1);
    const written = [await readAll(join(out, 'mask.mp4')), await readAll(join(out, 'overlay.mp4'))];
    for (const times of [rows.map((row) => Number(row.split(',')[1])), ...written.map(({ times }) => times)]) {
      expect(
        largestDifference(
          times,
          video.frames.map((_, n) => timeOf(n)),
        ),
      ).toBeLessThan(1e-3);
    }
  });

  test("television's frame rate is kept exactly", async () => {
    const out = scratch();
    const file = await writeVideo(join(scratch(), 'in.mp4'), video, [
      '-vf',
      'settb=1001/30000,setpts=N',
      '-r',
      '30000/1001',
      '-c:v',
      'mpeg4',
    ]);
    await extractBackground(file, { out, write: ['mask'] });
    expect((await readAll(join(out, 'mask.mp4'))).clip).toMatchObject({
      frameCount: 40,
      framesPerSecond: 30000 / 1001,
      even: true,
    });
  });

  test.each([
    ['ten-bit.mkv', ['-c:v', 'ffv1', '-pix_fmt', 'yuv444p10le']],
    ['ten-bit-grey.mkv', ['-c:v', 'ffv1', '-pix_fmt', 'gray10le']],
    [
      'with sound.mkv',
      ['-f', 'lavfi', '-i', 'sine=d=5', '-map', '1:a', '-map', '0:v', '-c:a', 'pcm_s16le', '-c:v', 'ffv1'],
    ],
    ['motion.avi', ['-c:v', 'mjpeg', '-q:v', '2', '-pix_fmt', 'yuvj444p']],
    ['animated.gif', ['-vf', 'split[a][b];[a]palettegen[p];[b][p]paletteuse']],
    ['broadcast.ts', ['-c:v', 'libx264', '-qp', '4', '-pix_fmt', 'yuv444p']],
    ['bare.h264', ['-c:v', 'libx264', '-qp', '4', '-pix_fmt', 'yuv444p']],
  ])('%s gives a true mask and time for each frame', async (name, output) => {
    const [score, times] = [new MaskScore(), []];
    const onFrame = ({ index, mask, seconds }) => times.push(seconds) && score.add(mask, street.frame(index).mask);
    const result = await extractBackground(await writeVideo(join(scratch(), name), video, output), { onFrame });
    expect(result).toMatchObject({ frames: 40, width: 65, height: 49, warnings: [] });
    expect(
      largestDifference(
        times,
        video.frames.map((_, n) => n / 25),
      ),
    ).toBeLessThan(1e-3);
    expect(score.fMeasure).toBeGreaterThan(0.9);
  });

  test('frames above the limit are refused from the header', async () => {
    const file = join(scratch(), 'huge.avi');
    await ffmpeg(['-f', 'lavfi', '-i', 'color=s=4200x2304:d=0.12', '-c:v', 'mjpeg', file]);
    await expect(extractBackground(file)).rejects.toThrow(/frames of 4200 × 2304, and the limit/);
  });

  test("frames come through ffmpeg's own pipe where no socket can be made", async () => {
    const file = await writeVideo(join(scratch(), 'in.mkv'), video);
    const before = process.env.TMPDIR;
    vi.stubEnv('TMPDIR', join(scratch(), 'absent'));
    const { frames } = await readAll(file).finally(() => vi.stubEnv('TMPDIR', before));
    expect(sameFrames(frames, video.frames)).toBe(true);
  });

  test('a rotation tag is honoured', async () => {
    const folder = scratch();
    const plain = await writeVideo(join(folder, 'plain.mov'), video, ['-c:v', 'png']);
    // Later releases write the tag with another option, so the bundled one makes the file.
    execFileSync(bundled.path, [
      '-v',
      'error',
      '-i',
      plain,
      '-c',
      'copy',
      '-metadata:s:v',
      'rotate=90',
      join(folder, 'turned.mov'),
    ]);
    const { clip, frames } = await readAll(join(folder, 'turned.mov'));
    expect(clip).toMatchObject({ width: 49, height: 65 });
    const turned = await sharp(video.frames[0], { raw: { width: 65, height: 49, channels: 3 } })
      .rotate(-90)
      .raw()
      .toBuffer();
    expect(largestDifference(frames[0], turned)).toBe(0);
  });

  test('damage in the middle gives a warning and the frames that decode', async () => {
    const file = await writeVideo(join(scratch(), 'damaged.mov'), video, ['-c:v', 'png']);
    const bytes = readFileSync(file);
    writeFileSync(file, bytes.fill(0, bytes.length >> 1, Math.floor(bytes.length * 0.6)));
    const { frames, warnings } = await extractBackground(file);
    expect(Math.abs(frames - 36)).toBeLessThanOrEqual(1);
    expect(warnings).toEqual([expect.stringMatching(/is damaged/)]);
  });

  test('grey video stays grey', async () => {
    const file = await writeVideo(join(scratch(), 'grey.mkv'), video, ['-c:v', 'ffv1', '-pix_fmt', 'gray']);
    expect((await readAll(file)).clip.channels).toBe(1);
  });

  test.each([
    ['cut.mkv', ['-c:v', 'ffv1']],
    ['cut.avi', ['-c:v', 'mjpeg']],
    ['cut.mp4', ['-c:v', 'mpeg4', '-g', '1', '-movflags', '+faststart']],
  ])('%s gives its first part with a warning, unless that is refused', async (name, output) => {
    const file = await writeVideo(join(scratch(), name), video, output);
    const bytes = readFileSync(file);
    writeFileSync(file, bytes.subarray(0, Math.floor(bytes.length * 0.6)));
    await expect(extractBackground(file, { partial: false })).rejects.toThrow(/is truncated after \d+ frames/);
    const { frames, warnings } = await extractBackground(file);
    expect(Math.abs(frames - 22)).toBeLessThan(5);
    expect(warnings).toEqual([expect.stringMatching(/truncated/)]);
  });

  test('text and sound are not video', async () => {
    const [text, sound] = ['notes.txt', 'tone.wav'].map((name) => join(scratch(), name));
    writeFileSync(text, 'plain words\n'.repeat(3000));
    await ffmpeg(['-f', 'lavfi', '-i', 'sine=d=1', sound]);
    await expect(extractBackground(text)).rejects.toThrow(/is not a video/);
    await expect(extractBackground(sound)).rejects.toThrow(/has no video stream/);
  });

  test('mp4 outputs hold every frame at the rate of the input, padded to even sides', async () => {
    const out = scratch();
    const masks = [];
    await extractBackground(
      { ...video, framesPerSecond: 10 },
      { out, onFrame: ({ mask }) => masks.push(mask.slice()) },
    );
    expect(readdirSync(out).sort()).toEqual([
      'activity.csv',
      'background.mp4',
      'background.png',
      'events.csv',
      'foreground.mp4',
      'mask.mp4',
      'overlay.mp4',
    ]);
    const { clip, frames } = await readAll(join(out, 'mask.mp4'), { grey: true });
    expect(clip).toMatchObject({ width: 66, height: 50, frameCount: 40, framesPerSecond: 10 });
    expect(
      meanDifference(
        frames[9].filter((_, at) => at % 66 < 65 && at < 66 * 49),
        masks[9],
      ),
    ).toBeLessThan(2);
  });

  test('a folder of BMP files is read exactly', async () => {
    const folder = scratch();
    await writeVideo(join(folder, '%d.bmp'), video, []);
    expect(sameFrames((await readAll(folder)).frames, video.frames)).toBe(true);
  });
});

describe.runIf(process.platform === 'linux')('a job that stops part-way leaves no process and no file', () => {
  // Too many pixels to be held, so the decoder is still at work when it is stopped.
  const long = streetClip({ width: 160, height: 120, frames: 120 }).decoded();
  test.each([
    ['an abort', (controller) => controller.abort(new Error('stop')), /stop/],
    ['an error in the callback', () => Promise.reject(new Error('stop')), /stop/],
    [
      'a decoder that dies',
      (_, folder) => processesMentioning(join(folder, 'in.mkv')).forEach((id) => process.kill(id, 'SIGKILL')),
      /stopped while decoding/,
    ],
    [
      'an encoder that dies',
      (_, folder) => process.kill(processesMentioning(join(folder, 'new'))[0], 'SIGKILL'),
      /could not encode/,
    ],
  ])('after %s', async (_, interfere, words) => {
    const folder = scratch();
    const controller = new AbortController();
    const file = await writeVideo(join(folder, 'in.mkv'), long, ['-s', '640x480', '-c:v', 'mpeg4']);
    const onFrame = ({ index }) => index === 5 && interfere(controller, folder);
    await expect(
      extractBackground(file, { out: join(folder, 'new', 'out'), signal: controller.signal, onFrame }),
    ).rejects.toThrow(words);
    expect([processesMentioning(folder), readdirSync(folder)]).toEqual([[], ['in.mkv']]);
  });
});

describe('a folder of frames', () => {
  const save = (path, pixels, width = 65) => sharp(pixels, { raw: { width, height: 49, channels: 3 } }).toFile(path);
  async function frameFolder() {
    const folder = scratch();
    for (const [index, pixels] of video.frames.slice(0, 12).entries())
      await save(join(folder, `${index + 1}.png`), pixels);
    return folder;
  }

  test('is read in numeric order, passing over other files', async () => {
    const folder = await frameFolder();
    for (const name of ['notes.txt', '._1.png']) writeFileSync(join(folder, name), 'x');
    mkdirSync(join(folder, 'old.png'));
    expect(sameFrames((await readAll(folder)).frames, video.frames.slice(0, 12))).toBe(true);
  });

  test('names the frame that is wrong', async () => {
    const folder = await frameFolder();
    const path = join(folder, '7.png');
    writeFileSync(path, readFileSync(path).subarray(0, 900));
    await expect(extractBackground(folder)).rejects.toThrow(/7\.png is not a readable image/);
    await save(path, video.frames[0].subarray(0, 3 * 49 * 20), 20);
    await expect(extractBackground(folder)).rejects.toThrow(/7\.png is 20 × 49/);
    await expect(extractBackground(scratch())).rejects.toThrow(/holds no frames/);
  });
});
