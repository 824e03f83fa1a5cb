// Small regressions whose noise or responses call for more than one cap, or for a warning.
import { makeRandom } from '../../data-scripts/random.js';

/** y = 1 + 2x, with noise of deviation `noiseAt(x)` for x from 0 to 4. */
export function noisyLine(noiseAt, rows = 300, seed = 1) {
  const random = makeRandom(seed);
  const x = Array.from({ length: rows }, () => 4 * random.uniform());
  return { x, y: x.map((value) => 1 + 2 * value + noiseAt(value) * random.normal()) };
}

export const evenLine = () => noisyLine(() => 1);

export const fan = () => noisyLine((x) => 0.2 * Math.exp(0.8 * x));

/** Seven responses in ten are 0. */
export function mostlyZeros() {
  const { x, y } = evenLine();
  return { x, y: y.map((value, row) => (row % 10 < 7 ? 0 : 20 + value)) };
}

/** Half of the rows follow one line, and half another that crosses it. */
export function crossingLines() {
  const { x, y } = noisyLine(() => 0.05);
  return { x, y: y.map((value, row) => (row % 2 ? value : 10 - value)) };
}

export const tableOf = ({ x, y }) => `x,y\n${x.map((value, row) => `${value},${y[row]}\n`).join('')}`;
