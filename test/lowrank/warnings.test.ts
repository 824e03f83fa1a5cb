import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lowRankMatrix } from '../../data-scripts/low-rank-matrix.js';
import { makeRandom } from '../../data-scripts/random.js';
import { decompose } from '../../src/index.js';
import { capfit, scratchFolders } from '../support/helpers.js';
import { columnOf, dense, mapEntries, pca, sliceRows, total } from '../support/matrices.js';

const scratch = scratchFolders();
const SHAPE = { rows: 400, cols: 40, rank: 2, noise: 0.1 };
const percent = (share) => `${Math.round(100 * share)}%`;

function withSpoiltColumn() {
  const { uniform } = makeRandom(1);
  const spoil = (value) => (uniform() < 0.38 ? value + 1e4 * (uniform() - 0.5) : value);
  return mapEntries(lowRankMatrix({ ...SHAPE, noise: 0.4 }).matrix, (value, _, col) =>
    col === 6 ? spoil(value) : value,
  );
}

test.each([
  ['noise', {}, {}],
  ['outliers and gaps', { outliers: 0.1, missing: 0.2 }, {}],
  ['40% outliers and no noise', { outliers: 0.4, noise: 0 }, {}],
  ['outlying rows', { badRows: 0.1 }, { cap: 'row' }],
])('a good fit with %s has no warning, nor have its new rows', async (_, damage, options) => {
  const { matrix } = lowRankMatrix({ ...SHAPE, ...damage });
  const { model, warnings } = await decompose(sliceRows(matrix, 0, 300), options);
  expect([warnings, (await decompose(sliceRows(matrix, 300), { model })).warnings]).toEqual([[], []]);
});

test('a fit that explains little says how little', async () => {
  const { matrix } = lowRankMatrix({ ...SHAPE, rank: 1, noise: 2.5 });
  const { warnings, explained } = await decompose(matrix);
  expect(warnings).toEqual([expect.stringContaining(`explain only ${percent(total(explained))} of the variation`)]);
  expect(Math.abs(total(explained) - pca(matrix, { standardise: true }).shares[0])).toBeLessThan(0.04);
});

test('a column of which much is flagged is named by its place', async () => {
  const { warnings, outliers } = await decompose(withSpoiltColumn());
  const share = total(columnOf(outliers, 6)) / SHAPE.rows;
  expect(warnings).toEqual([expect.stringContaining(`outliers: ${percent(share)} of column 6 (counting from 0);`)]);
});

test('the command names that column by its header', async () => {
  const cwd = scratch();
  const header = Array.from({ length: SHAPE.cols }, (_, col) => `sensor${col}`);
  writeFileSync(join(cwd, 'm.csv'), [header, ...dense(withSpoiltColumn()).to2DArray()].join('\n'));
  const { status, stderr } = await capfit(['decompose', 'm.csv', '--out', 'out'], { cwd });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^warning: .*\d\d% of column "sensor6";.*\n$/)]);
});

test.each([
  ['entry', 'entries', { outliers: 0.35 }],
  ['row', 'rows', { badRows: 0.35 }],
])('under the %s cap, a loose fit that flags a third of the %s says so', async (cap, things, damage) => {
  const { warnings, outlierFraction } = await decompose(lowRankMatrix({ ...SHAPE, noise: 0.5, ...damage }).matrix, {
    cap,
  });
  expect(warnings).toEqual([
    expect.stringMatching(`^${percent(outlierFraction)} of the ${things} are flagged .* may not suit`),
  ]);
});

test.each([
  ['entry', 'every column', () => true],
  ['entry', 'one column', (col) => col === 6],
  ['row', 'every column', () => true],
  ['row', 'one column', (col) => col === 6],
])('under the %s cap, new rows with %s in other units get a warning', async (cap, _, converted) => {
  const { matrix } = lowRankMatrix({ ...SHAPE, offset: 20 });
  const { model } = await decompose(sliceRows(matrix, 0, 300), { cap });
  const fahrenheit = mapEntries(sliceRows(matrix, 300), (value, _, col) => (converted(col) ? 1.8 * value + 32 : value));
  expect((await decompose(fahrenheit, { model })).warnings).toEqual([expect.stringContaining('in the same units')]);
});

test.each([
  ['a thousand times smaller', (matrix) => mapEntries(matrix, (value) => value / 1000), /far smaller/],
  ['reversed', (matrix) => mapEntries(matrix, (_, row, col) => matrix.data[row * 40 + 39 - col]), /far from the model/],
])('new rows that are %s get a warning, though little is flagged', async (_, change, words) => {
  const { matrix } = lowRankMatrix(SHAPE);
  const { model } = await decompose(sliceRows(matrix, 0, 300));
  expect((await decompose(change(sliceRows(matrix, 300)), { model })).warnings).toEqual([expect.stringMatching(words)]);
});

const SMALL = { rows: 120, cols: 12, rank: 2, noise: 0.1 };
const damaged = lowRankMatrix({ ...SMALL, outliers: 0.05 }).matrix;
const badRows = lowRankMatrix({ ...SMALL, badRows: 0.1 }).matrix;
const mixed = mapEntries(damaged, (value, _, col) => (col === 3 ? 1e4 * value : value));
const offset = mapEntries(damaged, (value, _, col) => value + 10 * (col % 3));
/** Its outliers are about as large as a component. */
const subtle = lowRankMatrix({ ...SMALL, rank: 3, outliers: 0.05, size: 4 }).matrix;

test.each([
  [{ tau: 1000 }, /^nothing is flagged, as tau is 1000/, damaged],
  [{ tau: 1000, cap: 'row', rank: 2 }, /^nothing is flagged.*lower it or the rank/, badRows],
  [{ tau: 0.1 }, /flagged.* tau of 0.1 .*raise it/, damaged],
  [{ tau: 1 }, /^column 3 .* no single tau/, mixed],
  [{ cap: 'row' }, /^column 3 .* standardise/, mixed],
  [{ cap: 'row', rank: 12 }, /^at rank 12 .* lower rank/, badRows],
  [{ rank: 1 }, /^the matrix has more components .* hide outliers; raise the rank/, subtle],
  [{ rank: 1, tau: 0.5 }, /^the matrix has more components .* sound ones; raise the rank/, subtle],
  [
    { tau: 30 },
    /^a tau of 30 lets outliers into the fit/,
    lowRankMatrix({ ...SHAPE, rows: 120, outliers: 0.05 }).matrix,
  ],
  [{ tau: 0.01, cap: 'row' }, /of the rows are flagged .* tau of 0.01 may be too small/, badRows],
  [{ cap: 'row' }, /single cells, use the entry cap$/, lowRankMatrix({ ...SHAPE, outliers: 0.1 }).matrix],
  [{ rank: 2 }, /centres count toward the rank.* rank of 3/, offset],
])('%j warns where it does not suit the matrix: %s', async (options, words, matrix) => {
  expect((await decompose(matrix, options)).warnings).toEqual([expect.stringMatching(words)]);
});

test.each([
  [{ tau: 1 }, damaged],
  [{ tau: 0.7 }, lowRankMatrix(SMALL).matrix],
  [{ tau: 1 }, lowRankMatrix({ ...SMALL, noise: 0 }).matrix],
  [{ tau: Infinity, rank: 2 }, mixed],
  [{ tau: 2, cap: 'row' }, badRows],
  [{ rank: 12 }, damaged],
  [{ rank: 3 }, subtle],
  [{ tau: 5 }, damaged],
  [{ rank: 3 }, offset],
])('%j gives no warning where it suits the matrix (%#)', async (options, matrix) => {
  expect((await decompose(matrix, options)).warnings).toEqual([]);
});

test.each([0, 7])('a matrix that is all %i gets no advice on its rank', async (value) => {
  const { warnings } = await decompose(Array.from({ length: 20 }, () => Array(6).fill(value)));
  expect(warnings.filter((warning) => /NaN|rank of/.test(warning))).toEqual([]);
});
