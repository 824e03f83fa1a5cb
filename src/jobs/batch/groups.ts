// A long table as a source of chunks.
import type { BatchSource } from '../../batch/chunk.js';
import type { Floats } from '../../core/matrix.js';
import { quoted } from '../../io/table/cells.js';
import type { TableRegression } from '../../io/table/design.js';
import type { Groups } from '../../io/table/groups.js';
import { precisionOf } from '../regression/observations.js';

/** Copies a column's values at the listed rows, to every `stride`-th place from `start` on. */
function gather(column: Float64Array, rows: Int32Array, into: Floats, start = 0, stride = 1): void {
  for (let i = 0; i < rows.length; i++) into[start + i * stride] = column[rows[i]];
}

export function groupSource(
  { names, starts, rows }: Groups,
  { predictors, response, weights }: TableRegression,
): BatchSource {
  const cols = predictors.length;
  return {
    problems: names.length,
    cols,
    shared: false,
    single: false,
    weighted: weights !== undefined,
    nameOf: (problem) => quoted(names[problem]),
    rowsOf: (problem) => starts[problem + 1] - starts[problem],
    fill: (chunk, first) => {
      const own = rows.subarray(starts[first], starts[first] + chunk.shape.rows);
      gather(response, own, chunk.responses);
      predictors.forEach((column, col) => gather(column, own, chunk.design, col, cols));
      if (weights) gather(weights, own, chunk.weights);
      chunk.precisions.fill(precisionOf(false));
    },
  };
}
