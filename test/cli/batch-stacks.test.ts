import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withArrays } from '../../src/jobs/batch/arrays.js';
import { fitBatch } from '../../src/index.js';
import { headerOf } from '../../src/io/npy/header.js';
import { NpyReader } from '../../src/io/npy/read.js';
import { readAhead } from '../../src/io/npy/read-ahead.js';
import { scratchFolders } from '../support/helpers.js';
import { runBatchIn } from '../support/run-batch.js';

const newFolder = scratchFolders();
const run = (files, flags) => runBatchIn(newFolder(), files, { design: 'x.npy', responses: 'y.npy', ...flags });
const TYPES = { '<f8': Float64Array, '<f4': Float32Array, '<u2': Uint16Array, '>i4': Int32Array };

/** Every index of an array, with the last axis running fastest. */
const indicesOf = (shape) =>
  shape.reduce((heads, size) => heads.flatMap((head) => Array.from({ length: size }, (_, i) => [...head, i])), [[]]);

function npy(shape, valueAt, type = '<f8', fortran = false) {
  const indices = fortran ? indicesOf(shape.toReversed()).map((index) => index.toReversed()) : indicesOf(shape);
  const values = Buffer.from(TYPES[type].from(indices, valueAt).buffer);
  const header = headerOf(type, ...shape).toString('latin1');
  const start = Buffer.from(fortran ? header.replace('False', 'True ') : header, 'latin1');
  return Buffer.concat([start, type[0] === '>' ? values.swap32() : values]);
}

const TIMES = 9;
const X = npy([TIMES], ([t]) => t);
const lineOf = (place) => [100 + place.reduce((total, i) => 10 * total + i, 0), 1 + (place[0] ?? 0)];
/** Each pixel follows its own line, but for a flash in frame 4. */
const pixelAt = (axis) => (index) => {
  const [level, slope] = lineOf(index.toSpliced(axis, 1));
  return level + slope * index.at(axis) + (index.at(axis) === 4 ? 500 : 0);
};
const near = (values) => values.map((value) => expect.closeTo(value, 6));
const headerIn = (bytes) => bytes.toString('latin1', 0, bytes.indexOf('\n', 10) + 1);
const valuesIn = (bytes) => [...new Float64Array(Uint8Array.from(bytes.subarray(headerIn(bytes).length)).buffer)];

test('items are read along any axis, in either order, in runs of any length', async () => {
  const path = join(newFolder(), 'a.npy');
  const file = fc.record({
    sizes: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 4 }),
    // One long axis leaves gaps that are too wide to read across.
    long: fc.constantFrom(-1, -1, -1, 0, 1, 2),
    axis: fc.nat(),
    type: fc.constantFrom('<f8', '<f4', '>i4'),
    fortran: fc.boolean(),
    run: fc.integer({ min: 1, max: 7 }),
  });
  const property = fc.asyncProperty(file, async ({ sizes, long, type, fortran, run, axis: drawn }) => {
    const shape = sizes.map((size, at) => (at === long ? 1100 : size));
    const axis = drawn % shape.length;
    const valueAt = (index) => index.reduce((flat, i, at) => flat * shape[at] + i, 0);
    writeFileSync(path, npy(shape, valueAt, type, fortran));
    const places = indicesOf(shape.toSpliced(axis, 1));
    const expected = places.flatMap((place) =>
      indicesOf([shape[axis]]).map(([t]) => valueAt(place.toSpliced(axis, 0, t))),
    );
    const got = new Float64Array(expected.length);
    await NpyReader.use(path, async (reader) => {
      const reused = reader.items([axis]);
      for (let first = 0; first < places.length; first += run) {
        const count = Math.min(run, places.length - first);
        const read = first % 5 === 1 ? reader.items([axis]) : reused;
        read(first, count, got.subarray(first * shape[axis], (first + count) * shape[axis]));
      }
    });
    expect(got.findIndex((value, at) => value !== expected[at])).toBe(-1);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('reading ahead takes slabs of whole rows, and serves a run that spans two', () => {
  const itemSize = 1 << 19;
  const asked = [];
  const readSlab = (first, count, into) => {
    asked.push([first, count]);
    for (let item = 0; item < count; item++) into[item * itemSize] = first + item;
  };
  const read = readAhead(readSlab, [5, 3], itemSize, false);
  const into = new Float64Array(5 * itemSize);
  for (const first of [0, 5, 10]) {
    read(first, 5, into);
    expect([0, 1, 2, 3, 4].map((item) => into[item * itemSize] - first)).toEqual([0, 1, 2, 3, 4]);
  }
  expect(asked.join(' ')).toBe('0,5 0,6 6,6 12,3');
});

test.each([
  [[TIMES, 2, 3], 0, '<u2', false, '(2, 3, 2)'],
  [[2, 3, TIMES], undefined, '<f4', true, '(2, 3, 2)'],
  [[2, TIMES, 3], -2, '>i4', false, '(2, 3, 2)'],
  [[TIMES, 2, 4, 3], 0, '<u2', true, '(2, 4, 3, 2)'],
  [[TIMES], undefined, '<f8', false, '(2,)'],
])('a stack of %j with --axis %s gives maps of its lines', async (shape, axis, type, fortran, result) => {
  const files = { 'x.npy': X, 'y.npy': npy(shape, pixelAt(axis ?? -1), type, fortran) };
  const { bytes, warnings } = await run(files, { axis, chunkSize: 5, out: 'maps.npy' });
  expect(headerIn(bytes)).toContain(`'shape': ${result}`);
  expect(valuesIn(bytes)).toEqual(near(indicesOf(shape.toSpliced(axis ?? -1, 1)).flatMap(lineOf)));
  expect(warnings).toBe('');
});

test("a stack's CSV ends with each pixel's place, after the statistics", async () => {
  const { rows } = await run({ 'x.npy': X, 'y.npy': npy([2, TIMES, 3], pixelAt(1)) }, { axis: 1, stats: true });
  expect(Object.keys(rows[0]).slice(-3)).toEqual(['rSquared', 'axis0', 'axis2']);
  expect(rows.map((row) => [+row.group, +row.axis0, +row.axis2, +row['(Intercept)']])).toEqual(
    indicesOf([2, 3]).map((place, group) => near([group, ...place, lineOf(place)[0]])),
  );
});

test.each([
  [[2, 3, TIMES, 1], ([, w, t]) => t * (1 + w)],
  [[TIMES, 2, 3], ([t, , w]) => t * (1 + w)],
])('a design of %j gives each pixel its own, and weights follow the stack', async (shape, valueAt) => {
  const files = {
    'x.npy': npy(shape, valueAt),
    'y.npy': npy([TIMES, 2, 3], ([t, h, w]) => 6 * t + (t === h + w ? 50 : 0)),
    'w.npy': npy([TIMES, 2, 3], ([t, h, w]) => Number(t !== h + w)),
  };
  const { rows } = await run(files, { axis: 0, weights: 'w.npy', method: 'ols', chunkSize: 4 });
  expect(rows.map(({ x1 }) => +x1)).toEqual(near([6, 3, 2, 6, 3, 2]));
});

test("a queue's workers are told the axis", async () => {
  const folder = newFolder();
  const files = { design: join(folder, 'x.npy'), responses: join(folder, 'y.npy'), axis: 0 };
  writeFileSync(files.design, X);
  writeFileSync(files.responses, npy([TIMES, 2], pixelAt(0)));
  expect(await withArrays(files, async (source) => source.files)).toEqual(files);
});

test('shapes that allow a second reading get a warning', async () => {
  const cube = { 'x.npy': X, 'y.npy': npy([TIMES, 2, TIMES], pixelAt(0)) };
  expect((await run(cube, {})).warnings).toMatch(/its last axis was taken for the observations; .* give --axis/);
  expect((await run(cube, { axis: 0 })).warnings).toBe('');
  const twins = { 'x.npy': npy([TIMES, 2], ([t, k]) => t ** (k + 1)), 'y.npy': npy([TIMES, 2], pixelAt(0)) };
  expect((await run(twins, { axis: 0 })).warnings).toMatch(/read as 2 predictors that all problems share/);
  await expect(run(twins, {})).rejects.toThrow(/give --axis 0/);
});

test.each([
  [{}, /with 3 observation\(s\) along axis 2; give --axis 0 if/],
  [{ axis: 3 }, /axis is 3, but .* has 3 dimension\(s\); give one from -3 to 2/],
  [{ axis: 'time' }, /axis must be a whole number/],
  [{ axis: 0, formula: '~ t' }, /formula applies to a table, but .* is an array/],
  [{ axis: 0, out: 'r.xlsx' }, /does not write .xlsx files; end the name in .csv, .tsv, .txt or .npy/],
  [{ axis: 0, out: 'r.csv.gz' }, /does not write .gz files/],
  [{ axis: 0, responses: 'y.tif' }, /y.tif is an image; save the stack as .npy/],
])('a stack with %j is refused, and nothing is written', async (flags, words) => {
  const folder = newFolder();
  const files = { 'x.npy': X, 'y.npy': npy([TIMES, 2, 3], pixelAt(0)), 'y.tif': 'II*\0' };
  await expect(runBatchIn(folder, files, { design: 'x.npy', responses: 'y.npy', ...flags })).rejects.toThrow(words);
  expect(readdirSync(folder).sort()).toEqual(Object.keys(files));
});

test.each([
  ['r.TSV', '\t'],
  ['r.txt', ','],
  ['results', ','],
  ['tau-0.5', ','],
])('--out %s gets text with %j between cells', async (out, delimiter) => {
  const { bytes } = await run({ 'x.npy': X, 'y.npy': npy([TIMES], pixelAt(0)) }, { out });
  expect(String(bytes).split(delimiter, 2)).toEqual(['group', '(Intercept)']);
});

test('the library takes the observations on any axis of a matrix or a tensor', async () => {
  const design = indicesOf([TIMES]).flat();
  const shape = [2, TIMES, 3];
  const tensorOf = (valueAt) => ({
    shape,
    dtype: 'float32',
    data: async () => Float32Array.from(indicesOf(shape), valueAt),
  });
  const weights = tensorOf(([, t]) => Number(t !== 4));
  const maps = await fitBatch({ design, responses: tensorOf(pixelAt(1)), weights }, { axis: 1, method: 'ols' });
  expect([...maps.coefficients.data]).toEqual(near(indicesOf([2, 3]).flatMap(lineOf)));
  const responses = design.map((t) => [0, 1].map((sensor) => pixelAt(0)([t, sensor])));
  const sensors = await fitBatch(
    { design, responses, weights: design.map((t) => Number(t !== 4)) },
    { axis: 0, method: 'ols' },
  );
  expect([...sensors.coefficients.data]).toEqual(near([100, 1, 101, 2]));
  await expect(fitBatch({ design, responses })).rejects.toThrow(/with the option axis/);
  await expect(fitBatch([{ x: design, y: design }], { axis: 0 })).rejects.toThrow(/does not apply to a list/);
});
