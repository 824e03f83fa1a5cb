// `capfit fit` where rows differ in their noise, by their weights or by a spread that varies.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { capfit, expectRefusal, ROOT, scratchFolders } from '../support/helpers.js';
import { evenLine, fan, mostlyZeros, tableOf } from '../support/spread.js';

const newFolder = scratchFolders();
const HOUSES = readFileSync(join(ROOT, 'test/fixtures/houses.csv'), 'utf8');
const WEIGHTS = ['w', 1, 2, 0.5, 4, 1, 3, 2, 0, 1.5, 1, 0.25, 2, 'NA', 5, 1, 3];
const housesWith = (weights) =>
  HOUSES.trim()
    .split('\n')
    .map((line, at) => `${line},${weights[at]}\n`)
    .join('');

// From R 4.2.2: summary(lm(price ~ area + site + age, weights = w)).
const LM = {
  coefficients: [0.1409356435249, 1.9909902804123, 20.6924924244317, 12.5105452522572, -0.4977432390536],
  standardErrors: [0.863441755257257, 0.004649307723877, 0.55248136024391, 0.444936356192633, 0.021662395106294],
  pValues: [8.743889519266e-1, 9.901546571172e-19, 2.833773901195e-10, 2.764706009696e-9, 1.365560144689e-8],
};

async function run(table, ...flags) {
  const cwd = newFolder();
  writeFileSync(join(cwd, 'in.csv'), table);
  const { status, stdout, stderr } = await capfit(['fit', 'in.csv', ...flags], { cwd });
  expect(status, stderr).toBe(0);
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return { stdout, stderr, read, json: flags.includes('--json') ? JSON.parse(stdout) : undefined };
}

test("--method ols with weights is R's lm, and the weights are neither response nor predictor", async () => {
  const { json, read } = await run(housesWith(WEIGHTS), '--weights', 'w', '--method', 'ols', '--json', '--out', 'o');
  for (const [field, values] of Object.entries(LM))
    expect(
      json[field].map((value, term) => value / values[term]),
      field,
    ).toEqual(values.map(() => expect.closeTo(1, 8)));
  expect(json).toMatchObject({
    scale: expect.closeTo(0.8763880164521, 10),
    rSquared: expect.closeTo(0.999969845447, 11),
    degreesOfFreedom: 8,
    spread: 'constant',
    outliers: [],
    dropped: [5, 12],
  });
  expect(json).not.toHaveProperty('caps');
  const idle = parse(read('o'), { columns: true, cast: true })[7];
  expect(idle).toMatchObject({ fitted: expect.closeTo(216.1634157167, 8), outlier: 0 });
  expect(idle).not.toHaveProperty('cap');
});

test("the summary has lm's weighted residuals and R², and counts the rows of weight 0", async () => {
  const { stdout } = await run(housesWith(WEIGHTS), '--weights', '5', '--method', 'ols');
  expect(stdout).toMatch(/Weighted residuals:\n.*\n *-1\.22 +-0\.1504 +0\.08905 +0\.3688 +1\.471\n/);
  expect(stdout).toContain('Weights: w; 1 row of weight 0 took no part\n');
  expect(stdout).toContain('R-squared: 1\nNo cap: all 13 rows count in full\n');
});

test.each([
  [HOUSES, [], 0.999946178883],
  [HOUSES, ['--method', 'ols'], 0.1680972661054],
  [housesWith(WEIGHTS), ['--method', 'ols', '--weights', 'w', '--x', 'area,age', '--no-intercept'], 0.999497277362],
])("rSquared is that of R's lm on the inliers, case %#", async (table, flags, expected) => {
  expect((await run(table, ...flags, '--json')).json.rSquared).toBeCloseTo(expected, 10);
});

test("the report's least squares has the weights too", async () => {
  const { read } = await run(housesWith(WEIGHTS), '--weights', 'w', '--report', 'page.html');
  expect(read('page.html')).toContain('<td>20.6925</td>\n<td>0.5525</td></tr>');
});

test.each([
  [WEIGHTS.with(3, -1), /column "w" holds "-1" on line 4; a weight must be finite and not negative/],
  [WEIGHTS.with(2, 'Inf'), /column "w" holds "Inf" on line 3; a weight must be finite/],
  [WEIGHTS.with(2, 'heavy'), /column "w" holds "heavy" on line 3, which is not a number/],
  [WEIGHTS.map((cell, at) => (at ? 0 : cell)), /column "w" has no weight above 0/],
  [WEIGHTS.with(0, 'mass'), /--weights names "w", which is not a column/],
])('bad weights %# are refused', async (weights, words) => {
  const path = join(newFolder(), 'in.csv');
  writeFileSync(path, housesWith(weights));
  await expectRefusal(['fit', path, '--weights', 'w'], words);
});

test('where the spread varies, the summary, the rows, the page and the model tell of the caps', async () => {
  const { stdout, read } = await run(tableOf(fan()), '--out', 'o', '--report', 'r', '--save', 's');
  const rows = parse(read('o'), { columns: true, cast: true });
  expect(Object.keys(rows[0])).toEqual(['row', 'line', 'observed', 'fitted', 'residual', 'outlier', 'cap']);
  expect(rows.filter(({ residual, cap, outlier }) => outlier !== Number(Math.abs(residual) > cap))).toEqual([]);
  const [least, most] = [Math.min, Math.max].map((pick) => pick(...rows.map(({ cap }) => cap)));
  const range = [least, most].map((cap) => Number(cap.toPrecision(4)));
  expect(stdout).toMatch(/^The spread varies/m);
  expect(stdout).toContain(`Each row has its own cap, from ${range[0]} to ${range[1]}`);
  expect(read('r')).toContain(`own cap: ±${range[0]} to ±${range[1]}`);
  expect(read('r')).not.toContain('NaN');
  const { tau, spread } = JSON.parse(read('s'));
  expect(tau * Math.exp(spread.highest)).toBeCloseTo(most, 8);
});

test.each([
  ['even noise', evenLine, []],
  ['--spread constant', fan, ['--spread', 'constant']],
  ['a given tau', fan, ['--tau', '5']],
])('%s keeps one cap, and the released columns', async (_, make, flags) => {
  const { json, read } = await run(tableOf(make()), ...flags, '--json', '--out', 'o', '--save', 's');
  expect(json.spread).toBe('constant');
  expect(json.warnings.join()).not.toMatch(/predict|no effect/);
  expect(read('o')).toMatch(/^row,line,observed,fitted,residual,outlier\n/);
  expect(JSON.parse(read('s')).tau).toBe(json.tau);
});

test.each([
  [evenLine, ['--spread', 'constant', '--method', 'ols'], /spread has no effect on the method ols/],
  [evenLine, ['--spread', 'auto', '--tau', '3'], /spread has no effect unless tau is auto/],
  [evenLine, ['--spread', 'auto', '--method', 'huber'], /spread has no effect on the method huber/],
  [evenLine, ['--spread', 'auto', '--solver', 'hybrid'], /spread has no effect with the solver hybrid/],
  [mostlyZeros, [], /210 of 300 rows are tied at one value of the response.*; model the tied rows apart/],
])('doubt %# gets a warning', async (make, flags, words) => {
  const { json, stderr } = await run(tableOf(make()), ...flags, '--json');
  expect(json.warnings).toContainEqual(expect.stringMatching(words));
  expect(stderr).toMatch(words);
});
