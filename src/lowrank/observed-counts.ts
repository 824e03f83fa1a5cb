// Counts a matrix's entries that are not missing, and refuses infinite ones.
import { InputError } from '../core/errors.js';
import type { Floats, Matrix } from '../core/matrix.js';

/** In the whole matrix, in each row, and in each column. */
export interface ObservedCounts {
  total: number;
  rows: Int32Array;
  columns: Int32Array;
}

const BLOCK_ENTRIES = 1024;

/** Zero times a value is zero unless the value is infinite or NaN. */
function blockIsFinite(data: Floats, first: number, end: number): boolean {
  let total = 0;
  let i = first;
  // Four at a time, as each sum waits for the last. If they overflow, the caller's own loop decides.
  for (; i + 4 <= end; i += 4) total += 0 * (data[i] + data[i + 1] + (data[i + 2] + data[i + 3]));
  for (; i < end; i++) total += 0 * data[i];
  return total === 0;
}

// In blocks, because short calls reach the optimising compiler sooner than one long loop.
function allFinite(data: Floats): boolean {
  for (let first = 0; first < data.length; first += BLOCK_ENTRIES) {
    if (!blockIsFinite(data, first, Math.min(data.length, first + BLOCK_ENTRIES))) return false;
  }
  return true;
}

/** Refuses infinities, and a matrix with no value. */
export function countObserved({ data, rows, cols }: Matrix): ObservedCounts {
  const counts = {
    total: data.length,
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
      counts.total--;
      counts.rows[row]--;
      counts.columns[col]--;
    }
  }
  if (counts.total === 0) throw new InputError('every entry of the matrix is missing; give at least one number');
  return counts;
}
