// Filters on one plane of values, `width` to a row.

/** The mean of the square around each value. Beyond the border the last values are repeated. */
export function boxMean(plane: Float32Array, width: number, radius: number): Float32Array {
  const height = plane.length / width;
  const out = new Float32Array(plane.length);
  const columns = new Float64Array(width);
  const rowAt = (y: number): number => Math.min(height - 1, Math.max(0, y)) * width;
  const share = 1 / (2 * radius + 1) ** 2;
  for (let y = -radius - 1; y < radius; y++)
    for (let x = 0, row = rowAt(y); x < width; x++) columns[x] += plane[row + x];
  for (let y = 0; y < height; y++) {
    const [entering, leaving] = [rowAt(y + radius), rowAt(y - radius - 1)];
    for (let x = 0; x < width; x++) columns[x] += plane[entering + x] - plane[leaving + x];
    let total = 0;
    for (let x = -radius - 1; x < radius; x++) total += columns[Math.min(width - 1, Math.max(0, x))];
    for (let x = 0; x < width; x++) {
      total += columns[Math.min(width - 1, x + radius)] - columns[Math.max(0, x - radius - 1)];
      out[y * width + x] = total * share;
    }
  }
  return out;
}

/** Fills the missing values of a plane from ever coarser means of the others, so that a hole of any size starts smooth. */
export function fillSmoothly(plane: Float32Array, missing: Uint8Array, width: number): void {
  const height = plane.length / width;
  const [columns, rows] = [Math.ceil(width / 2), Math.ceil(height / 2)];
  if (plane.length === 1 || missing.every((gap) => gap === 0)) return;
  const means = new Float32Array(columns * rows);
  const counts = new Uint8Array(columns * rows);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      if (missing[at]) continue;
      const cell = (y >> 1) * columns + (x >> 1);
      means[cell] += (plane[at] - means[cell]) / ++counts[cell];
    }
  }
  fillSmoothly(
    means,
    counts.map((count) => Number(count === 0)),
    columns,
  );
  for (let y = 0, at = 0; y < height; y++) {
    const near = (y >> 1) * columns;
    const far = Math.min(rows - 1, Math.max(0, (y >> 1) + (y & 1 ? 1 : -1))) * columns;
    for (let x = 0; x < width; x++, at++) {
      if (!missing[at]) continue;
      const beside = Math.min(columns - 1, Math.max(0, (x >> 1) + (x & 1 ? 1 : -1)));
      plane[at] =
        (9 * means[near + (x >> 1)] + 3 * (means[near + beside] + means[far + (x >> 1)]) + means[far + beside]) / 16;
    }
  }
}
