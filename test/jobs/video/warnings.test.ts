// Mistakes in the options that would otherwise give an empty or a wrong result in silence.
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { extractBackground, streamBackground } from '../../../src/index.js';
import { normalFrom, seededRandom } from '../../../src/core/random.js';
import { writePng } from '../../../src/io/png.js';
import { streetClip } from '../../../src/samples/street-clip.js';
import { scratchFolders } from '../../support/helpers.js';

const scratch = scratchFolders();
const SIZE = { width: 96, height: 72, frames: 50 };
const street = streetClip(SIZE).decoded();
const empty = streetClip({ ...SIZE, boxes: [] }).decoded();
const painted = (value) => ({
  data: new Uint8Array(96 * 72).map((_, at) => value(at)),
  width: 96,
  height: 72,
  channels: 1,
});
const streamed = (video, options) => Readable.from(streamBackground(video, options)).toArray();

async function streamWarningsOf(options, video = street) {
  const warnings = [];
  await streamed(video, { ...options, onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

async function warningsOf(options, video = street) {
  const out = options.write && scratch();
  return (await extractBackground(video, { ...options, out })).warnings;
}

test.each([
  [{ minArea: 5 }, /for 5% give 0.05/],
  [{ minArea: 500 }, /divide a number of pixels/],
  [{ settle: 0 }, /seconds above 0; got 0/],
  [{ region: '0,0,20,20' }, /takes an image, not a box/],
])('%j is refused with the value to give', (options, words) => expect(warningsOf(options)).rejects.toThrow(words));

test.each([
  [{ tau: 30 }, /^--tau 30 finds nothing.* for 30 of 255 grey levels give 0.118/],
  [{ tau: 0.8 }, /so high that it finds 0% of the foreground.* about 0.04\d$/],
  [{ padding: 500, write: ['clips'] }, /each clip is the whole video/],
  [{ tau: 0.005 }, /too near the noise.* about 0.04\d$/],
  [{ minArea: 0.5 }, /largest object covers 0.0\d+ of the frame.*for 0.5% give 0.005/],
  [{ minDuration: 25 }, /leaves no event.*for 25 frames give 1\)/],
  [{ settle: 100 }, /longer than the video's 2.0 s.*for 100 frames give 4/],
  [{ ignore: [[60, 10, 90, 30]] }, /if they are a corner, give 60,10,30,20$/],
  [{ shrink: 8 }, /under about 32 × 32 pixels/],
  [{ format: 'png', write: ['events'] }, /--format has no effect/],
  [{ partial: false }, /--no-partial has no effect/],
  [{ cap: 'frame', rank: 1, tau: 30 }, /of 50 frames seem to show an object.*distance between whole frames/],
])('%j gets one warning, with its remedy', async (options, words) =>
  expect(await warningsOf(options)).toEqual([expect.stringMatching(words)]),
);

test.each([
  ['a region of the whole frame', { region: painted(() => 255) }, /marks the whole frame/],
  ['a region of a few pixels', { region: painted((at) => (at < 5 ? 255 : 0)) }, /only 5 pixels are watched/],
  ['a black background', { background: painted(() => 0) }, /unlike nearly all of the video/],
])('%s gets a warning', async (_, options, words) =>
  expect(await warningsOf(options)).toEqual([expect.stringMatching(words)]),
);

test('the frame cap warns of a rank that can absorb the objects', async () => {
  const tiny = streetClip({ width: 24, height: 18, frames: 24 }).decoded();
  expect(await warningsOf({ tau: Infinity, rank: 12 }, tiny)).toEqual([expect.stringMatching(/^at --rank 12/)]);
  expect(await warningsOf({ cap: 'frame', rank: 8, tau: 30 }, tiny)).toEqual([expect.stringMatching(/of rank 8/)]);
  expect(await warningsOf({ tau: Infinity, rank: 8 }, tiny)).toEqual([expect.stringMatching(/of rank 8/)]);
});

test('with the pixel cap, a high rank gives what the automatic one does', async () => {
  const [automatic, high] = [await extractBackground(street), await extractBackground(street, { rank: 50 })];
  expect([high.rank, high.events, high.warnings]).toEqual([automatic.rank, automatic.events, []]);
  expect(high.events).toHaveLength(1);
});

test('sensible limits give no warning, whether or not something moves', async () => {
  const options = { tau: 0.15, minArea: 0.01, minDuration: 0.5, settle: 1, ignore: [[0, 0, 999, 10]] };
  expect([await warningsOf(options), await warningsOf(options, empty)]).toEqual([[], []]);
  expect(await warningsOf({ cap: 'frame' }, empty)).toEqual([]);
});

test('a time-lapse with no event is told of --min-duration 0, unless only its still is wanted', async () => {
  const frames = Array.from({ length: 30 }, (_, index) => {
    const pixels = new Uint8Array(96 * 72).fill(90);
    const [left, top] = [(37 * index ** 2) % 89, (29 * index ** 3) % 61];
    for (let y = top; y < top + 8; y++) pixels.fill(250, 96 * y + left, 96 * y + left + 8);
    return pixels;
  });
  const video = { frames, width: 96, height: 72, channels: 1 };
  expect(await warningsOf({}, video)).toEqual([expect.stringMatching(/give --min-duration 0$/)]);
  expect([await warningsOf({ minDuration: 0 }, video), await warningsOf({ write: ['still'] }, video)]).toEqual([
    [],
    [],
  ]);
});

test('frames that are all one reused array get a warning', async () =>
  expect(await warningsOf({}, { ...street, frames: Array(5).fill(street.frames[0]) })).toEqual([
    expect.stringMatching(/same array/),
  ]));

test('a stream warns of a cap in grey levels, and of one within the noise', async () => {
  expect(await streamWarningsOf({ tau: 30 })).toEqual([expect.stringMatching(/give 0.118/)]);
  expect(await streamWarningsOf({ tau: 0.005 })).toEqual([expect.stringMatching(/too near the noise/)]);
});

test('a high cap that keeps only a part of the objects gets a warning, though they come after the samples', async () => {
  // A quarter of the object is 160 grey levels above the scene, and the rest 50.
  const frames = Array.from({ length: 40 }, (_, index) => {
    const pixels = new Uint8Array(96 * 72).fill(90);
    for (let at = 96 * 20 + index; index >= 20 && at < 96 * 44; at += 96)
      pixels.fill(140, at, at + 32).fill(250, at, at + 8);
    return pixels;
  });
  const video = { frames, width: 96, height: 72, channels: 1 };
  expect(await streamWarningsOf({ tau: 0.5, warmUp: 10 }, video)).toEqual([expect.stringMatching(/finds 2[3-7]% of/)]);
  expect(await streamWarningsOf({ tau: 0.1, warmUp: 10 }, video)).toEqual([]);
});

test('a cap that suits most of the scene, but marks a part that flickers, gets a warning', async () => {
  const random = seededRandom(1);
  const frames = Array.from({ length: 30 }, () =>
    new Uint8ClampedArray(96 * 72).map((_, at) => 120 + (at < 96 * 18 ? 25 : 1) * normalFrom(random)),
  );
  const video = { frames, width: 96, height: 72, channels: 1 };
  expect(await warningsOf({ tau: 0.06 }, video)).toEqual([
    expect.stringMatching(/marks 2\d\.\d% .* automatic cap marks 0\.0%/),
  ]);
});

test('times that contradict the rate by which settle is counted get a warning', async () => {
  const video = {
    ...street,
    frames: street.frames.slice(0, 30).map((pixels, index) => ({ pixels, seconds: index / 5 })),
  };
  expect(await streamWarningsOf({ settle: 9 }, video)).toEqual([
    expect.stringMatching(/at 5 a second.* counted at 25/),
  ]);
  expect(await streamWarningsOf({ settle: 9 }, { ...video, framesPerSecond: 5 })).toEqual([]);
});

test('a swapped width and height get a warning', async () => {
  const swapped = { ...street, frames: street.frames.slice(0, 3), width: 72, height: 96 };
  const words = expect.stringMatching(/give width 96 and height 72$/);
  expect([await warningsOf({}, swapped), await streamWarningsOf({}, swapped)]).toEqual([[words], [words]]);
});

test('frames that a shell has sorted as text, or that hold the region, get a warning', async () => {
  const folder = scratch();
  const [first, tenth, second, region] = ['1', '10', '2', 'region'].map((name) => join(folder, `${name}.png`));
  for (const path of [first, tenth, second]) await writePng(path, empty.frames[0], empty);
  expect(await warningsOf({}, [first, tenth, second])).toEqual([expect.stringMatching(/10.png comes before .*2.png/)]);
  expect([await warningsOf({}, folder), await warningsOf({}, [tenth, second, first])]).toEqual([[], []]);
  const half = painted((at) => (at % 96 < 48 ? 255 : 0));
  await writePng(region, half.data, half);
  expect(await warningsOf({ region }, folder)).toEqual([expect.stringMatching(/was read as a frame too/)]);
});

test('input of the wrong kind is told where it belongs', async () => {
  await expect(streamed('street.mp4')).rejects.toThrow(/use extractBackground/);
  await expect(extractBackground({ ...street, frames: Readable.from([]) })).rejects.toThrow(/use streamBackground/);
  await expect(extractBackground(['a.mp4', 'b.mp4'])).rejects.toThrow(/give each video by itself/);
  const frames = [new Uint8Array(4 * 96 * 72)];
  await expect(extractBackground({ ...street, frames })).rejects.toThrow(/drop its alpha channel/);
});
