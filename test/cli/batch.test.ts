import { closeSync, ftruncateSync, openSync, readdirSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { writeBatch } from '../support/batch-files.js';
import { makeProblems } from '../../data-scripts/batch.js';
import { withArrays } from '../../src/jobs/batch/arrays.js';
import { ChunkStore, fillChunk } from '../../src/batch/chunk.js';
import { fitBatch } from '../../src/index.js';
import { headerOf } from '../../src/io/npy/header.js';
import { readNpy } from '../../src/io/npy/read.js';
import { capfit, expectRefusal, scratchFolders } from '../support/helpers.js';

const newFolder = scratchFolders();
const FIGURES = ['scale', 'tau', 'loss', 'outliers', 'status'];

async function runTable(text, flags, delimiter = ',') {
  const cwd = newFolder();
  writeFileSync(join(cwd, 'in.csv'), text);
  const { status, stdout, stderr } = await capfit(['batch', 'in.csv', ...flags, '--out', 'out.csv', '--json'], { cwd });
  expect(status, stderr).toBe(0);
  return { json: JSON.parse(stdout), stderr, rows: parse(readFileSync(join(cwd, 'out.csv')), { delimiter }) };
}

/** Groups take turns, and group k follows y = k + 2x but for its third row. */
function longTable(names, lineOf = (name, x, y) => `${name},${x},${y}`) {
  return [1, 2, 3, 4, 5, 6]
    .flatMap((x) => names.map((name, k) => `${lineOf(name, x, k + 2 * x + (x === 3 ? 50 : 0))}\n`))
    .join('');
}

test.each([false, true])("arrays give the library's figures as CSV and as .npy, shared: %s", async (shared) => {
  const cwd = newFolder();
  const shape = { problems: 30, rows: 25, cols: 2, share: 0.2, shared };
  const files = await writeBatch(cwd, shape);
  const expected = await fitBatch(makeProblems(shape));
  const { stdout } = await capfit(['batch', ...files, '--out', 'r.csv', '--chunk-size', '7', '--json'], { cwd });
  const names = ['(Intercept)', 'x1', 'x2'];
  expect(JSON.parse(stdout)).toEqual({
    problems: 30,
    failed: 0,
    varyingSpread: expected.varyingSpread,
    names,
    backend: 'simd',
    warnings: [],
    seconds: expect.any(Number),
  });
  const rowOf = (i) => [
    i,
    ...expected.coefficients.data.subarray(3 * i, 3 * i + 3),
    ...FIGURES.map((name) => expected[name][i]),
  ];
  expect(parse(readFileSync(join(cwd, 'r.csv')), { cast: true })).toEqual([
    ['group', ...names, ...FIGURES],
    ...expected.status.map((_, i) => rowOf(i)),
  ]);
  expect((await capfit(['batch', ...files, '--out', 'r.npy', '--chunk-size', '7'], { cwd })).stdout).toMatch(
    /^fitted 30 of 30/,
  );
  expect(await readNpy(join(cwd, 'r.npy'))).toEqual(expected.coefficients);
});

test('categories that name each row of a group get a warning', async () => {
  const cwd = newFolder();
  const rows = ['a', 'b'].flatMap((group) =>
    [1, 2, 3, 4].map((quarter) => `${group},Q${quarter} 2020,${quarter ** 2}\n`),
  );
  writeFileSync(join(cwd, 'long.csv'), `g,when,y\n${rows.join('')}`);
  const { stderr } = await capfit(['batch', 'long.csv', '--group', 'g', '--out', 'o.csv'], { cwd });
  expect(stderr).toMatch(/"when" has 4 categories for groups of about 4 rows/);
});

test('groups keep their order and their exact names, and a formula stays text', async () => {
  const names = ['z', '007', '7', 'NA', '=1+1', '@SUM(A1)', '-inf', '-5', '"a, ""b"""', '__proto__', 'é'];
  const { rows, stderr } = await runTable(`id,x,y\n${longTable(names)}`, ['--group', 'id']);
  expect(stderr).toBe('');
  expect(rows.map(([name]) => name)).toEqual([
    'group',
    'z',
    '007',
    '7',
    'NA',
    "'=1+1",
    "'@SUM(A1)",
    "'-inf",
    '-5',
    'a, "b"',
    '__proto__',
    'é',
  ]);
  rows
    .slice(1)
    .forEach((row, k) =>
      expect([+row[1], +row[2], ...row.slice(-2)]).toEqual([
        expect.closeTo(k, 9),
        expect.closeTo(2, 9),
        '1',
        'exact-fit',
      ]),
    );
});

test('there may be more groups than categories, in the last column or in an unnamed first one', async () => {
  const names = Array.from({ length: 1200 }, (_, k) => `g${k}`);
  const last = await runTable(`x,y,id\n${longTable(names, (name, x, y) => `${x},${y},${name}`)}`, [
    '--group',
    'id',
    '--method',
    'ols',
  ]);
  const first = await runTable(`,x,y\n${longTable(names)}`, ['--group', '1', '--method', 'ols']);
  expect(last.rows).toHaveLength(1201);
  expect(first.rows).toEqual(last.rows);
  expect(+last.rows[1200][1] - +last.rows[1][1]).toBeCloseTo(1199, 8);
});

test('names that differ in case or in the form of an accent get a warning', async () => {
  for (const names of [
    ['North', 'NORTH'],
    ['é', 'e\u0301'],
  ]) {
    const { json, stderr } = await runTable(`id,x,y\n${longTable(names)}`, ['--group', 'id']);
    expect(json).toMatchObject({ problems: 2, response: 'y' });
    expect(stderr).toMatch(/as two groups; if they are one, spell them alike/);
  }
});

test('a bad group has a status and empty cells, and dropped rows are reported', async () => {
  const text = `id;x;y\n${longTable(['a'], (...cells) => `${cells.join(';')},5`)}few;1;2\n;1;2\nwild;1;Inf\nwild;2;3\nwild;3;4\na;7;NA\n`;
  const { rows, json, stderr } = await runTable(text, ['--group', 'id'], ';');
  expect(json).toMatchObject({ problems: 3, failed: 2 });
  expect(rows[1][1]).toMatch(/^0,(5|49999)/);
  expect(rows.slice(2).map((row) => row.join('|'))).toEqual(['few|||||||too-few-rows', 'wild|||||||infinite-value']);
  expect(stderr).toMatch(
    /dropped 2 rows with a missing value: lines 9, 13\n.*1 problem\(s\) have the status too-few-rows/,
  );
});

test('a text predictor becomes indicators, and one that a group lacks is aliased there', async () => {
  const lines = ['a', 'b'].flatMap((id) =>
    [0, 1, 2, 3, 4, 5, 6, 7].map(
      (i) => `${id},${id === 'a' && i % 2 ? 'on' : 'off'},${i},${i + (id === 'a' && i % 2 ? 4 : 0)}\n`,
    ),
  );
  const { rows, stderr } = await runTable(`id,lamp,tau,y\n${lines.join('')}`, ['--group', 'id']);
  expect(rows[0].slice(0, 4)).toEqual(['group', '(Intercept)', 'lampon', 'tau']);
  expect([+rows[1][2], rows[2][2], rows[2].at(-1)]).toEqual([expect.closeTo(4, 9), '', 'aliased']);
  expect(stderr).toMatch(/two columns named tau/);
});

test('problems are read from beyond 4 GiB', async () => {
  const folder = newFolder();
  const files = { design: join(folder, 'x.npy'), responses: join(folder, 'y.npy') };
  const problems = 200_000_000;
  const last = Float64Array.of(1, 2, 3);
  // The files are sparse, so they take no room.
  for (const [path, header] of [
    [files.design, headerOf('<f8', problems, 3, 1)],
    [files.responses, headerOf('<f8', problems, 3)],
  ]) {
    const file = openSync(path, 'w');
    writeSync(file, header);
    ftruncateSync(file, header.length + 24 * problems);
    writeSync(file, last, 0, 24, header.length + 24 * (problems - 1));
    closeSync(file);
  }
  const chunk = new ChunkStore().take({ problems: 2, rows: 6, cols: 1, shared: false, single: false });
  await withArrays(files, async (source) => fillChunk(chunk, source, problems - 2));
  expect([...chunk.design, ...chunk.responses]).toEqual([0, 0, 0, 1, 2, 3, 0, 0, 0, 1, 2, 3]);
});

test.each([
  ['', /give a table and --group, or --design and --responses/],
  ['t.csv', /give a table and --group/],
  ['--design x.npy', /give a table and --group/],
  ['t.csv --group id --design x.npy --responses y.npy', /give a table and --group/],
  ['--design x.npy --responses y.npy --y 2', /--y applies to a table/],
  ['t.csv --group site', /--group names "site", which is not a column of t.csv; its columns are "id", "x", "y"/],
  ['t.csv --group id --x id', /--x names "id", which holds the groups/],
  ['t.csv --group id --method median', /--method must be acls, ols, huber or lts/],
  ['t.csv --group id --chunk-size 0', /--chunk-size must be a whole number/],
  ['--design y.npy --responses x.npy', /x.npy has the shape \(4, 6, 2\), .*; give --axis 0 if/],
  ['--design 5.npy --responses y.npy', /the design must be \(6, p\) if it is shared, and else \(4, 6, p\)/],
  ['--design cut.npy --responses y.npy', /cut.npy is truncated/],
  ['--design t.npy --responses y.npy', /t.npy is not a .npy file/],
  ['t.csv --group id --axis 0', /--axis applies to --responses/],
  ['t.csv --group id --out r.json', /--out names r.json, but this command does not write .json files/],
  ['--design none.npy --responses y.npy', /cannot read none.npy/],
  ['--design x.npy --responses y.npy --out y.npy', /would overwrite the input/],
  ['t.csv --group id --out t.csv', /would overwrite the input/],
])('batch %s is refused, and nothing is written', async (args, words) => {
  const cwd = newFolder();
  await writeBatch(cwd, { problems: 4, rows: 6, cols: 2 });
  writeFileSync(join(cwd, 'cut.npy'), readFileSync(join(cwd, 'x.npy')).subarray(0, -8));
  writeFileSync(join(cwd, '5.npy'), Buffer.concat([headerOf('<f8', 5), Buffer.alloc(40)]));
  for (const name of ['t.csv', 't.npy']) writeFileSync(join(cwd, name), `id,x,y\n${longTable(['a'])}`);
  const out = args.includes('--out') ? [] : ['--out', 'r.csv'];
  await expectRefusal(['batch', ...out, ...args.split(' ').filter(Boolean)], words, { cwd });
  expect(readdirSync(cwd).sort()).toEqual(['5.npy', 'cut.npy', 't.csv', 't.npy', 'x.npy', 'y.npy']);
});
