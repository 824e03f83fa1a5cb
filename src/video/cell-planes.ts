// Planes of cells with no padding, as the host's own loops take them.
import type { Grid } from '../backend/video.js';

/** The planes of a picture of cells, without their padding. */
export function unpadded(cells: Uint8Array, { columns, width }: Grid): Uint8Array {
  const values = new Uint8Array((cells.length / width) * columns);
  for (let row = 0, at = 0; row < cells.length; row += width) {
    for (let x = 0; x < columns; x++) values[at++] = cells[row + x];
  }
  return values;
}

/** Writes a plane with no padding into one that has it. */
export function pad(out: Uint8Array, values: Uint8Array, { columns, rows, width }: Grid, padding: number): void {
  out.fill(padding);
  for (let y = 0; y < rows; y++) out.set(values.subarray(y * columns, (y + 1) * columns), y * width);
}

/** The means over squares of 2 × reach + 1 cells, as far as those lie on the grid. */
export function boxMeans(plane: Uint8Array | Float32Array, { columns, rows }: Grid, reach: number): Float32Array {
  const pitch = columns + 1;
  const sums = new Float64Array(pitch * (rows + 1));
  for (let y = 0; y < rows; y++) {
    for (let x = 0, row = 0; x < columns; x++) {
      row += plane[y * columns + x];
      sums[(y + 1) * pitch + x + 1] = sums[y * pitch + x + 1] + row;
    }
  }
  const means = new Float32Array(columns * rows);
  for (let y = 0, at = 0; y < rows; y++) {
    const top = Math.max(0, y - reach);
    const bottom = Math.min(rows, y + reach + 1);
    for (let x = 0; x < columns; x++) {
      const left = Math.max(0, x - reach);
      const right = Math.min(columns, x + reach + 1);
      const band = sums[bottom * pitch + right] - sums[bottom * pitch + left];
      const above = sums[top * pitch + right] - sums[top * pitch + left];
      means[at++] = (band - above) / ((bottom - top) * (right - left));
    }
  }
  return means;
}

/** The largest of each cell and its eight neighbours. */
export function dilated(plane: Float32Array, { columns }: Grid): Float32Array {
  const [across, out] = [plane.slice(), new Float32Array(plane.length)];
  for (let row = 0; row < plane.length; row += columns) {
    for (let at = row + 1; at < row + columns; at++) {
      across[at] = Math.max(across[at], plane[at - 1]);
      across[at - 1] = Math.max(across[at - 1], plane[at]);
    }
  }
  out.set(across);
  for (let at = columns; at < plane.length; at++) {
    out[at] = Math.max(out[at], across[at - columns]);
    out[at - columns] = Math.max(out[at - columns], across[at]);
  }
  return out;
}
