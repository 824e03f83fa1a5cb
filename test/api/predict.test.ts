import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { loadTensorflow } from '../../src/platform/tensorflow.js';
import { fit, InputError, predict } from '../../src/index.js';
import { ROOT } from '../support/helpers.js';

const HOUSES = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/model-v1.json'), 'utf8'));
const X = [1, 2, 3, 4, 5, 6, 7, 8].map((a) => [a, (a * a) % 5]);
const Y = X.map(([a, b], row) => 1 + 2 * a - b + (row === 3 ? 50 : 0));
const NOISY = Y.map((value, row) => value + 0.1 * Math.sin(row * row));
const { model } = await fit(X, Y, { names: ['a', 'b'] });
const near = (values) => values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, 8)));

test.each([
  [
    'rows',
    [
      [10, 1],
      [null, 2],
    ],
  ],
  ['a matrix', { data: Float32Array.of(10, 1, NaN, 2), rows: 2, cols: 2 }],
  ['objects', [{ b: 1, a: 10, note: 'x' }, { b: 2 }]],
  ['columns', { b: Int32Array.of(1, 2), a: [10, NaN] }],
])('new rows may be %s', async (_, x) => {
  const { predictions, dropped } = await predict(model, x);
  expect([[...predictions], dropped]).toEqual([near([20, NaN]), [1]]);
});

test('new rows may be a tensor, a vector or dates', async () => {
  await loadTensorflow();
  expect([...(await predict(model, tf.tensor2d([[10, 1]]))).predictions]).toEqual(near([20]));
  const line = (await fit([1, 2, 3, 4], [2, 4, 6, 8])).model;
  expect([...(await predict(line, [5, new Date('1970-01-11')])).predictions]).toEqual(near([10, 20]));
});

test.each([
  ['a capped fit', NOISY, {}],
  ['an exact fit', Y, {}],
  ['weights', NOISY, { weights: [1, 2, 3, 4, 0, 6, 7, 8] }],
  ['least squares with no intercept', NOISY, { method: 'ols', intercept: false }],
  ['a formula', NOISY, { formula: 'log(z) ~ x2 + I(x1 > 4)' }],
  ['two columns of one name', NOISY, { names: ['y', 'y'] }],
])('the model of %s survives JSON, and gives its fitted values again', async (_, y, options) => {
  const result = await fit(X, y, options);
  const stored = JSON.parse(JSON.stringify(result.model));
  expect(stored).toStrictEqual(result.model);
  expect([...(await predict(stored, X)).predictions]).toEqual(near([...result.fitted]));
});

test('a version 1 model predicts, and a row of an unseen category is passed over', async () => {
  const { predictions, dropped, warnings } = await predict(HOUSES, [
    [100, 'Bern', 10],
    [1, 'Basel', 1],
  ]);
  // From R 4.2.2: predict.lm.
  expect([[...predictions], dropped]).toEqual([near([194.330060261, NaN]), [1]]);
  expect(warnings).toEqual([expect.stringMatching(/"Basel", so there is no prediction for row 1$/)]);
});

test('only the rows that break an aliased column get a warning', async () => {
  const x = X.map(([a]) => [a % 2, a % 4 === 1 ? 1 : 0, 1000 + 3 * (a % 2)]);
  const aliased = (await fit(x, NOISY, { formula: 'y ~ factor(x1) * factor(x2) + x3', method: 'ols' })).model;
  expect((await predict(aliased, x)).warnings).toEqual([]);
  const { warnings } = await predict(aliased, [
    [1, 1, 1003],
    [0, 1, 1000],
    [0, 0, 1001],
  ]);
  expect(warnings).toEqual([expect.stringMatching(/a guess for rows 1, 2:/)]);
});

test('a lone predictor is x in a formula, and a date may be ISO text', async () => {
  const square = (await fit([1, 2, 3, 4, 5], [1, 4, 9, 16, 25], { formula: 'y ~ poly(x, 2)' })).model;
  expect([...(await predict(square, ['1970-01-07'])).predictions]).toEqual(near([36]));
});

test('a row of weight 4 has half the noise, and a weighted model warns of rows without weights', async () => {
  const weighted = (await fit(X, NOISY, { weights: X.map(() => 2) })).model;
  const margin = async (options) => {
    const { upper, predictions, warnings } = await predict(weighted, [[4, 2]], options);
    return { square: (upper[0] - predictions[0]) ** 2, warnings };
  };
  const [ofFit, light, heavy] = await Promise.all(
    [{ interval: 'confidence' }, { interval: 'prediction' }, { interval: 'prediction', weights: [4] }].map(margin),
  );
  expect((light.square - ofFit.square) / (heavy.square - ofFit.square)).toBeCloseTo(4, 0);
  expect([light.warnings, heavy.warnings]).toEqual([[expect.stringMatching(/taken to have the weight 1/)], []]);
});

test.each([
  [() => predict({}, X), /not a capfit regression model/],
  [() => predict({ ...model, version: 3 }, X), /version 3.*upgrade capfit/],
  [() => predict({ ...model, formula: 'y ~ c' }, X), /damaged "formula"/],
  [() => predict({ ...model, covariance: { ...model.covariance, centres: [0] } }, X), /damaged "covariance"/],
  [() => predict(model, [1, 2]), /1 column\(s\) but the model has 2: a, b/],
  [() => predict(model, [[1, 2], [3]]), /row 1 of x/],
  [() => predict(model, [['1', 2]]), /'1' at row 0 of 'a'/],
  [() => predict(model, [{ a: 1 }]), /no column 'b'/],
  [() => predict(model, { a: 1, b: 2 }), /an array with an object for each row/],
  [() => predict(model, X, { interval: 'prediction', level: 95 }), /level must be a share between 0 and 1/],
  [() => predict(HOUSES, [[1, 'Bern', 1]], { interval: 'confidence' }), /version 1; fit and save it again/],
  [() => fit(X, Y, { formula: 'x1 ~ x2' }), /one name for y/],
  [() => fit(X, Y, { formula: 'y ~ x3' }), /names 'x3', which is not among the names of x: x1, x2/],
])('bad input %# is refused', async (call, message) => {
  await expect(call()).rejects.toThrow(message);
  await expect(call()).rejects.toBeInstanceOf(InputError);
});
