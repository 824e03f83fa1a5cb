import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { measurePeer } from './harness.js';

/** `x` is a matrix, or an array of rows. */
const valuesOf = ({ x, y }) => [x.data ?? Float64Array.from(x.flat()), Float64Array.from(y)];

/**
 * Each problem's `seconds`, `scales` and `coefficients` from `lmrob` or `lmrob.fit`, or undefined if R lacks them. All
 * problems have one size.
 */
export async function runLmrob(scratch, problems, entry) {
  const path = join(scratch, 'problems.bin');
  await writeFile(path, problems.flatMap(valuesOf));
  const [x, y] = valuesOf(problems[0]);
  return measurePeer('lmrob.R', [path, problems.length, y.length, x.length / y.length, entry], 1);
}
