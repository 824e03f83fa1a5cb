import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lowRankMatrix } from '../../data-scripts/low-rank-matrix.js';
import { ALCOHOL_ROWS, flaggedRows } from '../../data-scripts/matrix-scores.js';
import { makeRandom } from '../../data-scripts/random.js';
import { startRun, withBackend } from '../../src/jobs/options.js';
import { firstIndices } from '../../src/core/matrix.js';
import { decompose } from '../../src/index.js';
import { columnMedians } from '../../src/lowrank/column-medians.js';
import { fitRows } from '../../src/lowrank/fit-rows.js';
import { isOutlyingRow, weightsByRow } from '../../src/lowrank/row-limits.js';
import { BACKENDS } from '../support/helpers.js';
import { dataPath, readRealMatrix } from '../support/real-data.js';

const [ROWS, COLS] = [200, 30];

/** Rank 3. The first `count` rows vary `spread` times as much, around a point off the model or `inside` it. */
function withGroup({ count, far = 1, spread = 0.1, inside = false, noise = 0.1, missing = 0, seed = 0 }) {
  const { normal, uniform } = makeRandom(seed);
  const components = firstIndices(4).map(() => firstIndices(COLS).map(normal));
  const data = firstIndices(ROWS).flatMap((row) => {
    const scores = [...firstIndices(3).map(() => normal() * (row < count ? spread : 1)), 0];
    if (row < count) scores[inside ? 0 : 3] += far;
    const entry = (col) => scores.reduce((total, score, k) => total + score * components[k][col], 5 + noise * normal());
    return firstIndices(COLS).map((col) => (uniform() < missing ? NaN : entry(col)));
  });
  return { data: Float64Array.from(data), rows: ROWS, cols: COLS };
}

const flagged = async (matrix, options) => flaggedRows((await decompose(matrix, { cap: 'row', ...options })).outliers);

function fitDirectly(matrix, request) {
  return withBackend({}, { values: matrix.data.length }, async (backend) => {
    const byRow = backend.upload(matrix);
    const fit = await fitRows(backend, { byRow, byColumn: backend.transpose(byRow) }, request, startRun({}));
    const left = { data: await backend.download(fit.model.left), rows: fit.model.rank, cols: matrix.rows };
    return { ...fit, weights: weightsByRow(left) };
  });
}

test.each([
  ['a tight group', {}],
  ['a tight group with no noise', { noise: 0 }],
  ['a tight group with missing entries', { missing: 0.1 }],
  ['a shifted group', { far: 3, spread: 1 }],
  ['a group far out along a true component', { far: 12, inside: true }],
])('%s is flagged, at the true rank and above it', async (_, group) => {
  for (const [seed, count] of [10, 30, 60].entries()) {
    for (const rank of ['auto', 3, 4, 6]) {
      expect(await flagged(withGroup({ ...group, count, seed }), { rank })).toEqual(firstIndices(count));
    }
  }
});

test.each(BACKENDS)('on %s, a group wins no component', async (backend) => {
  const result = await decompose(withGroup({ count: 40 }), { cap: 'row', backend });
  expect([result.rank, flaggedRows(result.outliers)]).toEqual([3, firstIndices(40)]);
});

test('clean rows are not flagged at any rank', async () => {
  for (const rank of ['auto', 1, 3, 8]) expect(await flagged(withGroup({ count: 0 }), { rank })).toEqual([]);
});

test('half of the rows are a second mode, not a group of outliers', async () => {
  expect(await flagged(withGroup({ count: ROWS / 2, far: 1000, spread: 1 }))).toEqual([]);
});

test('a given cap puts no limit on the scores', async () => {
  expect(await flagged(withGroup({ count: 30, far: 12, inside: true }), { rank: 3, tau: 2 })).toEqual([]);
});

test('rare values in columns of zeros do not make a quarter of the rows outliers', async () => {
  const { matrix } = lowRankMatrix({ rows: 400, cols: 24, rank: 16, decay: 0.9 });
  const { uniform } = makeRandom(1);
  matrix.data.forEach((_, at) => {
    if (at % 24 >= 16) matrix.data[at] = uniform() < 0.04 ? 0.3 : 0;
  });
  expect((await flagged(matrix)).length).toBeLessThan(20);
});

test.each(['auto', 2, Infinity])('with the cap %s, the limits as JSON give the same verdicts', async (tau) => {
  const matrix = withGroup({ count: 20, far: 12, inside: true });
  matrix.data[50 * COLS] += 100;
  matrix.data.fill(NaN, 60 * COLS, 61 * COLS);
  const { limits, distances, weights, outlying } = await fitDirectly(matrix, { rank: 3, tau });
  const stored = JSON.parse(JSON.stringify(limits));
  expect(stored).toEqual(limits);
  const verdicts = weights.map((own, row) => Number(isOutlyingRow(distances[row], own, stored)));
  expect(verdicts).toEqual([...outlying]);
  const expected = { auto: [...firstIndices(20), 50], 2: [50], Infinity: [] }[tau];
  expect(firstIndices(ROWS).filter((row) => outlying[row])).toEqual(expected);
});

test('rounding is not flagged in a centred matrix whose entries are mostly 0', async () => {
  const matrix = withGroup({ count: 10, noise: 0 });
  const medians = columnMedians(matrix);
  matrix.data = matrix.data.map((value, at) => (at % COLS < 10 ? value - medians[at % COLS] : 0));
  const { outlying, model } = await fitDirectly(matrix, { rank: 'auto', tau: 'auto' });
  expect([model.rank - 1, firstIndices(ROWS).filter((row) => outlying[row])]).toEqual([3, firstIndices(10)]);
});

test('a matrix of zeros has no outlier and a positive cap', async () => {
  const { outlying, tau } = await fitDirectly(
    { data: new Float32Array(40), rows: 10, cols: 4 },
    { rank: 2, tau: 'auto' },
  );
  expect(outlying).not.toContain(1);
  expect(tau).toBeGreaterThan(0);
});

describe.skipIf(!process.env.CAPFIT_DATA)('real matrices (need CAPFIT_DATA)', () => {
  test.each(['auto', 1, 2, 3, 4])(
    "at rank %s, octane's alcohol rows are flagged, and at most two more",
    async (rank) => {
      const rows = await flagged(await readRealMatrix('octane'), { rank });
      expect(rows).toEqual(expect.arrayContaining(ALCOHOL_ROWS));
      expect(rows.length).toBeLessThanOrEqual(ALCOHOL_ROWS.length + 2);
    },
  );

  test.each(['auto', 1, 2, 3])("at rank %s, hbk's 14 leverage points are flagged", async (rank) => {
    const lines = readFileSync(dataPath('classic/hbk.csv'), 'utf8').trim().split('\n');
    const predictors = lines.slice(1).map((line) => line.split(',').slice(0, 3).map(Number));
    expect(await flagged(predictors, { rank })).toEqual(firstIndices(14));
  });

  test.each(['elec', 'jasper', 'digits', 'topgear'])(
    'under a twentieth of the rows of %s are flagged',
    async (name) => {
      const matrix = await readRealMatrix(name);
      for (const rank of ['auto', 3]) expect((await flagged(matrix, { rank })).length).toBeLessThan(0.05 * matrix.rows);
    },
  );
});
