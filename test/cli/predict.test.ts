import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { capfit, expectRefusal, ROOT, scratchFolders } from '../support/helpers.js';

const newFolder = scratchFolders();
const [HOUSES, VERSION_1] = ['houses.csv', 'model-v1.json'].map((name) => join(ROOT, 'test/fixtures', name));
const MODEL = JSON.parse(readFileSync(VERSION_1, 'utf8'));
const NEW_ROWS = 'age,note,site,area\n10,x,Bern,100\n0,y,Zürich,200\n,z,Bern,50\n';
// From R 4.2.2: predict.lm.
const PREDICTIONS = [expect.closeTo(194.330060261, 8), expect.closeTo(411.571556882, 8), null];

function save(content) {
  const path = join(newFolder(), 'file');
  writeFileSync(path, content);
  return path;
}

const predictJson = async (model, table) => JSON.parse((await capfit(['predict', model, table, '--json'])).stdout);

test('a model of format version 1 predicts, with columns matched by name', async () => {
  expect(await predictJson(VERSION_1, save(NEW_ROWS))).toMatchObject({ predictions: PREDICTIONS, dropped: [2] });
});

test('a model that is saved now does the same, and judges rows that have a response', async () => {
  const model = join(newFolder(), 'model.json');
  await capfit(['fit', HOUSES, '--save', model]);
  expect((await predictJson(model, save(NEW_ROWS))).predictions).toEqual(PREDICTIONS);
  expect(await predictJson(model, HOUSES)).toMatchObject({ outliers: [7], dropped: [5] });
});

test('without --out the rows go to standard output, even with --quiet', async () => {
  const rows = parse((await capfit(['predict', VERSION_1, save(NEW_ROWS), '--quiet'])).stdout, { columns: true });
  expect(rows.map(({ fitted }) => (fitted ? Number(fitted) : null))).toEqual(PREDICTIONS);
});

test('a row of an unseen category gets no prediction and a warning, and the others go on', async () => {
  const { predictions, dropped, warnings } = await predictJson(VERSION_1, save(NEW_ROWS.replace('Zürich', 'Basel')));
  expect([predictions, dropped]).toEqual([
    [PREDICTIONS[0], null, null],
    [1, 2],
  ]);
  expect(warnings).toEqual([
    expect.stringMatching(/"Basel", so there is no prediction for line 3 /),
    expect.stringMatching(/1 row with a missing value: line 4$/),
  ]);
});

test('a saved formula and --interval give the bounds of predict.lm, after the released columns', async () => {
  const [table, figures] = ['table.csv', 'figures.json'].map((name) => join(ROOT, 'test/fixtures/lm', name));
  const { formula, prediction } = JSON.parse(readFileSync(figures, 'utf8')).find(({ weighted }) => weighted);
  const model = join(newFolder(), 'model.json');
  await capfit(['fit', table, '--formula', formula, '--weights', 'w', '--method', 'ols', '--save', model]);
  const { stdout } = await capfit(['predict', model, table, '--interval', 'prediction', '--level', '0.9']);
  expect(stdout).toMatch(/^row,line,observed,fitted,residual,outlier,lower,upper\n/);
  const rows = parse(stdout, { columns: true, cast: true }).slice(0, 3);
  expect(['fitted', 'lower', 'upper'].flatMap((name) => rows.map((row) => row[name]))).toEqual(
    prediction.map((value) => expect.closeTo(value, 8)),
  );
});

// The model has a formula, weights, a varying spread, and dates with the day first.
test('a model of format version 2 gives the predictions, caps and intervals that it gave when it was saved', async () => {
  const [model, rows] = ['model-v2.json', 'model-v2-rows.csv'].map((name) => join(ROOT, 'test/fixtures', name));
  const table = save(
    'Day,depot,load,discount,trips,hours\n02/03/2023,north,"1,200",10%,2,9\n04/01/2023,south,"3,400",0%,1,90\n',
  );
  const { stdout, stderr } = await capfit(['predict', model, table, '--interval', 'prediction']);
  expect(stderr).toBe('');
  const [found, saved] = [stdout, readFileSync(rows)].map((text) => parse(text, { from: 2, cast: true }).flat());
  expect(found).toEqual(saved.map((value) => expect.closeTo(value, 9)));
});

test('a last row with one category and no response is no footnote', async () => {
  const model = save(JSON.stringify({ ...MODEL, predictors: [MODEL.predictors[1]], coefficients: [1, 2, 3] }));
  expect(await predictJson(model, save('site,price\nBern,\nZürich,\n'))).toMatchObject({
    predictions: [1, 4],
    warnings: [],
  });
});

test('a name that promises another format gets a warning, and a temporary name gets none', async () => {
  const stderrFor = async (name) =>
    (await capfit(['predict', VERSION_1, save('area,site,age\n1,Bern,1\n'), '--out', join(newFolder(), name)])).stderr;
  expect(await stderrFor('rows.xlsx')).toMatch(/rows.xlsx holds CSV/);
  expect(await stderrFor('tmp.Kq3xZw81Lp')).toBe('');
});

test.each([
  [{ ...MODEL, version: 3 }, NEW_ROWS, /format version 3.*upgrade capfit/],
  [{ ...MODEL, coefficients: [1] }, NEW_ROWS, /damaged "coefficients"/],
  [[], NEW_ROWS, /not a whole capfit model/],
  [MODEL, NEW_ROWS.replace('area', 'size'), /no column "area"/],
  [{ ...MODEL, predictors: [{ name: 'x' }, { name: 'X' }], coefficients: [1, 2, 3] }, 'x\n1\n', /no column "X"/],
])('bad input %# is refused', async (model, table, message) => {
  await expectRefusal(['predict', save(JSON.stringify(model)), save(table)], message);
});

test('the model is an input too', async () => {
  const model = save(JSON.stringify(MODEL));
  await expectRefusal(['predict', model, HOUSES, '--out', model], /overwrite the input/);
});
