import { expect, test } from 'vitest';
import { adjustPValues } from '../../src/batch/q-values.js';

const near = (values) => values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, 12)));

test("each column gets R's p.adjust(p, 'BH'), with ties and missing values", () => {
  const columns = [
    [0.01, NaN, 0.04, 0.03, 0.04, 0.5, 0, 1, 0.002],
    [0.9, 0.8, 0.7, 0.6, NaN, NaN, 0.95, 0.2, 0.011],
    Array(9).fill(NaN),
  ];
  const data = Float64Array.from({ length: 27 }, (_, at) => columns[at % 3][Math.floor(at / 3)]);
  adjustPValues({ data, rows: 9, cols: 3 });
  // From R 4.2.2.
  expect([0, 1, 2].map((col) => [...data].filter((_, at) => at % 3 === col))).toEqual([
    near([0.02666666666667, NaN, 0.05333333333333, 0.05333333333333, 0.05333333333333, 0.57142857142857, 0, 1, 0.008]),
    near([0.95, 0.95, 0.95, 0.95, NaN, NaN, 0.95, 0.7, 0.077]),
    columns[2],
  ]);
});
