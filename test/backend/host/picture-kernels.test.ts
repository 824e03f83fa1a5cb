import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { makeRandom } from '../../../data-scripts/random.js';
import { gridOf, overlapOf, RUN_FIELDS } from '../../../src/backend/host/picture-kernels.js';
import { SimdBackend } from '../../../src/backend/simd/simd-backend.js';
import { largestDifference } from '../../support/helpers.js';

const backend = new SimdBackend(1, { values: 0 });
afterAll(() => backend.close());

const { uniform } = makeRandom(5);
const scrambled = (bytes, least = 0, most = 255) => {
  for (let at = 0; at < bytes.length; at++) bytes[at] = least + Math.floor((most - least + 1) * uniform());
  return bytes;
};
const clamp = (value, size) => Math.min(size - 1, Math.max(0, value));
const range = (length, value) => Array.from({ length }, (_, at) => value(at));
/** A value for each byte of a picture, padding included. */
const pictureOf = ({ width, rows, pixels, channels }, value) =>
  range(channels * pixels, (at) => value(at % width, Math.floor(at / width) % rows, Math.floor(at / pixels)));
const side = (most) => fc.integer({ min: 1, max: most });
const check = (...property) => fc.assert(fc.property(...property), { seed: 3, numRuns: 80 });

test('a picture holds the means of squares, with the last row and column repeated', () =>
  check(side(150), side(20), fc.constantFrom(1, 3), side(8), (width, height, channels, factor) => {
    const kernels = backend.openPictures({ width, height, channels }, factor);
    const [image, picture] = [scrambled(kernels.image()), scrambled(kernels.picture())];
    kernels.toPicture(picture, image);
    const expected = pictureOf(kernels.grid, (x, y, c) => {
      const [left, top] = [factor * clamp(x, kernels.grid.columns), factor * y];
      const pixel = (i) => clamp(top + Math.floor(i / factor), height) * width + clamp(left + (i % factor), width);
      return range(factor ** 2, (i) => image[pixel(i) * channels + c]).reduce((a, b) => a + b) / factor ** 2;
    });
    expect(largestDifference(picture, expected)).toBeLessThan(0.65);
    if (factor > 1) return;
    const back = kernels.image();
    kernels.interleave(back, picture);
    expect(largestDifference(back, image)).toBe(0);
  }));

test('a plane is translated, enlarged and counted', () =>
  check(
    side(150),
    side(30),
    side(8),
    fc.double({ min: -0.9, max: 0.9, noNaN: true }),
    (width, height, factor, share) => {
      const kernels = backend.openPictures({ width, height, channels: 1 }, factor);
      const { grid } = kernels;
      const [plane, moved, large] = [kernels.plane(), kernels.plane(), kernels.image()];
      plane.set(plane.map(() => (uniform() < 0.05 ? 255 : 0)));
      const shift = { right: Math.trunc(share * grid.columns), down: Math.trunc(-share * grid.rows) };
      kernels.translate(moved, plane, shift);
      const source = (x, y) =>
        clamp(y + shift.down, grid.rows) * grid.width + clamp(clamp(x, grid.columns) + shift.right, grid.columns);
      expect([...moved]).toEqual(pictureOf(grid, (x, y) => plane[source(x, y)]));
      kernels.enlarge(large, plane);
      const expected = range(
        width * height,
        (at) => plane[Math.floor(at / width / factor) * grid.width + Math.floor((at % width) / factor)],
      );
      expect([[...large], kernels.countSet(large)]).toEqual([expected, expected.filter(Boolean).length]);
    },
  ));

test('detail and its correlation follow their definitions', () => {
  const kernels = backend.openPictures({ width: 45, height: 20, channels: 1 }, 1);
  const { grid } = kernels;
  const [plane, detail] = [scrambled(kernels.plane(), 100, 115), kernels.plane()];
  kernels.highPass(detail, plane, grid, 2);
  const expected = pictureOf(grid, (x, y) => {
    if (x < 2 || x >= 43 || y < 2 || y >= 18) return 0;
    const around = [-2, 2, -96, 96].reduce((total, step) => total + plane[y * 48 + x + step], 0);
    return Math.max(-24, Math.min(24, 4 * plane[y * 48 + x] - around));
  });
  expect([...Int8Array.from(detail)]).toEqual(expected);
  const products = pictureOf(grid, (x, y) =>
    x >= 16 && x < 32 && [4, 7, 10].includes(y) ? expected[y * 48 + x] * expected[(y - 1) * 48 + x + 3] : 0,
  );
  const box = { left: 16, right: 32, top: 4, bottom: 12 };
  expect(kernels.correlate(detail, detail, grid, box, { right: 3, down: -1 }, 3)).toBe(
    products.reduce((a, b) => a + b),
  );
});

test('a detail image is relit and blended square by square, at its shifted place', () => {
  const [width, height, factor, shift] = [50, 23, 3, { right: 2, down: -1 }];
  const kernels = backend.openPictures({ width, height, channels: 3 }, factor);
  const { grid } = kernels;
  const [detail, image, out] = [scrambled(kernels.image()), scrambled(kernels.image()), kernels.image().fill(7)];
  const [from, to] = [scrambled(kernels.picture(), 60, 200), scrambled(kernels.picture(), 60, 200)];
  const [excluded, seen] = [scrambled(kernels.plane(), 0, 1), scrambled(kernels.plane(), 0, 4)];
  const [relit, blended] = [Array(out.length).fill(7), [...detail]];
  detail.forEach((value, at) => {
    const [x, y, c] = [Math.floor(at / 3) % width, Math.floor(at / 3 / width), at % 3];
    if (x + 6 >= width || y < 3) return;
    const [square, there] = [Math.floor(y / 3) * grid.width + Math.floor(x / 3), at + 3 * (6 - 3 * width)];
    const gain = (to[c * grid.pixels + square] + 16) / (from[c * grid.pixels + square] + 16);
    relit[there] = clamp((value + 16) * gain - 16, 256);
    if (!excluded[square]) blended[at] += (image[there] - value) / Math.min(seen[square] + 1, 4);
  });
  kernels.relight(out, detail, from, to, shift);
  kernels.blend(detail, seen, image, excluded, shift, 4);
  expect(largestDifference(out, relit)).toBeLessThan(1.1);
  expect(largestDifference(detail, blended)).toBeLessThan(0.6);
});

/** The steps of `findObjects` on sets of pixels, in a box of that size. */
function referenceObjects(levels, width, height, { leastSeeds }) {
  const around = (at, reach) =>
    range((2 * reach + 1) ** 2, (i) => [(i % (2 * reach + 1)) - reach, Math.floor(i / (2 * reach + 1)) - reach])
      .map(([dx, dy]) => [(at % width) + dx, Math.floor(at / width) + dy])
      .filter(([x, y]) => x >= 0 && x < width && y >= 0 && y < height)
      .map(([x, y]) => y * width + x);
  const keepParts = (set, wanted) => {
    const kept = set.map(() => undefined);
    set.forEach((inSet, first) => {
      if (!inSet || kept[first] !== undefined) return;
      const part = new Set([first]);
      for (const at of part) for (const next of around(at, 1)) if (set[next]) part.add(next);
      const verdict = wanted([...part]);
      for (const at of part) kept[at] = verdict;
    });
    return kept.map(Boolean);
  };
  const dilate = (set) => set.map((_, at) => around(at, 2).some((near) => set[near]));
  const objects = keepParts(levels, (part) => part.filter((at) => levels[at] === 2).length >= leastSeeds);
  const open = dilate(dilate(objects).map((set) => !set));
  const mask = open.map((set) => !set);
  return { mask, excluded: dilate(mask) };
}

function planesFor(kernels) {
  const [mask, excluded, levels, floors] = range(4, () => kernels.plane().fill(0));
  return { mask, excluded, levels, floors, picture: kernels.picture().fill(0), background: kernels.picture().fill(0) };
}

const PLAIN_RULE = { leastSeeds: 1, relitCorrelation: 2, ghostRatio: 0 };

test('masks from runs equal masks from pixels', () => {
  const stroke = fc.tuple(
    fc.nat(139),
    fc.nat(17),
    fc.nat(30),
    fc.constantFrom([1, 0], [0, 1], [1, 1], [-1, 1]),
    fc.constantFrom(1, 1, 2),
  );
  const strokes = fc.array(stroke, { maxLength: 40, size: 'max' });
  const widths = fc.oneof(side(40), fc.constantFrom(64, 127, 128, 140));
  check(widths, side(18), strokes, side(4), fc.nat(3), (columns, rows, lines, leastSeeds, cut) => {
    const kernels = backend.openPictures({ width: columns + cut, height: rows + cut, channels: 1 }, 1);
    const { grid } = kernels;
    const box = overlapOf(grid, { right: -cut, down: cut });
    const levels = Array(columns * rows).fill(0);
    for (const [x, y, length, [dx, dy], level] of lines) {
      for (let i = 0; i <= length; i++)
        levels[((y + i * dy) % rows) * columns + (Math.abs(x + i * dx) % columns)] = level;
    }
    const onGrid = (values, outside) =>
      pictureOf(grid, (x, y) => (x >= cut && x < box.right && y < rows ? values[y * columns + x - cut] : outside));
    const found = planesFor(kernels);
    found.levels.set(onGrid(levels, 2));
    const rule = { ...PLAIN_RULE, leastSeeds };
    const area = kernels.findObjects(found, box, rule);
    const { mask, excluded } = referenceObjects(levels, columns, rows, rule);
    expect([...found.mask].join()).toBe(
      onGrid(mask, false)
        .map((set) => 255 * set)
        .join(),
    );
    expect([...found.excluded].join()).toBe(
      onGrid(excluded, true)
        .map((set) => 255 * set)
        .join(),
    );
    expect(area).toBe(mask.filter(Boolean).length);
  });
});

test.each([
  ['an object', 900, (texture, inside) => [inside ? 230 : texture, texture]],
  ['a glass with an outline of its own', 900, (texture, inside) => [texture + 80 * inside, texture]],
  ['a patch of light', 0, (texture, _, fromCentre) => [texture + Math.max(0, 60 - 2 * fromCentre), texture]],
  ['a ghost', 0, (texture, inside) => [texture, inside ? 230 : texture]],
])('%s has an area of %i', (_, area, paint) => {
  const kernels = backend.openPictures({ width: 64, height: 64, channels: 1 }, 1);
  const found = planesFor(kernels);
  scrambled(new Uint8Array(64 * 64), 80, 120).forEach((texture, at) => {
    const fromCentre = Math.max(Math.abs((at % 64) - 31.5), Math.abs(Math.floor(at / 64) - 31.5));
    found.levels[at] = fromCentre < 15 ? 2 : 0;
    [found.picture[at], found.background[at]] = paint(texture, fromCentre < 15, fromCentre);
  });
  const box = { left: 0, top: 0, right: 64, bottom: 64 };
  expect(kernels.findObjects(found, box, { ...PLAIN_RULE, relitCorrelation: 0.45, ghostRatio: 0.5 })).toBe(area);
});

test('runs that meet at a corner share a label', () => {
  const size = { width: 80, height: 3, channels: 1 };
  const kernels = backend.openPictures(size, 1);
  const { width } = gridOf(size, 1);
  const mask = kernels
    .plane()
    .fill(0)
    .fill(255, 60, 70)
    .fill(255, width + 70, width + 80)
    .fill(255, 2 * width, 2 * width + 3);
  const runs = kernels.listRuns(mask);
  const [a, b, c] = range(3, (run) => [...runs.subarray(run * RUN_FIELDS, run * RUN_FIELDS + 4)]);
  expect([runs.length, a, b, c.slice(0, 3)]).toEqual([3 * RUN_FIELDS, [0, 60, 70, b[3]], [1, 70, 80, a[3]], [2, 0, 3]]);
  expect(c[3]).not.toBe(a[3]);
});

test.each([
  [40, 9],
  [41, 0],
])('with floors of %i, a blob that differs by 40 in blue has an area of %i', (floor, area) => {
  const kernels = backend.openPictures({ width: 32, height: 9, channels: 3 }, 1);
  const found = planesFor(kernels);
  found.floors.fill(floor);
  for (const row of [96, 128, 160]) {
    found.levels.fill(2, row + 15, row + 18);
    found.picture.fill(40, 2 * 288 + row + 15, 2 * 288 + row + 18);
  }
  expect(
    kernels.findObjects(found, overlapOf(kernels.grid, { right: 0, down: 0 }), { ...PLAIN_RULE, leastSeeds: 9 }),
  ).toBe(area);
});

test('planes are compared, united and subtracted byte by byte', () => {
  const kernels = backend.openPictures({ width: 21, height: 5, channels: 1 }, 1);
  const [a, b, out] = range(3, () => scrambled(kernels.plane()));
  kernels.difference(out, a, b);
  expect(out).toEqual(a.map((value, at) => Math.abs(value - b[at])));
  b.set(b.map((value) => (value > 127 ? 255 : 0)));
  for (const [kernel, masked] of Object.entries({ unite: 255, subtract: 0 })) {
    out.set(a);
    kernels[kernel](out, b);
    expect(out).toEqual(a.map((value, at) => (b[at] ? masked : value)));
  }
});
