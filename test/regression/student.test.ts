import fc from 'fast-check';
import { expect, test } from 'vitest';
import { studentCutoff, studentTails } from '../../src/regression/student.js';

test.each([
  [0, 3, 1],
  [1e-9, 0.3, 0.999999999541362],
  [0.2, 0.05, 0.961292987491345],
  [0.99, 1, 0.50319906740619],
  [1e9, 1, 6.36619772367581e-10],
  [1.5, 2.5, 0.247836453086296],
  [1.99, 29.3, 0.0559944399904083],
  [2, 61, 0.0499582271666605],
  [9, 7, 4.26570092112432e-5],
  [4, 500, 7.29160694037129e-5],
  [30, 1e4, 2.04432704742573e-189],
  [0.5, 1e12, 0.617075077452084],
  [2.5, 1e7, 0.0124193465365785],
  [4, Infinity, 6.33424836662398e-5],
])("the tails beyond %d on %d degrees of freedom are those of R's pt", (size, freedom, expected) => {
  expect(studentTails(size, freedom) / expected).toBeCloseTo(1, 12);
});

test('the tails on 1 and 2 degrees of freedom have their closed forms', () => {
  const agrees = (logSize) => {
    const size = 10 ** logSize;
    const root = Math.sqrt(2 + size ** 2);
    expect(studentTails(size, 1) / ((2 / Math.PI) * Math.atan(1 / size))).toBeCloseTo(1, 12);
    expect(studentTails(size, 2) / (2 / (root * (root + size)))).toBeCloseTo(1, 12);
  };
  fc.assert(
    fc.property(
      fc.integer({ min: -8000, max: 8000 }).map((step) => step / 1000),
      agrees,
    ),
    { seed: 1 },
  );
});

test('nothing lies beyond infinity, and what is not a number has no tails', () => {
  const cases = [
    [Infinity, 5],
    [NaN, 5],
    [1, NaN],
    [1, 0],
  ];
  expect(cases.map(([size, freedom]) => studentTails(size, freedom))).toEqual([0, NaN, NaN, NaN]);
});

test("the cutoffs are those of R's qt", () => {
  expect(studentCutoff(0.95, 1)).toBeCloseTo(12.7062047361747, 10);
  expect(studentCutoff(0.99, 2.5)).toBeCloseTo(7.163728138949, 10);
  expect(studentCutoff(0.5, 1e6)).toBeCloseTo(0.6744899955311, 8);
});
