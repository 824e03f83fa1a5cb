import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fitFiles } from '../../../src/cli/batch-files.js';
import { fitTable } from '../../../src/cli/fit-table.js';
import { fit } from '../../../src/index.js';
import { scratchFolders } from '../../support/helpers.js';
import { noisyLine } from '../../support/spread.js';

const newFolder = scratchFolders();
const { x, y: sales } = noisyLine(() => 0.2, 40);
const count = x.map((_, row) => row + 1);
const codes = x.map((_, row) => 1000 + ((row * 17) % 41));

function save(columns) {
  const path = join(newFolder(), 'in.csv');
  const rows = x.map((_, row) => Object.values(columns).map((values) => values[row]));
  writeFileSync(path, [Object.keys(columns), ...rows].join('\n'));
  return path;
}

const warningsFor = async (columns, flags = {}) => (await fitTable(save(columns), flags, {})).warnings;

test.each([
  [{ 'Customer ID': codes, x, sales }, {}, /"Customer ID" looks like IDs, but was taken as a predictor/],
  [{ userId: codes, x, sales }, { formula: 'sales ~ .' }, /"userId" looks like IDs/],
  [{ X: count, price: x, sales }, {}, /"X" looks like row numbers, but was taken as a predictor/],
  [{ x, sales, id: codes }, {}, /"id" looks like IDs, but was taken as the response.*--y/],
  [{ x, sales }, { y: 'sales', weights: 'sales' }, /the weights are the response/],
  [{ x, sales }, { formula: 'log(sales) ~ x + sales' }, /"sales" is both a predictor and the response/],
  [{ x, copy: sales, sales }, {}, /"copy" is both a predictor and the response/],
])('mistaken columns %# get a warning', async (columns, flags, words) => {
  expect(await warningsFor(columns, flags)).toContainEqual(expect.stringMatching(words));
});

test.each([
  ['an ID that the user names', { id: count, x, sales }, { x: 'id,x' }],
  ['an ID in a formula', { id: count, x, sales }, { formula: 'sales ~ ID + x' }],
  ['a count of weeks', { week: count, x, sales }, {}],
  ['a name that only ends in id', { paid: codes, x, sales }, {}],
  ['a change from a baseline', { x, sales }, { formula: 'I(sales - x) ~ x' }],
])('%s gets no warning', async (_, columns, flags) => {
  expect(await warningsFor(columns, flags)).toEqual([]);
});

test('the library warns of weights that equal y', async () => {
  expect((await fit(x, sales, { weights: sales })).warnings).toEqual([expect.stringMatching(/^the weights are the/)]);
});

test('a batch warns of an ID among the predictors, and of groups that name the rows', async () => {
  const path = save({ shop: count.map((row) => row % 2), id: codes, x, sales });
  const warningsBy = async (group) => (await fitFiles(path, { group, out: `${path}.csv` }, { threads: 1 })).warnings;
  expect(await warningsBy('shop')).toContainEqual(expect.stringMatching(/"id" looks like IDs/));
  expect(await warningsBy('id')).toContainEqual(expect.stringMatching(/groups of "id" have one row.*give --group/));
});
