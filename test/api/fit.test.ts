import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { loadTensorflow } from '../../src/platform/tensorflow.js';
import { fit, InputError } from '../../src/index.js';

const X = [1, 2, 3, 4, 5, 6, 7];
const Y = [3, 5, 7, 90, 11, 13, 15];
const LINE = {
  names: ['(Intercept)', 'x1'],
  coefficients: [expect.closeTo(1, 10), expect.closeTo(2, 10)],
  outliers: [3],
};

test.each([
  ['a vector', X],
  ['nested arrays', X.map((value) => [value])],
  ['a flat matrix', { data: Float32Array.from(X), rows: 7, cols: 1 }],
])('x may be %s', async (_, x) => {
  expect(await fit(x, Int32Array.from(Y))).toMatchObject(LINE);
});

test('x and y may be tensors', async () => {
  await loadTensorflow();
  expect(await fit(tf.tensor2d(X, [7, 1]), tf.tensor1d(Y), { backend: 'tensor' })).toMatchObject(LINE);
});

test('names label the columns, and the intercept can be left out', async () => {
  const result = await fit(
    X,
    Y.map((value) => value - 1),
    { intercept: false, names: ['dose'] },
  );
  expect(result).toMatchObject({ names: ['dose'], coefficients: [expect.closeTo(2, 10)], outliers: [3] });
});

test.each([
  [
    [
      [1, 2],
      [3, 5],
    ],
    [1, 2],
    {},
    /fewer rows than coefficients: 2 row\(s\), for 3.*add rows/,
  ],
  [[1, NaN], [1, 2], {}, /after dropping 1 with a missing value/],
  [X, Y.slice(1), {}, /x has 7 rows but y has 6/],
  [X.with(2, Infinity), Y, {}, /x is infinite at row 2/],
  [X, Y.with(1, '5'), {}, /y has '5' at row 1/],
  [X, { tau: 1 }, {}, /y must be an array/],
  [X.map(() => 0), Y, { intercept: false }, /nothing to fit/],
  [X, Y.with(1, 1e300), { method: 'ols' }, /too far from the others for least squares/],
  [X, Y, { tau: 0 }, /tau must be auto or paper or a positive number/],
  [X, Y, { method: 'mm' }, /method must be acls, ols, huber or lts/],
  [X, Y, { names: ['a', 'b'] }, /names must be an array of 1 string/],
  [X, Y, { cap: 1 }, /unknown option 'cap'/],
])('bad input %# is refused', async (x, y, options, message) => {
  const error = await fit(x, y, options).catch((reason) => reason);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('an option that has no effect gets a warning', async () => {
  const { warnings } = await fit(X, Y, { method: 'ols', tau: 1, solver: 'descent', timeLimit: 5 });
  expect(warnings).toEqual(
    [/tau has no effect/, /solver has no effect/, /time limit applies/].map((words) => expect.stringMatching(words)),
  );
});

test('a level of 0.05 gets a warning that suggests 0.95', async () => {
  expect((await fit(X, Y, { level: 0.05 })).warnings).toEqual([expect.stringMatching(/you may mean 0.95$/)]);
});
