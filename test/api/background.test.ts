import { expect, test } from 'vitest';
import { MaskScore } from '../../data-scripts/f-measure.js';
import { streetClip } from '../../src/samples/street-clip.js';
import { extractBackground } from '../../src/index.js';
import { sampledIndices } from '../../src/video/clip.js';
import { largestDifference, meanDifference } from '../support/helpers.js';

const SIZE = { width: 97, height: 71, frames: 60 };

async function separate(video, options = {}) {
  const all = [];
  const result = await extractBackground(video, { ...options, onFrame: (frame) => all.push(structuredClone(frame)) });
  return { ...result, all };
}

function scoreOf(clip, all) {
  const score = new MaskScore();
  for (const { index, mask } of all) score.add(mask, clip.frame(index).mask);
  return score.fMeasure;
}

test('moving boxes come out of a scene whose light changes, on both back ends alike', async () => {
  const clip = streetClip({ ...SIZE, frames: 35 });
  const [simd, tensor] = [await separate(clip.decoded()), await separate(clip.decoded(), { backend: 'tensor' })];
  for (const { all } of [simd, tensor]) {
    expect(all.map((frame) => frame.index)).toEqual([...Array(35).keys()]);
    expect(scoreOf(clip, all)).toBeGreaterThan(0.97);
    for (const { index, background } of all)
      expect(meanDifference(background, clip.frame(index).background)).toBeLessThan(1);
  }
  simd.all.forEach(({ mask }, index) => expect(meanDifference(mask, tensor.all[index].mask) / 255).toBeLessThan(0.005));
});

test('the foreground is the input under the mask, and the noise level is found', async () => {
  const { all, scale } = await separate(streetClip({ ...SIZE, noise: 4 }).decoded());
  const { input, mask, foreground, foregroundFraction, outlier, seconds } = all[10];
  expect(foreground).toEqual(input.map((value, at) => (mask[Math.floor(at / 3)] ? value : 0)));
  expect([foregroundFraction, outlier, seconds]).toEqual([mask.filter(Boolean).length / mask.length, true, 0.4]);
  expect((scale * 255) / 4).toBeCloseTo(1, 0.5);
});

test.each([
  ['a step in the light', { light: (time) => (time < 0.6 ? 1 : 0.55) }],
  ['no noise', { noise: 0, light: () => 1 }],
  ['heavy noise', { noise: 12 }],
  ['few frames', { frames: 7 }],
])('masks hold with %s', async (_, settings) => {
  const clip = streetClip({ ...SIZE, ...settings });
  expect(scoreOf(clip, (await separate(clip.decoded())).all)).toBeGreaterThan(0.9);
});

test('the still is the empty scene, though no frame is', async () => {
  const clip = streetClip({ ...SIZE, light: () => 1 });
  expect(largestDifference((await extractBackground(clip.decoded())).still, clip.frame(0).background)).toBeLessThan(6);
});

test.each([{}, { cap: 'frame' }, { tau: 'paper' }, { tau: Infinity, rank: 2 }, { rank: 5 }])(
  'a clip where nothing moves has empty masks with %j',
  async (options) => {
    for (const level of [0, 128, 255]) {
      const frames = Array(8).fill(new Uint8Array(5 * 3).fill(level));
      const { all, scale } = await separate({ frames, width: 5, height: 3, channels: 1 }, options);
      expect(all.map((frame) => [frame.outlier, frame.foregroundFraction, frame.background])).toEqual(
        Array(8).fill([false, 0, frames[0]]),
      );
      expect(scale).toBeLessThan(1e-3);
    }
  },
);

test('a given cap decides how faint an object may be', async () => {
  const box = { colour: [147, 147, 152], top: 0.55, height: 0.15, width: 0.2, laps: 2, phase: 0.3 };
  const clip = streetClip({ ...SIZE, noise: 1, light: () => 1, boxes: [box] });
  expect(scoreOf(clip, (await separate(clip.decoded(), { tau: 0.03 })).all)).toBeGreaterThan(0.95);
  expect(scoreOf(clip, (await separate(clip.decoded(), { tau: 0.1 })).all)).toBe(0);
});

test('the frame cap flags the frames of a visitor who stands still, whom PCA keeps', async () => {
  const empty = streetClip({ ...SIZE, boxes: [] });
  const visited = streetClip({
    ...SIZE,
    boxes: [{ colour: [0, 0, 0], top: 0.4, height: 0.5, width: 0.3, laps: 0, phase: 0.5 }],
  });
  const present = (index) => index >= 48;
  const video = {
    ...empty.decoded(),
    frames: Array.from({ length: 60 }, (_, i) => (present(i) ? visited : empty).frame(i).pixels),
  };
  const capped = await separate(video, { cap: 'frame', rank: 1 });
  expect(capped.all.map((frame) => frame.outlier)).toEqual(video.frames.map((_, index) => present(index)));
  expect(meanDifference(capped.all[55].background, empty.frame(55).background)).toBeLessThan(1);
  const pca = await separate(video, { tau: Infinity, rank: 2 });
  expect(meanDifference(pca.all[55].background, video.frames[55])).toBeLessThan(2);
});

test("the paper's cap follows its formula", async () => {
  // Each frame's median is 25 above its lowest value, so the distances are 25, 5, 5 and 45, whose median is 15.
  const frames = Array.from({ length: 20 }, (_, i) => Uint8Array.of(i, i + 20, i + 30, i + 70));
  const { tau, scale } = await extractBackground({ frames, width: 2, height: 2, channels: 1 }, { tau: 'paper' });
  expect(scale).toBeCloseTo((1.4826 * 15) / 255, 12);
  expect(tau).toBeCloseTo((scale * Math.sqrt(20)) / Math.log(Math.log(20)), 12);
});

test('the number of threads changes nothing', async () => {
  const video = streetClip({ width: 641, height: 481, frames: 12 }).decoded();
  const bytes = ({ all }) => Buffer.concat(all.flatMap(({ background, mask }) => [background, mask]));
  expect(
    bytes(await separate(video, { threads: 1, shrink: 1 })).equals(
      bytes(await separate(video, { threads: 4, shrink: 1 })),
    ),
  ).toBe(true);
});

test('the overlay is the input with the foreground tinted, in colour even for grey', async () => {
  const { all } = await separate(streetClip(SIZE).decoded(), { grey: true });
  const { input, mask, overlay } = all[10];
  expect(mask).toContain(255);
  expect([...overlay]).toEqual(
    [...input].flatMap((grey, at) => [255, 32, 32].map((tint) => (mask[at] ? (grey + tint) >> 1 : grey))),
  );
});

test('sampling covers the clip and does not keep step with a flicker', () => {
  const indices = [...sampledIndices(240, 2)];
  expect(indices.map((index) => index >> 1)).toEqual([...Array(120).keys()]);
  expect(Math.abs(indices.filter((index) => index % 2).length - 60)).toBeLessThan(5);
});

const TINY = { frames: Array(5).fill(new Uint8Array(4)), width: 2, height: 2, channels: 1 };
test.each([
  [{ ...TINY, frames: TINY.frames.slice(3) }, {}, /2 frame\(s\); it takes at least 3/],
  [{ ...TINY, width: 3 }, {}, /frame 0 must be a Uint8Array of 6 bytes/],
  [{ ...TINY, channels: 4 }, {}, /1 or 3 channels/],
  [{ ...TINY, width: 8000, height: 4000 }, {}, /limit is 4096 × 2304/],
  [TINY, { rank: 6 }, /from 1 to 5 \(the number of frames\); got 6/],
  [TINY, { cap: 'pixel', tau: 'paper' }, /use the frame cap/],
  [TINY, { shrink: 9 }, /shrink must be auto or a whole number from 1 to 8/],
  [TINY, { shrink: 2, cap: 'frame' }, /for the pixel cap alone/],
  [TINY, { format: 'png' }, /out must name a folder/],
  [TINY, { gray: true }, /unknown option 'gray'/],
])('bad input %# is refused', (video, options, words) =>
  expect(extractBackground(video, options)).rejects.toThrow(words),
);

test.each([0.01, 'paper'])(
  'a frame cap of %s, which no frame is within, is refused with the distance that they have',
  async (tau) => {
    const video = streetClip({ width: 160, height: 120, frames: 20, noise: 8 }).decoded();
    await expect(extractBackground(video, { cap: 'frame', tau })).rejects.toThrow(
      /^tau leaves no frame to learn from.* is \d.*use auto$/,
    );
  },
);
