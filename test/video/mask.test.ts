import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sampledIndices } from '../../src/video/clip.js';
import { foregroundRuns, forEachRun } from '../../src/video/mask.js';

/** The same steps a pixel at a time. */
function referenceMask(levels, width, height) {
  const pixels = [...levels.keys()];
  const offsets = (a, b) => [
    Math.abs((a % width) - (b % width)),
    Math.abs(Math.floor(a / width) - Math.floor(b / width)),
  ];
  const flood = (allowed, seeds, touches) => {
    const reached = new Set(seeds.filter((at) => allowed[at]));
    for (const at of reached)
      for (const next of pixels) if (allowed[next] && touches(...offsets(at, next))) reached.add(next);
    return pixels.map((at) => reached.has(at));
  };
  const dilate = (set) =>
    pixels.map((at) => pixels.some((other) => set[other] && Math.max(...offsets(at, other)) <= 2));
  const objects = flood(
    levels,
    pixels.filter((at) => levels[at] === 2),
    (dx, dy) => dx <= 1 && dy <= 1,
  );
  const border = pixels.filter(
    (at) => at < width || at >= width * (height - 1) || at % width === 0 || at % width === width - 1,
  );
  const outside = flood(dilate(dilate(objects).map((set) => !set)), border, (dx, dy) => dx + dy <= 1);
  return outside.map((set) => Number(!set));
}

function maskOf(levels, width, height) {
  const mask = Array(levels.length).fill(0);
  forEachRun(foregroundRuns(levels, width, height), width, (start, end) => mask.fill(1, start, end));
  return mask;
}

test('masks from runs equal masks from pixels', () => {
  const stroke = fc.tuple(
    fc.nat(21),
    fc.nat(17),
    fc.nat(12),
    fc.constantFrom([1, 0], [0, 1], [1, 1], [-1, 1]),
    fc.constantFrom(1, 1, 2),
  );
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 22 }),
      fc.integer({ min: 1, max: 18 }),
      fc.array(stroke, { maxLength: 10 }),
      (width, height, strokes) => {
        const levels = new Uint8Array(width * height);
        for (const [x, y, length, [dx, dy], level] of strokes) {
          for (let i = 0; i <= length; i++)
            levels[((y + i * dy) % height) * width + (Math.abs(x + i * dx) % width)] = level;
        }
        expect(maskOf(levels, width, height)).toEqual(referenceMask(levels, width, height));
      },
    ),
    { seed: 3, numRuns: 150 },
  );
});

test('a faint ring is filled if it has one strong pixel, and dropped if it has none', () => {
  const size = 24;
  const ring = (at) => Math.max(Math.abs((at % size) - 12), Math.abs(Math.floor(at / size) - 12));
  const levels = new Uint8Array(size * size).map((_, at) => ring(at) === 6);
  expect(maskOf(levels, size, size)).not.toContain(1);
  levels[6 * size + 12] = 2;
  expect(maskOf(levels, size, size)).toEqual([...levels.keys()].map((at) => Number(ring(at) <= 6)));
});

test('a large frame needs several strong pixels for an object', () => {
  const levels = new Uint8Array(320 * 240);
  expect(maskOf(levels.fill(2, 5000, 5007), 320, 240).filter(Boolean)).toHaveLength(0);
  expect(maskOf(levels.fill(2, 5000, 5008), 320, 240).filter(Boolean)).toHaveLength(8);
});

test('sampling covers the clip and does not keep step with a flicker', () => {
  const indices = [...sampledIndices(240, 2)];
  expect(indices.map((index) => index >> 1)).toEqual([...Array(120).keys()]);
  expect(Math.abs(indices.filter((index) => index % 2).length - 60)).toBeLessThan(5);
});
