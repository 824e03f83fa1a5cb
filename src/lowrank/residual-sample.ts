// The residuals of a sample of the entries, for the warnings that the outliers alone cannot give.
import type { Matrix } from '../core/matrix.js';
import { seededRandom, spreadIndices } from '../core/random.js';
import type { Reconstruction } from './write-parts.js';

/** One column's entries in the sampled rows, without the missing ones. Both are absolute, and in the matrix's units. */
export interface ColumnSample {
  col: number;
  values: Float64Array;
  residuals: Float64Array;
}

const MOST_ENTRIES = 200_000;
const MOST_ROWS = 200;
const MOST_COLUMNS = 20_000;

/** Call it before the sparse part overwrites the matrix. */
export function sampleResiduals(
  { data, rows, cols }: Matrix,
  { center, units, scores, components }: Reconstruction,
): ColumnSample[] {
  const random = seededRandom(0);
  const sampledColumns = spreadIndices(cols, MOST_COLUMNS, random);
  const sampledRows = spreadIndices(
    rows,
    Math.min(MOST_ROWS, Math.floor(MOST_ENTRIES / sampledColumns.length)),
    random,
  );
  return Array.from(sampledColumns, (col) => {
    const observed = sampledRows.filter((row) => !Number.isNaN(data[row * cols + col]));
    const residuals = Float64Array.from(observed, (row) => {
      let fitted = 0;
      for (let k = 0; k < scores.rows; k++) fitted += scores.data[k * rows + row] * components.data[k * cols + col];
      return Math.abs(data[row * cols + col] - center[col] - units[col] * fitted);
    });
    return { col, values: Float64Array.from(observed, (row) => Math.abs(data[row * cols + col])), residuals };
  });
}
