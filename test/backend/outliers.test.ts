import { afterAll, describe, expect, test } from 'vitest';
import { makeRandom } from '../../data-scripts/random.js';
import { findOutliersPlainly } from '../../src/backend/outliers.js';
import { OPENERS } from '../support/backends.js';

const simd = await OPENERS.simd();
afterAll(() => simd.close());

function outcomeOf(find, Values, rowCaps, values, { fitted, caps, gains, marks, overwrites }) {
  const [rows, cols] = [rowCaps.length, caps.length];
  const given = Values.from(values);
  const out = {
    sparse: overwrites ? given : new Values(rows * cols),
    flags: Uint8Array.from(marks),
    rowOutliers: new Int32Array(rows),
    rowDistances: new Float64Array(rows),
    columnOutliers: new Int32Array(cols).fill(10),
  };
  const levels = {
    caps: Float64Array.from(caps),
    gains: Float64Array.from(gains),
    rowCaps: Float64Array.from(rowCaps),
  };
  find({ values: given, fitted: Values.from(fitted), isMarked: marks.includes(1), ...levels, ...out });
  return Object.fromEntries(Object.entries(out).map(([name, array]) => [name, [...array]]));
}

const FINDERS = { simd: (block) => simd.findOutliers(block), 'the plain form': findOutliersPlainly };

describe.each([Float32Array, Float64Array])('on a $name', (Values) => {
  test.each(Object.keys(FINDERS))('%s finds the outliers of a worked case', (name) => {
    const rest = { fitted: Array(9).fill(1), caps: [1, 2, 3], gains: [1, 1, 0.5], marks: [0, 0, 0, 1, 0, 0, 0, 0, 0] };
    expect(outcomeOf(FINDERS[name], Values, [1, Infinity, -1], [3, 3, -3, 4, NaN, 9, NaN, 1, NaN], rest)).toEqual({
      sparse: [2, 0, -4, 3, 0, 0, 0, 0, 0],
      flags: [1, 0, 1, 1, 0, 0, 0, 1, 0],
      rowOutliers: [2, 1, 1],
      rowDistances: [2, Math.sqrt(12.5), 0],
      columnOutliers: [12, 11, 11],
    });
  });

  test.each([1, 2, 3, 4, 5, 6, 7, 37])('rows of %i leave each other alone', (cols) => {
    const { uniform, normal } = makeRandom(cols);
    const draw = (length, value) => Array.from({ length }, value);
    const values = draw(9 * cols, () => (uniform() < 0.1 ? NaN : normal()));
    const rowCaps = draw(9, () => 0.5 + uniform());
    for (const overwrites of [false, true]) {
      const marks = values.map((value) => Number(overwrites && value > -9 && uniform() < 0.3));
      const rest = {
        fitted: values.map(normal),
        caps: draw(cols, () => 1 + uniform()),
        gains: draw(cols, uniform),
        marks,
        overwrites,
      };
      const [own, expected] = Object.values(FINDERS).map((find) => outcomeOf(find, Values, rowCaps, values, rest));
      const distances = expected.rowDistances.map((distance) =>
        Number.isNaN(distance) ? NaN : expect.closeTo(distance, 12),
      );
      expect(own).toEqual({ ...expected, rowDistances: distances });
    }
  });
});
