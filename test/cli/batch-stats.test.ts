// `capfit batch` with weights and statistics, and what it says of doubtful problems.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { makeProblems, stackProblems } from '../../data-scripts/batch.js';
import { fitBatch } from '../../src/index.js';
import { headerOf } from '../../src/io/npy/header.js';
import { writeBatch } from '../support/batch-files.js';
import { capfit, expectRefusal, scratchFolders } from '../support/helpers.js';
import { crossingLines, evenLine, fan, mostlyZeros } from '../support/spread.js';

const newFolder = scratchFolders();

const GROUPS = [0, 1, 2, 3].flatMap((k) =>
  [1, 2, 3, 4, 5, 6, 7, 8].map((x) => `g${k},${x},${(k * x) / 4 + ((x * x * (k + 3)) % 7)},${(x + k) % 4}\n`),
);
const TABLE = `id,x,y,w\nlone,1,1,1\n${GROUPS.join('')}`;
// From R 4.2.2: summary(lm(y ~ x, weights = w)) for each group, and p.adjust(p, "BH") over the groups.
const LM = {
  x: [-0.8048780487805, 0.3833333333333, 0.3962264150943, 0.7256097560976],
  'se:(Intercept)': [1.715680733915, 1.100851942815, 1.72010135312, 2.818379488062],
  'se:x': [0.3551796555905, 0.2402255884233, 0.3463369316185, 0.4906168948754],
  'p:(Intercept)': [0.01518664629494, 0.09634901854174, 0.04978484248499, 0.1884380749948],
  'p:x': [0.08609638215392, 0.1857830293464, 0.3164140804172, 0.2132329385624],
  'q:(Intercept)': [0.06074658517975, 0.12846535805566, 0.09956968496998, 0.18843807499483],
  'q:x': [0.2843105847499, 0.2843105847499, 0.3164140804172, 0.2843105847499],
  rows: [6, 6, 6, 6],
  rSquared: [0.5621370499419, 0.3889705882353, 0.2465408805031, 0.3535212322441],
};
const ON_TABLE = ['batch', 'in.csv', '--group', 'id', '--out', 'out.csv'];

function folderWith(table) {
  const cwd = newFolder();
  writeFileSync(join(cwd, 'in.csv'), table);
  return cwd;
}

function saveArray(path, values, ...shape) {
  writeFileSync(path, Buffer.concat([headerOf('<f8', ...shape), Buffer.from(Float64Array.from(values).buffer)]));
}

test("--stats appends R's figures, leaves a failed problem out of the q-values, and leaves no other file", async () => {
  const cwd = folderWith(TABLE);
  await capfit([...ON_TABLE, '--weights', 'w', '--method', 'ols', '--stats', '--chunk-size', '2'], { cwd });
  const [failed, ...rows] = parse(readFileSync(join(cwd, 'out.csv')), { columns: true });
  expect(Object.keys(failed).join()).toBe(
    'group,(Intercept),x,scale,tau,loss,outliers,status,se:(Intercept),se:x,p:(Intercept),p:x,q:(Intercept),q:x,rows,rSquared',
  );
  expect(failed).toMatchObject({ status: 'too-few-rows', 'p:x': '', 'q:x': '', rSquared: '' });
  for (const [name, values] of Object.entries(LM))
    expect(
      rows.map((row) => Number(row[name])),
      name,
    ).toEqual(values.map((value) => expect.closeTo(value, 10)));
  expect(readdirSync(cwd)).toEqual(['in.csv', 'out.csv']);
});

test.each([[[25]], [[30, 25]]])("a .npy file of weights of the shape %j gives the library's figures", async (size) => {
  const cwd = newFolder();
  const shape = { problems: 30, rows: 25, cols: 2, share: 0.1 };
  const data = Array.from({ length: size.reduce((a, b) => a * b) }, (_, at) => at % 7);
  saveArray(join(cwd, 'w.npy'), data, ...size);
  const flags = ['--weights', 'w.npy', '--stats', '--chunk-size', '7', '--out', 'r.csv'];
  await capfit(['batch', ...(await writeBatch(cwd, shape)), ...flags], { cwd });
  const weights = { data, rows: data.length / 25, cols: 25 };
  const expected = await fitBatch({ ...stackProblems(makeProblems(shape), false), weights }, { stats: true });
  const rows = parse(readFileSync(join(cwd, 'r.csv')), { columns: true, cast: true });
  const fields = { '': 'coefficients', 'se:': 'standardErrors', 'p:': 'pValues', 'q:': 'qValues' };
  for (const [prefix, field] of Object.entries(fields))
    expect(rows.flatMap((row) => expected.names.map((name) => row[prefix + name]))).toEqual([...expected[field].data]);
});

test('bad weights and --stats with a .npy file are refused, and nothing is written', async () => {
  const cwd = folderWith(TABLE.replace('lone,1,1,1', 'lone,1,1,inf'));
  const arrays = ['batch', ...(await writeBatch(cwd, { problems: 4, rows: 5, cols: 1 })), '--chunk-size', '2'];
  saveArray(join(cwd, 'short.npy'), [1, 1], 2);
  saveArray(join(cwd, 'negative.npy'), Array(20).fill(1).with(17, -3), 4, 5);
  const before = readdirSync(cwd);
  for (const [args, words] of [
    [[...ON_TABLE, '--weights', 'w'], /column "w" holds "inf" on line 2; a weight must be finite/],
    [[...ON_TABLE, '--weights', 'id'], /--weights names "id", which holds the groups/],
    [[...arrays, '--weights', 'short.npy', '--out', 'r.csv'], /the weights must be \(5,\) if .* else \(4, 5\)/],
    [[...arrays, '--weights', 'negative.npy', '--stats', '--out', 'r.csv'], /has -3 at row 2 of problem 3/],
    [[...arrays, '--weights', 'short.npy', '--out', 'short.npy'], /would overwrite the input/],
    [[...arrays, '--stats', '--out', 'r.npy'], /--stats adds columns.*give --out a \.csv name/],
  ])
    await expectRefusal(args, words, { cwd });
  expect(readdirSync(cwd)).toEqual(before);
});

test('a missing weight drops its row, and a predictor named like a statistic gets a warning', async () => {
  const cwd = folderWith(TABLE.replace('id,x', 'id,rows').replace('lone,1,1,1', 'g0,1,1,'));
  const { stderr } = await capfit([...ON_TABLE, '--weights', 'w', '--stats'], { cwd });
  expect(stderr).toMatch(/dropped 1 row with a missing value: line 2\n.*two columns named rows/);
});

test('the problems with ties, rivals or a varying spread are counted, and the first are named', async () => {
  const problems = { even: evenLine(), fan: fan(), zeros: mostlyZeros(), cross: crossingLines() };
  const lines = Object.entries(problems).flatMap(([id, { x, y }]) => x.map((value, i) => `${id},${value},${y[i]}\n`));
  const { stdout, stderr } = await capfit(ON_TABLE, { cwd: folderWith(`id,x,y\n${lines.join('')}`) });
  expect(stderr).toMatch(/1 problem\(s\) have most rows tied[^\n]*: "zeros"; /);
  expect(stderr).toMatch(/problem\(s\) have a rival fit[^\n]*"cross"; /);
  expect(stdout).toMatch(/; the spread varied in \d; wrote/);

  const many = await fitBatch([problems.fan, problems.even, ...Array(7).fill(problems.zeros)], { chunkSize: 4 });
  expect(many.warnings).toContainEqual(
    expect.stringMatching(/^7 problem\(s\) have most rows tied.*: 2, 3, 4, 5, 6, …; /),
  );
  const counts = [{}, { spread: 'constant' }].map(
    async (options) => (await fitBatch([problems.fan, problems.even], options)).varyingSpread,
  );
  expect(await Promise.all(counts)).toEqual([1, 0]);
});
