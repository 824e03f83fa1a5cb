// Regression in plain float64, written from its definitions. A problem is { design, y }, by rows.
import { inverse, Matrix, solve } from 'ml-matrix';

const dot = (a, b) => a.reduce((total, value, index) => total + value * b[index], 0);
const rowsWhere = (values, test) => [...values.keys()].filter((row) => test(values[row], row));

export const residualsOf = ({ design, y }, coefficients) => design.map((row, i) => y[i] - dot(row, coefficients));

export const cappedSquares = (residuals, cap) => residuals.reduce((total, r) => total + Math.min(r * r, cap * cap), 0);

/** By the singular value decomposition. */
export function leastSquares({ design, y }, rows = [...design.keys()]) {
  const matrix = new Matrix(rows.map((row) => design[row]));
  return solve(matrix, Matrix.columnVector(rows.map((row) => y[row])), true).to1DArray();
}

/** Weighted least squares, with the standard errors of R's `lm`. */
export function linearModel({ design, y }, weights = y.map(() => 1)) {
  const roots = weights.map(Math.sqrt);
  const scaled = {
    design: design.map((row, i) => row.map((value) => value * roots[i])),
    y: y.map((value, i) => value * roots[i]),
  };
  const coefficients = leastSquares(scaled);
  const variance = cappedSquares(residualsOf(scaled, coefficients), Infinity) / (y.length - coefficients.length);
  const matrix = new Matrix(scaled.design);
  const diagonal = inverse(matrix.transpose().mmul(matrix)).diag();
  return { coefficients, standardErrors: diagonal.map((value) => Math.sqrt(value * variance)) };
}

/** Algorithm 1 of the paper, from one start. */
export function descend(problem, start, steps) {
  const lossAt = (coefficients) => cappedSquares(residualsOf(problem, coefficients), 1);
  let coefficients = start;
  for (let step = 0; step < steps; step++) {
    const pulls = residualsOf(problem, coefficients).map((r) => (Math.abs(r) <= 1 ? r / problem.y.length : 0));
    const direction = start.map((_, term) =>
      dot(
        pulls,
        problem.design.map((row) => row[term]),
      ),
    );
    const from = coefficients;
    for (let rate = 0.001; rate <= 0.001 * 2 ** 20; rate *= 2) {
      const trial = from.map((value, term) => value + rate * direction[term]);
      if (lossAt(trial) >= lossAt(coefficients)) break;
      coefficients = trial;
    }
  }
  return { coefficients, value: lossAt(coefficients) };
}

/** The least Σ min(r², cap²), by trying every set of inliers. */
export function bruteForce(problem, cap) {
  let least = problem.y.length * cap * cap;
  for (let set = 1; set < 2 ** problem.y.length; set++) {
    const rows = rowsWhere(problem.y, (_, row) => (set >> row) & 1);
    if (rows.length < problem.design[0].length) continue;
    least = Math.min(least, cappedSquares(residualsOf(problem, leastSquares(problem, rows)), cap));
  }
  return least;
}

/** With an intercept. */
export function problemOf({ data, rows, cols }, y) {
  return {
    design: Array.from({ length: rows }, (_, row) => [1, ...data.slice(row * cols, (row + 1) * cols)]),
    y: [...y],
  };
}

/** The same from an array of rows. */
export const problemOfRows = ({ x, y }) => ({ design: x.map((row) => [1, ...row]), y });
