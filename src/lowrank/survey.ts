// What is missing from a matrix, and what it must not hold.
import { InputError } from '../core/errors.js';
import type { Floats, Matrix } from '../core/matrix.js';

/** How many values each line has. */
export interface Survey {
  observed: number;
  rows: Int32Array;
  columns: Int32Array;
}

const STRETCH = 1024;

/** Zero times a value is zero unless the value is infinite or NaN. */
function stretchIsFinite(data: Floats, first: number, end: number): boolean {
  let total = 0;
  let i = first;
  // Four at a time, as each sum waits for the last. If they overflow, the caller's own loop decides.
  for (; i + 4 <= end; i += 4) total += 0 * (data[i] + data[i + 1] + (data[i + 2] + data[i + 3]));
  for (; i < end; i++) total += 0 * data[i];
  return total === 0;
}

// In stretches, because short calls reach the optimising compiler sooner than one long loop.
function allFinite(data: Floats): boolean {
  for (let first = 0; first < data.length; first += STRETCH) {
    if (!stretchIsFinite(data, first, Math.min(data.length, first + STRETCH))) return false;
  }
  return true;
}

/** Refuses infinities, and a matrix with no value. */
export function survey({ data, rows, cols }: Matrix): Survey {
  const counts = {
    observed: data.length,
    rows: new Int32Array(rows).fill(cols),
    columns: new Int32Array(cols).fill(rows),
  };
  if (allFinite(data)) return counts;
  for (let row = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++) {
      const value = data[row * cols + col];
      if (Number.isFinite(value)) continue;
      if (!Number.isNaN(value)) {
        throw new InputError(
          `the matrix has an infinite value at row ${row}, column ${col} (counting from 0); use NaN to mark it as missing`,
        );
      }
      counts.observed--;
      counts.rows[row]--;
      counts.columns[col]--;
    }
  }
  if (counts.observed === 0) throw new InputError('every entry of the matrix is missing; give at least one number');
  return counts;
}
