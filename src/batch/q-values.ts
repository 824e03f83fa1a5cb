// Benjamini and Hochberg's adjusted p-values, as R's p.adjust(p, "BH") gives them.
import type { Matrix } from '../core/matrix.js';

/** The first place in a sorted array at which `value` stands. */
function placeOf(sorted: Float64Array, value: number): number {
  let low = 0;
  for (let high = sorted.length - 1; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Replaces each column of p-values with its q-values. NaN is no test: it stays, and is not counted. */
export function adjustPValues({ data, rows, cols }: Matrix<Float64Array>): void {
  const column = new Float64Array(rows);
  const adjusted = new Float64Array(rows);
  for (let col = 0; col < cols; col++) {
    let tests = 0;
    for (let at = col; at < data.length; at += cols) if (!Number.isNaN(data[at])) column[tests++] = data[at];
    // Sorting bare numbers and looking each up again is quicker than sorting their indices.
    const sorted = column.subarray(0, tests).sort();
    for (let rank = tests, least = 1; rank > 0; rank--) {
      least = Math.min(least, (tests / rank) * sorted[rank - 1]);
      adjusted[rank - 1] = least;
    }
    for (let at = col; at < data.length; at += cols)
      if (!Number.isNaN(data[at])) data[at] = adjusted[placeOf(sorted, data[at])];
  }
}
