import type { Matrix } from '../core/matrix.js';

/** NaN is passed over, and a column with nothing else gets 0. Meant for few rows. */
export function columnMedians({ data, rows, cols }: Matrix): Float32Array {
  const medians = new Float32Array(cols);
  const column = new Float32Array(rows);
  for (let col = 0; col < cols; col++) {
    let count = 0;
    for (let row = 0; row < rows; row++) {
      const value = data[row * cols + col];
      if (!Number.isNaN(value)) column[count++] = value;
    }
    if (count > 0) medians[col] = column.subarray(0, count).sort()[count >> 1];
  }
  return medians;
}
