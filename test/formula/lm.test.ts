// The figures are R 4.2's, written by test/fixtures/lm/make.R.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { fitColumns } from '../../src/jobs/regression/fit-columns.js';
import { precisionOf } from '../../src/jobs/regression/observations.js';
import { predict } from '../../src/index.js';
import { chooseRegression } from '../../src/io/table/design.js';
import { readTable } from '../../src/io/table/read-table.js';
import { ROOT } from '../support/helpers.js';

const [TABLE, FIGURES] = ['table.csv', 'figures.json'].map((name) => join(ROOT, 'test/fixtures/lm', name));
const table = await readTable(TABLE, {});
const firstRows = parse(readFileSync(TABLE), { columns: true, cast: true }).slice(0, 3);

const near = (values) =>
  values.map((value) => (value === null ? null : expect.closeTo(value, 7 - Math.log10(Math.abs(value)))));
const orNull = (values) => values.map((value) => (Number.isNaN(value) ? null : value));

test.each(JSON.parse(readFileSync(FIGURES, 'utf8')))('$formula has the figures of lm', async (r) => {
  const columns = chooseRegression(table, { formula: r.formula, weights: r.weighted ? 'w' : undefined }, true);
  const { result } = await fitColumns({ ...columns, precision: precisionOf(false) }, { method: 'ols', level: 0.9 });
  expect(result.names).toEqual(r.names);
  expect(result.coefficients).toEqual(near(r.coefficients));
  expect(result.intervals.flatMap((pair) => pair ?? [null, null])).toEqual(near(r.intervals));
  expect(result.rSquared).toBeCloseTo(r.rSquared, 9);
  const model = JSON.parse(JSON.stringify(result.model));
  for (const interval of ['confidence', 'prediction']) {
    const { predictions, lower, upper } = await predict(model, firstRows, { interval, level: 0.9 });
    expect(orNull([...predictions, ...lower, ...upper])).toEqual(near(r[interval]));
  }
});
