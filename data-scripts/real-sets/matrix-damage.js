// Seeded damage for the real matrices.
import { columnDeviations } from '../matrix-scores.js';
import { makeRandom } from '../random.js';

const SHIFTED = 0.07;
const HIDDEN = 0.1;
const DAYS_WITH_OUTAGE = 0.1;

/** A copy with 7% of the entries shifted up or down by 3 to 10 of their column's standard deviations, and 10% hidden. */
export function shiftAndHide(matrix) {
  const { uniform } = makeRandom(0);
  const deviations = columnDeviations(matrix);
  const data = matrix.data.map((value, at) => {
    const [draw, deviation] = [uniform(), deviations[at % matrix.cols]];
    // An error is scored in its column's deviations, so a constant column cannot be scored.
    if (deviation === 0 || draw >= HIDDEN + SHIFTED) return value;
    if (draw < HIDDEN) return NaN;
    return value + (uniform() < 0.5 ? -1 : 1) * (3 + 7 * uniform()) * deviation;
  });
  return { ...matrix, data };
}

/** A copy of a matrix of days by half hours, in which a tenth of the days lack 6 to 12 hours on end. */
export function withOutages({ data, rows, cols }) {
  const { uniform } = makeRandom(0);
  const gappy = data.slice();
  for (let row = 0; row < rows; row++) {
    if (uniform() >= DAYS_WITH_OUTAGE) continue;
    const length = 12 + Math.floor(13 * uniform());
    const start = row * cols + Math.floor((cols - length + 1) * uniform());
    gappy.fill(NaN, start, start + length);
  }
  return { data: gappy, rows, cols };
}
