import { makeRandom } from './random.js';

/**
 * A product of standard normal factors, with damage. Returns the float32 `matrix`, the float64 `truth`, and `shifted`,
 * which is 1 where an entry was made an outlier.
 *
 *   outliers     share of entries shifted by a uniform amount within ± `size`
 *   badRows      share of rows in which every entry is shifted
 *   noise        standard deviation of the noise on all entries
 *   missing      share of entries set to NaN
 *   decay        each component's size over that of the one before
 *   unevenness   standard deviation of the logarithm of each row's and each column's size
 *   offset       added to every entry, which makes the rank one higher
 */
export function lowRankMatrix({ rows, cols, rank, seed = 0, decay = 1, unevenness = 0, offset = 0, ...damage }) {
  const { outliers = 0, size = 50, badRows = 0, noise = 0, missing = 0 } = damage;
  const { uniform, normal } = makeRandom(seed);
  const factor = (lines, ratio) =>
    Array.from({ length: lines }, () => {
      const lineSize = Math.exp(unevenness * normal());
      return Float64Array.from({ length: rank }, (_, k) => lineSize * ratio ** k * normal());
    });
  const [left, right] = [factor(rows, decay), factor(cols, 1)];

  const data = new Float32Array(rows * cols);
  const truth = new Float64Array(rows * cols);
  const shifted = new Uint8Array(rows * cols);
  for (let row = 0, at = 0; row < rows; row++) {
    const bad = uniform() < badRows;
    for (let col = 0; col < cols; col++, at++) {
      let value = offset;
      for (let k = 0; k < rank; k++) value += left[row][k] * right[col][k];
      truth[at] = value;
      shifted[at] = bad || uniform() < outliers;
      if (shifted[at]) value += size * (2 * uniform() - 1);
      if (noise) value += noise * normal();
      data[at] = missing && uniform() < missing ? NaN : value;
    }
  }
  return { matrix: { data, rows, cols }, truth, shifted };
}

/** ‖estimate − truth‖ / ‖truth‖, over the entries that `counts` accepts. */
export function relativeError(estimate, truth, counts = () => true) {
  let error = 0;
  let size = 0;
  for (let at = 0; at < truth.length; at++) {
    if (!counts(at)) continue;
    error += (estimate[at] - truth[at]) ** 2;
    size += truth[at] ** 2;
  }
  return Math.sqrt(error / size);
}
