import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { MaskScore } from '../../data-scripts/f-measure.js';
import { yardClip } from '../../data-scripts/yard-clip.js';
import { car, walker, YARD_SCENES } from '../../data-scripts/yard-scenes.js';
import { streamBackground } from '../../src/index.js';
import { meanDifference } from '../support/helpers.js';

const FORMAT = { width: 160, height: 120, channels: 3 };
const walking = yardClip({ frames: Infinity, objects: (index) => [walker(index)] });

/** A source that reuses one buffer, and says how far it has been read. */
function camera(clip) {
  const state = { sent: 0, closed: false };
  async function* frames() {
    const buffer = new Uint8Array(3 * 160 * 120);
    try {
      while (state.sent < clip.frames) {
        buffer.set(clip.frame(state.sent++).pixels);
        yield buffer;
      }
    } finally {
      state.closed = true;
    }
  }
  return [{ ...FORMAT, frames: frames() }, state];
}

const all = (video, options) => Readable.from(streamBackground(video, options)).toArray();

test('after the warm-up a result comes for each frame read, and leaving the loop closes the source', async () => {
  const [video, state] = camera(walking);
  const read = [];
  for await (const { index } of streamBackground(video, { warmUp: 20 })) {
    read.push(state.sent);
    if (index === 59) break;
  }
  expect(read).toEqual(Array.from({ length: 60 }, (_, index) => Math.max(20, index + 1)));
  expect(state).toEqual({ sent: 60, closed: true });
});

test.each(['camera shake', 'a camera moved', 'a step that burns out'])(
  'results stay valid when kept, with %s',
  async (name) => {
    const clip = yardClip(YARD_SCENES[name]);
    const frames = await all(camera(clip)[0], { pictures: ['background', 'overlay'] });
    const score = new MaskScore();
    for (const { index, mask } of frames) score.add(mask, clip.frame(index).mask);
    expect([frames.length, score.fMeasure > 0.95]).toEqual([clip.frames, true]);
    expect(meanDifference(frames[30].input, clip.frame(30).pixels)).toBe(0);
    expect(meanDifference(frames[30].background, clip.frame(30).background)).toBeLessThan(1.2);
    expect(Object.keys(frames[30]).sort().join(' ')).toBe(
      'background foregroundFraction index input mask outlier overlay seconds',
    );
  },
);

test('what was there throughout the warm-up leaves no ghost, and what stays for 20 seconds becomes background', async () => {
  const objects = (index) => [...(index < 80 ? [car()] : []), ...(index >= 150 ? [{ ...car(), top: 70 }] : [])];
  const frames = await all(camera(yardClip({ frames: 740, objects }))[0], { pictures: [] });
  const flagged = frames.filter(({ outlier }) => outlier).map(({ index }) => index);
  expect(flagged[0]).toBe(150);
  expect(flagged.at(-1)).toBeGreaterThan(650);
  expect(flagged.at(-1)).toBeLessThan(710);
});

test('frames keep their own times, or are timed by the rate', async () => {
  const { pixels } = walking.frame(0);
  const frames = [pixels, { pixels, seconds: 7.5 }, pixels];
  const results = await all({ ...FORMAT, frames, framesPerSecond: 10 }, { grey: true });
  expect(results.map(({ seconds, input }) => [seconds, input.length])).toEqual(
    [0, 7.5, 0.2].map((time) => [time, 160 * 120]),
  );
});

test.each([0, 1, 2])('a stream of %i frames gives as many empty masks', async (count) => {
  const results = await all({ ...FORMAT, frames: Array(count).fill(walking.frame(0).pixels) });
  expect(results.map(({ foregroundFraction }) => foregroundFraction)).toEqual(Array(count).fill(0));
});

test('an abort does not wait for a silent camera, and a failure of the source comes through', async () => {
  async function* frames(ending) {
    yield walking.frame(0).pixels;
    await ending();
  }
  const silent = { ...FORMAT, frames: frames(() => new Promise(() => undefined)) };
  await expect(all(silent, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({ name: 'TimeoutError' });
  await expect(all({ ...FORMAT, frames: frames(() => Promise.reject(new Error('unplugged'))) })).rejects.toThrow(
    'unplugged',
  );
});

test.each([
  [FORMAT, {}, /the stream must be \{ frames, width/],
  [{ ...FORMAT, frames: [new Uint8Array(5)] }, {}, /frame 0 must be a Uint8Array of 57600 bytes/],
  [{ ...FORMAT, frames: [{ pixels: new Uint8Array(57600) }] }, {}, /frame 0 must have a finite time/],
  [{ ...FORMAT, width: 9000, height: 9000, frames: [] }, {}, /limit is 4096 × 2304/],
  [{ ...FORMAT, frames: [] }, { tau: Infinity }, /tau must be auto or a finite positive number/],
  [{ ...FORMAT, frames: [] }, { out: 'results' }, /unknown option 'out'/],
])('bad input %# is refused', (video, options, words) => expect(all(video, options)).rejects.toThrow(words));

test("a canvas's frames give what their colours alone do, and one of another size is refused", async () => {
  const frames = Array.from({ length: 8 }, (_, index) => walking.frame(index).pixels);
  const withAlpha = (pixels) =>
    new Uint8ClampedArray(4 * 160 * 120).map((_, at) => (at % 4 === 3 ? 255 : pixels[at - (at >> 2)]));
  const drawn = frames.map((pixels) => ({ data: withAlpha(pixels), width: 160, height: 120 }));
  const inputsOf = async (...given) => (await all(...given)).map(({ input }) => Buffer.from(input).toString('base64'));
  expect(await inputsOf({ ...FORMAT, frames: drawn })).toEqual(await inputsOf({ ...FORMAT, frames }));
  const timed = drawn.map((pixels, index) => ({ pixels, seconds: index / 25 }));
  expect(await inputsOf({ ...FORMAT, frames: timed, channels: 1 })).toEqual(
    await inputsOf({ ...FORMAT, frames }, { grey: true }),
  );
  await expect(all({ width: 120, height: 160, channels: 3, frames: drawn })).rejects.toThrow(
    /ImageData of 120 × 160; got 160 × 120/,
  );
});
