import { expect, test } from 'vitest';
import { MaskScore } from '../../data-scripts/f-measure.js';
import { makeRandom } from '../../data-scripts/random.js';
import { yardClip } from '../../data-scripts/yard-clip.js';
import { car, crowdOf, STEADY_CROWD, walker, YARD_SCENES } from '../../data-scripts/yard-scenes.js';
import { extractBackground, streamBackground } from '../../src/index.js';
import { meanDifference } from '../support/helpers.js';

/** `change(pixels, index)` alters each frame before the model sees it. */
async function separate(settings, options = {}, change = (pixels) => pixels) {
  const clip = yardClip(settings);
  const video = clip.decoded();
  const [score, masks] = [new MaskScore(), []];
  const onFrame = ({ index, mask }) => masks.push(mask.slice()) && score.add(mask, clip.frame(index).mask);
  const result = await extractBackground({ ...video, frames: video.frames.map(change) }, { ...options, onFrame });
  return { ...result, clip, masks, fMeasure: score.fMeasure };
}

const spansOf = ({ events }) => events.map(({ firstFrame, lastFrame }) => [firstFrame, lastFrame]);
const pixelsOf = (left, top, width, height) =>
  Array.from({ length: width * height }, (_, i) => (top + Math.floor(i / width)) * 160 + left + (i % width));

const coverOf = (clip) => [20, 60, 100].map((index) => clip.frame(index).mask.filter(Boolean).length / (160 * 120));

test('a crowd of one colour that hides each pixel most of the time is not learnt', async () => {
  const objects = crowdOf(
    (index) => (index % 40 > 31 ? 3 : 66),
    (k) => [30, 120 + ((37 * k) % 110), 30],
  );
  const { clip, still, fMeasure } = await separate({ frames: 200, objects });
  expect(Math.min(...coverOf(clip))).toBeGreaterThan(0.6);
  expect(meanDifference(still, clip.frame(0).background)).toBeLessThan(2);
  expect(fMeasure).toBeGreaterThan(0.9);
});

test('a crowd that never thins out is mostly seen through, and gets a warning', async () => {
  const { clip, still, warnings } = await separate(STEADY_CROWD);
  expect(Math.min(...coverOf(clip))).toBeGreaterThan(0.6);
  expect(meanDifference(still, clip.frame(0).background)).toBeLessThan(8);
  expect(warnings).toEqual([expect.stringMatching(/never in clear view/)]);
});

test('leaves that sway make no event, and a walker does', async () => {
  const { uniform } = makeRandom(4);
  const leaves = Array.from({ length: 45 }, () => [20 + 70 * uniform(), 8 + 35 * uniform(), 6.3 * uniform()]);
  const objects = (index) => [
    ...leaves.map(([x, y, phase]) => {
      const sway = (4 + 3 * Math.sin(index / 23)) * Math.sin(index / 4 + phase);
      return { left: Math.round(x + sway), top: Math.round(y), width: 5, height: 5, colour: [20, 40, 10], label: 0 };
    }),
    ...(index >= 200 && index < 260 ? [walker(index)] : []),
  ];
  const result = await separate({ frames: 300, objects });
  expect(spansOf(result)).toEqual([[200, 259]]);
  expect(result.fMeasure).toBeGreaterThan(0.9);
});

test('in fog, an object of 8 grey levels is found', async () => {
  const objects = (index) => [{ ...walker(index), colour: [40, 40, 40] }];
  const { normal } = makeRandom(2);
  const fog = (pixels) => pixels.map((value) => 170.5 + value / 10 + 0.8 * normal());
  expect((await separate({ frames: 90, objects }, {}, fog)).fMeasure).toBeGreaterThan(0.9);
});

const zoomed = (scaleOf) => (pixels, index) =>
  pixels.map((_, at) => {
    const [x, y] = [(Math.floor(at / 3) % 160) - 80, Math.floor(at / 480) - 60];
    return pixels[3 * (Math.round(60 + y / scaleOf(index)) * 160 + Math.round(80 + x / scaleOf(index))) + (at % 3)];
  });
const progress = (index) => Math.min(80, Math.max(0, index - 75));

test.each([
  ['zoom', {}, zoomed((index) => 1.004 ** progress(index)), 3, 6.2],
  ['pan', { camera: (index) => [progress(index) - 40, 0] }, undefined, 3, 6.2],
  ['cut', { view: (index) => Number(index >= 100) }, undefined, 4, 4],
])('a %s is named in a warning, and the masks recover', async (_, settings, change, from, to) => {
  const { warnings, masks } = await separate({ frames: 260, ...settings }, {}, change);
  expect(warnings).toHaveLength(1);
  const times = /the camera moved from ([\d.]+) s to ([\d.]+) s/.exec(warnings[0]).slice(1).map(Number);
  expect(Math.max(Math.abs(times[0] - from), Math.abs(times[1] - to))).toBeLessThan(0.7);
  expect(masks.slice(220).some((mask) => mask.includes(255))).toBe(false);
});

test.each(['camera shake', 'a large slow object', 'a step that burns out'])('%s gives no warning', async (name) =>
  expect((await separate(YARD_SCENES[name])).warnings).toEqual([]),
);

test('a live stream tells of a movement too', async () => {
  const warnings = [];
  const video = yardClip({ frames: 140, view: (index) => Number(index >= 75) }).decoded();
  for await (const frame of streamBackground(video, { onWarning: (warning) => warnings.push(warning) })) void frame;
  expect(warnings).toEqual([expect.stringMatching(/camera moved from 3.0 s/)]);
});

test.each([{}, { cap: 'frame' }])('what happens in an ignored box changes nothing outside it, with %j', async (cap) => {
  const options = { ...cap, ignore: [[0, 0, 160, 72]] };
  const settings = { objects: (index) => (index >= 100 ? [walker(index)] : []) };
  const flashing = (pixels, index) =>
    pixels.map((value, at) => (at < 480 * 72 ? value * (0.2 + (index % 7) / 5) : value));
  const [calm, busy] = [await separate(settings, options), await separate(settings, options, flashing)];
  expect([spansOf(busy), busy.warnings]).toEqual([[[100, 119]], []]);
  expect(meanDifference(Buffer.concat(busy.masks), Buffer.concat(calm.masks))).toBeLessThan(0.01);
  expect(busy.fMeasure).toBeGreaterThan(0.97);
});

test('an object is cut off exactly at the edge of the region, even in a shrunken model', async () => {
  const data = new Uint8Array(160 * 120);
  for (const at of pixelsOf(0, 0, 71, 120)) data[at] = 255;
  const region = { data, width: 160, height: 120, channels: 1 };
  const { masks } = await separate({ objects: (index) => [walker(index)] }, { region, shrink: 2 });
  expect(masks.some((mask) => mask.some((set, at) => set && !data[at]))).toBe(false);
  expect(masks[40].filter(Boolean).length).toBeGreaterThanOrEqual(10 * 24);
});

test.each([
  ['auto', 250, 320],
  [2, 150, 210],
  ['never', 499, 499],
])('with settle %j, a car that parks at frame 100 is last flagged in frames %i to %i', async (settle, least, most) => {
  const { events } = await separate({ frames: 500, objects: (index) => (index < 100 ? [] : [car()]) }, { settle });
  expect(events).toMatchObject([{ firstFrame: 100 }]);
  expect(events[0].lastFrame).toBeGreaterThanOrEqual(least);
  expect(events[0].lastFrame).toBeLessThanOrEqual(most);
});

test('a known empty scene, in another exposure, shows what never moves', async () => {
  const settings = { frames: 400, objects: () => [car()] };
  const empty = yardClip(settings).frame(0).background;
  const background = { data: empty.map((value) => 0.9 * value), width: 160, height: 120, channels: 3 };
  const { fMeasure, still, warnings } = await separate(settings, { background });
  expect([fMeasure > 0.99, warnings]).toEqual([true, []]);
  expect(meanDifference(still, empty)).toBeLessThan(1);
});

test('an empty scene of another view is set aside, with a warning', async () => {
  const background = { data: yardClip({ view: () => 5 }).frame(0).pixels, width: 160, height: 120, channels: 3 };
  const { fMeasure, warnings } = await separate({ objects: (index) => [walker(index)] }, { background });
  expect([fMeasure > 0.97, warnings]).toEqual([true, [expect.stringMatching(/does not show the view/)]]);
});

test.each([
  [{ ignore: [[0, 0, 160, 120]] }, /whole frame is ignored/],
  [{ ignore: [[160, 0, 5, 5]] }, /outside the frames of 160 × 120/],
  [{ ignore: [0, 0, 5, 5] }, /ignore must be boxes/],
  [
    { background: { data: new Uint8Array(4), width: 2, height: 2, channels: 1 } },
    /is 2 × 2 but the frames are 160 × 120/,
  ],
  [{ settle: 'never', cap: 'frame' }, /settle is for the pixel cap/],
  [{ minArea: 50 }, /minArea must be a share/],
  [{ padding: 1 }, /padding is for clips/],
])('%j is refused', (options, words) => expect(separate({ frames: 5 }, options)).rejects.toThrow(words));
