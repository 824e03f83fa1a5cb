// Generated regressions and matrices with gross outliers.
import type { Matrix } from '../core/matrix.js';
import { normalFrom, seededRandom } from '../core/random.js';

const OUTLIER_SHARE = 0.15;
const OUTLIER_SIZE = 30;

/** `problems` regressions on standard normal predictors, whose coefficients are 1, 2, 3 and so on from the intercept. */
export function regressions(problems: number, rows: number, cols: number): Record<'design' | 'responses', Matrix> {
  const random = seededRandom(0);
  const design = new Float64Array(problems * rows * cols).map(() => normalFrom(random));
  const responses = new Float64Array(problems * rows).map((_, row) => {
    const clean = design
      .subarray(row * cols, (row + 1) * cols)
      .reduce((total, value, col) => total + (col + 2) * value, 1);
    return clean + normalFrom(random) + (random() < OUTLIER_SHARE ? OUTLIER_SIZE : 0);
  });
  return {
    design: { data: design, rows: problems * rows, cols },
    responses: { data: responses, rows: problems, cols: rows },
  };
}

export function corruptedMatrix(rows: number, cols: number, rank: number, noise = 0): Matrix {
  const random = seededRandom(0);
  const [left, right] = [rows, cols].map((lines) => new Float32Array(lines * rank).map(() => normalFrom(random)));
  const data = new Float32Array(rows * cols).map((_, at) => {
    let value = random() < OUTLIER_SHARE ? OUTLIER_SIZE * normalFrom(random) : 0;
    for (let k = 0; k < rank; k++) value += left[Math.floor(at / cols) * rank + k] * right[(at % cols) * rank + k];
    return noise > 0 ? value + noise * normalFrom(random) : value;
  });
  return { data, rows, cols };
}
