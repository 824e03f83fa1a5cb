import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { OPENERS, WORKLOAD } from '../support/backends.js';
import { largestDifference } from '../support/helpers.js';
import * as reference from '../support/reference.js';

// Lines, entries and rank: around the vector, padding, bit-word and register-tile sizes.
const SHAPES = [
  [1, 1, 0],
  [1, 9, 1],
  [3, 15, 2],
  [5, 16, 0],
  [17, 33, 3],
  [4, 64, 4],
  [31, 65, 5],
  [7, 129, 6],
  [19, 203, 11],
  [3, 500, 17],
  [301, 257, 7],
];

describe.each(Object.keys(OPENERS))('%s', (name) => {
  let backend, random;
  beforeEach(async () => {
    backend = await OPENERS[name]();
    random = makeRandom(7);
  });
  afterEach(() => backend.close());

  // On a coarse grid, residuals are exact in float32, so no entry can fall on the other side of a cap.
  const coarse = () => Math.round(random.normal() * 16) / 16 + 0;
  const table = (rows, cols, value = coarse) => Array.from({ length: rows }, () => Array.from({ length: cols }, value));
  const upload = (rows, cols = rows[0].length) =>
    backend.upload({ data: Float64Array.from(rows.flat()), rows: rows.length, cols });
  const valuesOf = async (matrix) => [...(await backend.download(matrix))];
  const expectClose = (actual, expected, tolerance) => {
    const size = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-30);
    expect(largestDifference(actual, expected)).toBeLessThanOrEqual(tolerance * size);
  };

  function problem(lines, entries, rank, outliers = 0.15) {
    const [basis, weights] = [table(rank, entries), table(rank, lines)];
    const damage = () => (random.uniform() < 0.05 ? NaN : coarse() * (random.uniform() < outliers ? 16 : 0.5));
    const data = reference.product(weights, basis, lines, entries).map((row) => row.map((value) => value + damage()));
    return {
      host: { data, basis, weights },
      device: { data: upload(data), basis: upload(basis, entries), weights: upload(weights, lines) },
    };
  }

  async function expectStep({ host, device }, rule) {
    const summary = await backend.regress(device, { ...rule, gains: rule.gains && upload([rule.gains]) });
    const expected = reference.regress(host, rule);
    const field = (key) => expected.map((line) => line[key]);
    for (const key of ['observed', 'inliers', 'nearOutliers', 'spread'])
      expect([...summary[key]], key).toEqual(field(key));
    expectClose(summary.squares, field('squares'), 1e-5);
    expectClose(summary.fall, field('fall'), 2e-4);
    expectClose(await valuesOf(device.weights), reference.transpose(field('weights')).flat(), 2e-4);
  }

  describe.each(SHAPES)('%i × %i at rank %i', (lines, entries, rank) => {
    test('moving values loses none', async () => {
      const [top, bottom] = [table(lines, entries), table(rank, entries)];
      const matrix = upload(top);
      expect(await valuesOf(backend.transpose(matrix))).toEqual(reference.transpose(top).flat());
      expect(await valuesOf(backend.stack(matrix, upload(bottom, entries)))).toEqual([...top, ...bottom].flat());
      expect(await valuesOf(backend.pickRows(matrix, [lines - 1, 0, 0]))).toEqual(
        [top[lines - 1], top[0], top[0]].flat(),
      );
    });

    test('products match float64', async () => {
      const [weights, basis, [gains]] = [
        table(rank, lines, random.normal),
        table(rank, entries, random.normal),
        table(1, entries),
      ];
      const [left, right] = [upload(weights, lines), upload(basis, entries)];
      const whole = reference.product(weights, basis, lines, entries);
      expectClose(await valuesOf(backend.product(left, right)), whole.flat(), 1e-6);
      expectClose(await valuesOf(backend.product(left, right, lines - 1, 1)), whole[lines - 1], 1e-6);
      expectClose((await backend.gram(right)).data, reference.gram(basis).flat(), 1e-5);
      const scaled = basis.map((row) => row.map((value, j) => value * gains[j]));
      expectClose((await backend.gram(right, upload([gains]))).data, reference.gram(scaled).flat(), 1e-5);
    });

    test.each([
      ['a fixed cap', { cap: 2 }],
      ['no cap', { cap: Infinity }],
      ["each line's own cap", { cap: 0.75, share: 0.35, widening: 5 }],
      ['a frozen weight', { cap: 2, frozen: 1 }],
      ['every weight frozen', { cap: 1, share: 1, frozen: rank }],
    ])('regress with %s is least squares on the inliers', (_, rule) => expectStep(problem(lines, entries, rank), rule));

    test('regress multiplies residuals by their gains before it caps them', () => {
      const gains = Array.from({ length: entries }, (_, j) => [1, 0.5, 2, 1, 1, 0.25, NaN][j % 7]);
      return expectStep(problem(lines, entries, rank), { cap: 1, share: 0.5, widening: 4, gains });
    });

    test('project matches float64', async () => {
      const { host, device } = problem(lines, entries, rank);
      const lineScales = Array.from({ length: lines }, (_, i) => [2, 0.25, 4, Infinity][i % 4]);
      const entryScales = Array.from({ length: entries }, (_, j) => [1, 2][j % 2]);
      const probes = table(6, entries, random.normal);
      const rule = { cap: 1, lineScales: upload([lineScales]), entryScales: upload([entryScales]) };
      const { products, squares } = await backend.project(device, rule, upload(probes));
      const expected = reference.project(host, { cap: 1, lineScales, entryScales }, probes);
      expectClose(await valuesOf(products), expected.products.flat(), 1e-5);
      expectClose(squares, expected.squares, 1e-5);
    });
  });

  test('regress holds when most entries are outliers', () => expectStep(problem(9, 301, 4, 0.8), { cap: 1 }));

  test('regress holds when an outlier carries nearly all of a component', () => {
    const { host, device } = problem(5, 80, 2);
    host.basis[1][3] = 4096;
    for (const row of host.data) row[3] = 1e9;
    return expectStep({ host, device: { ...device, data: upload(host.data), basis: upload(host.basis) } }, { cap: 2 });
  });

  test('a line with no inlier keeps its weights', async () => {
    const lines = {
      data: upload([
        [NaN, NaN, NaN],
        [50, 60, 70],
      ]),
      basis: upload([[1, 2, 3]]),
      weights: upload([[4, 5]]),
    };
    const { inliers, spread } = await backend.regress(lines, { cap: 1, share: 0.5 });
    expect([[...inliers], [...spread], await valuesOf(lines.weights)]).toEqual([
      [0, 0],
      [0, 50],
      [4, 5],
    ]);
  });

  test('a step that would overflow is not taken', async () => {
    const lines = {
      data: upload([
        [1e12, 1e12],
        [1, 1],
      ]),
      basis: upload([[1e-9, 1e-9]]),
      weights: upload([[3, 0]]),
    };
    await backend.regress(lines, { cap: Infinity });
    expect(await valuesOf(lines.weights)).toEqual([3, expect.closeTo(1e9, -5)]);
  });

  test('the spread of a line too long for 16-bit counters is right', async () => {
    const cols = 600_001;
    const data = backend.upload({ data: new Uint8Array(cols).map((_, j) => j % 201), rows: 1, cols });
    const { spread } = await backend.regress(
      { data, basis: upload([], cols), weights: upload([], 1) },
      { cap: 0, share: 0.5 },
    );
    expect([...spread]).toEqual([100]);
  });

  test('upload scales each type, limits finite values, and keeps the others', async () => {
    const send = (data, gain) => valuesOf(backend.upload({ data, rows: 1, cols: data.length }, gain));
    expect(await send(Uint8Array.of(9, 0, 1, 128, 255, 7).subarray(1), 0.5)).toEqual([0, 0.5, 64, 127.5, 3.5]);
    expect(await send(Float32Array.of(3, -1e30, NaN), 2)).toEqual([6, Math.fround(-1e14), NaN]);
    expect(await send(Float64Array.of(2 ** -600, 1e300, -Infinity), 2 ** 601)).toEqual([
      2,
      Math.fround(1e14),
      -Infinity,
    ]);
  });

  test('result buffers are zeroed and have the sizes asked for', async () => {
    const buffers = await backend.resultBuffers();
    expect(buffers.map((buffer) => buffer.byteLength)).toEqual(WORKLOAD.resultBytes);
    expect(buffers.some((buffer) => new Uint8Array(buffer).some(Boolean))).toBe(false);
  });
});
