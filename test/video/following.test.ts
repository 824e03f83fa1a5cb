import { expect, test } from 'vitest';
import { MaskScore } from '../../data-scripts/f-measure.js';
import { yardClip } from '../../data-scripts/yard-clip.js';
import { car, walker, YARD_SCENES } from '../../data-scripts/yard-scenes.js';
import { extractBackground } from '../../src/index.js';
import { largestDifference, meanDifference } from '../support/helpers.js';

/** `measure(frame, truth)` gives the values that come back as `measured`. */
async function follow(settings, measure = () => 0, options = {}) {
  const clip = yardClip(settings);
  const score = new MaskScore();
  const measured = [];
  let mostFalse = 0;
  const onFrame = (frame) => {
    const [truth, before] = [clip.frame(frame.index), score.falseAlarms];
    score.add(frame.mask, truth.mask);
    mostFalse = Math.max(mostFalse, (score.falseAlarms - before) / frame.mask.length);
    measured.push(measure(frame, truth));
  };
  const result = await extractBackground(clip.decoded(), { ...options, onFrame });
  return { ...result, clip, fMeasure: score.fMeasure, mostFalse, measured };
}

const backgroundError = ({ background }, truth) => meanDifference(background, truth.background);

test.each(Object.keys(YARD_SCENES))('masks hold with %s', async (name) => {
  const { fMeasure, mostFalse } = await follow(YARD_SCENES[name]);
  expect(fMeasure).toBeGreaterThan(0.97);
  // For a frame, the walker takes along a piece of the shadow that it touches.
  expect(mostFalse).toBeLessThan(name === "a cloud's shadow" ? 0.05 : 0.02);
});

test.each(['camera shake', 'a camera moved', 'a step down in exposure', 'an object in the first frame'])(
  'the background is right in every frame with %s',
  async (name) => expect(Math.max(...(await follow(YARD_SCENES[name], backgroundError)).measured)).toBeLessThan(1.2),
);

test('a parked car fades into the background, with no jump', async () => {
  const { left, top, colour } = car();
  const red = 3 * ((top + 10) * 160 + left + 10);
  const { measured, clip } = await follow(YARD_SCENES['a car that parks'], ({ background }) => background[red]);
  expect(Math.abs(measured[150] - clip.frame(0).background[red])).toBeLessThan(3);
  expect(Math.abs(measured[499] - colour[0])).toBeLessThan(3);
  expect(largestDifference(measured.slice(1), measured.slice(0, -1))).toBeLessThan(6);
});

test('a light that drifts for longer than the look ahead is followed, with no seam', async () => {
  const light = (index, x) => 1 + ((x - 80) / 80) * (index / 4000);
  let before;
  const { measured, mostFalse } = await follow({ width: 160, height: 48, frames: 2000, light }, (frame, truth) => {
    const jump = before ? meanDifference(frame.background, before) : 0;
    before = frame.background.slice();
    return [jump, backgroundError(frame, truth)];
  });
  expect(mostFalse).toBe(0);
  expect(Math.max(...measured.map(([jump]) => jump))).toBeLessThan(0.6);
  expect(measured.at(-1)[1]).toBeLessThan(1);
});

test('the still is the view that lasts longest', async () => {
  const { still, clip } = await follow({ frames: 150, view: (index) => Number(index >= 40) });
  expect(meanDifference(still, clip.frame(149).background)).toBeLessThan(1);
});

test('a noisy clip where nothing moves has empty masks', async () => {
  expect((await follow({ noise: 8 })).mostFalse).toBe(0);
});

test('an object before a plain wall is not taken for camera shake', async () => {
  const frames = Array.from({ length: 40 }, (_, index) =>
    new Uint8Array(160 * 120).map((_, at) => {
      const [x, y] = [(at % 160) - 40 - index, Math.floor(at / 160) - 40];
      return x >= 0 && x < 16 && y >= 0 && y < 30 ? 40 + 30 * ((x * y) % 3) : 200;
    }),
  );
  const areas = [];
  await extractBackground(
    { frames, width: 160, height: 120, channels: 1 },
    { onFrame: ({ mask }) => areas.push(mask.filter(Boolean).length) },
  );
  expect(largestDifference(areas, Array(40).fill(16 * 30))).toBeLessThan(12);
});

test.each([
  [{ width: 643, height: 365 }, {}],
  [{ width: 331, height: 207 }, { shrink: 4 }],
  [{ width: 331, height: 207, camera: (index) => [3 * (index % 3), -3 * (index % 2)] }, { shrink: 3 }],
])('a shrunken model still gives sharp masks and backgrounds at %j with %j', async (size, options) => {
  const objects = (index) => [{ ...walker(0), left: 11 + 7 * index, width: 41, height: 37 }];
  const { fMeasure, measured, still, clip } = await follow({ ...size, frames: 32, objects }, backgroundError, options);
  expect(fMeasure).toBeGreaterThan(0.985);
  expect(Math.max(...measured)).toBeLessThan(1.3);
  if (!size.camera) expect(meanDifference(still, clip.frame(0).background)).toBeLessThan(1.3);
});
