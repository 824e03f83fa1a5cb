// The problem in hand, and the layout of its values. All are float64. A row or a vector is followed by a 0, so loops
// take two values at a time, and has room for a multiple of eight. A table or a square is such lines, a pitch apart.

export let rows: i32 = 0;
export let terms: i32 = 0;
/** Bytes in a line of a table and of a square, and from one such line to the next. */
export let rowBytes: usize = 0;
export let vectorBytes: usize = 0;
export let rowPitch: usize = 0;
export let vectorPitch: usize = 0;
/** All bits are set for each row or term that the problem has. */
export let rowMask: usize = 0;
export let vectorMask: usize = 0;
/** About 0.618 of the rows, and no common factor with them: so it steps through all rows in a scattered order. */
export let rowStep: i32 = 1;

let next: usize = 0;

export function reserve(bytes: usize): usize {
  next += bytes;
  return next - bytes;
}

/** An odd number of cache lines, so that the lines of a table fall into different cache sets. */
function pitchFor(values: i32): usize {
  return ((<usize>((values + 8) >> 3)) | 1) * 64;
}

export function startLayout(base: usize, mostRows: i32, termCount: i32): void {
  next = base;
  rows = 0;
  terms = termCount;
  vectorBytes = <usize>terms * 8;
  rowPitch = pitchFor(mostRows);
  vectorPitch = pitchFor(terms);
  rowMask = reserve(rowPitch);
  vectorMask = reserve(vectorPitch);
}

function commonFactor(a: i32, b: i32): i32 {
  return b == 0 ? a : commonFactor(b, a % b);
}

export function resize(count: i32): void {
  if (count == rows) return;
  rows = count;
  rowBytes = <usize>rows * 8;
  memory.fill(rowMask, 255, rowBytes);
  store<f64>(rowMask + rowBytes, 0);
  memory.fill(vectorMask, 255, vectorBytes);
  store<f64>(vectorMask + vectorBytes, 0);
  rowStep = max(1, <i32>(0.618 * rows));
  while (commonFactor(rows, rowStep) > 1) rowStep--;
}
