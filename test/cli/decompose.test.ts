import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lowRankMatrix, relativeError } from '../../data-scripts/low-rank-matrix.js';
import { readNpy } from '../../src/io/npy/read.js';
import { writeNpy } from '../../src/io/npy/write.js';
import { capfit, CLI, expectRefusal, largestDifference, runProgram, scratchFolders } from '../support/helpers.js';

const scratch = scratchFolders();
const TABLE = 'a,b,c,d\n1,2,3,4\n2,,6,8\n3,6,9,12\n4,8,100,16\n5,10,15,20\n';

function workspace(table = TABLE) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'm.csv'), table);
  return cwd;
}

test('.npy in gives .npy of the same type out, and one JSON object', async () => {
  const cwd = scratch();
  const { matrix, truth, shifted } = lowRankMatrix({ rows: 70, cols: 50, rank: 3, outliers: 0.1 });
  await writeNpy(join(cwd, 'm.npy'), matrix);
  const { status, stdout, stderr } = await capfit(
    ['decompose', 'm.npy', '--out', 'out', '--json', '--threads', '2', '--seed', '5'],
    { cwd },
  );
  expect([status, stderr]).toEqual([0, '']);
  const number = expect.any(Number);
  expect(JSON.parse(stdout)).toEqual({
    ...{
      backend: 'simd',
      seconds: number,
      rows: 70,
      cols: 50,
      rank: 3,
      tau: number,
      scale: number,
      iterations: number,
    },
    ...{ status: 'converged', outlierFraction: shifted.filter(Boolean).length / 3500, warnings: [] },
    ...{ center: Array(50).fill(number), scales: Array(50).fill(number), explained: Array(3).fill(number) },
  });
  const [lowRank, sparse, outliers] = await Promise.all(
    ['low-rank', 'sparse', 'outliers'].map((name) => readNpy(join(cwd, 'out', `${name}.npy`))),
  );
  expect(lowRank.data).toBeInstanceOf(Float32Array);
  expect(relativeError(lowRank.data, truth)).toBeLessThan(1e-5);
  expect(
    relativeError(
      lowRank.data.map((value, at) => value + sparse.data[at]),
      matrix.data,
    ),
  ).toBeLessThan(1e-6);
  expect([...outliers.data]).toEqual([...shifted]);
});

test('CSV in gives CSV out, with its header and the gap filled', async () => {
  const cwd = workspace();
  expect(await capfit(['decompose', 'm.csv', '--out', '.', '--quiet'], { cwd })).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
  expect(readFileSync(join(cwd, 'outliers.csv'), 'utf8')).toBe(
    'a,b,c,d\n0,0,0,0\n0,0,0,0\n0,0,0,0\n0,0,1,0\n0,0,0,0\n',
  );
  const second = readFileSync(join(cwd, 'low-rank.csv'), 'utf8').split('\n')[2];
  expect(largestDifference(second.split(',').map(Number), [2, 4, 6, 8])).toBeLessThan(1e-4);
});

test.each([
  [TABLE, ['absent.csv'], /cannot read absent.csv: there is no such file/],
  [TABLE, ['.'], /it is a folder/],
  ['', ['m.csv'], /m.csv is empty/],
  ['1,2\n3\n', ['m.csv'], /line 2 has 1 cell/],
  ['1,2\n3,Infinity\n', ['m.csv'], /infinite/],
  [TABLE, ['m.csv', '--rank', '300'], /^error: --rank must be auto or a whole number from 1 to 4 .*; got 300/],
  [TABLE, ['m.csv', '--tau', '-1'], /--tau must be/],
  [TABLE, ['m.csv', '--threads', 'many'], /--threads must be .*; got 'many'/],
  [TABLE, ['m.csv', '--backend', 'cuda'], /--backend must be auto, simd, tensor or webgpu/],
  [TABLE, ['m.csv', '--frobnicate'], /unknown option/],
])('bad input %# exits 2 and writes nothing', async (table, args, words) => {
  const cwd = workspace(table);
  await expectRefusal(['decompose', ...args, '--out', 'out', '--json'], words, { cwd });
  expect(readdirSync(cwd)).toEqual(['m.csv']);
});

test('an output that cannot be written exits 2', async () => {
  const cwd = workspace();
  await expectRefusal(['decompose', 'm.csv', '--out', 'm.csv/out'], /cannot write m.csv\/out/, { cwd });
  await expectRefusal(['decompose', 'm.csv'], /--out/, { cwd });
});

test.runIf(existsSync('/usr/bin/prlimit'))('a write that fails part-way exits 2 and leaves nothing', async () => {
  const cwd = scratch();
  await writeNpy(join(cwd, 'm.npy'), lowRankMatrix({ rows: 70, cols: 50, rank: 3 }).matrix);
  const args = ['--fsize=5000', process.execPath, CLI, 'decompose', 'm.npy', '--out', 'out'];
  expect(await runProgram('/usr/bin/prlimit', args, { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cannot write out/),
  });
  expect(readdirSync(cwd)).toEqual(['m.npy']);
});

test("an array's results that stay beside a table's are named", async () => {
  const cwd = workspace();
  await writeNpy(join(cwd, 'm.npy'), lowRankMatrix({ rows: 30, cols: 20, rank: 1 }).matrix);
  const run = async (name) => (await capfit(['decompose', name, '--out', 'out'], { cwd })).stderr;
  expect([await run('m.npy'), await run('m.npy')]).toEqual(['', '']);
  expect(await run('m.csv')).toMatch(
    /out still holds low-rank.npy, sparse.npy, outliers.npy, components.npy, scores.npy from/,
  );
});
