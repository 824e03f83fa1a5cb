// Least squares on weighted rows, and the other small steps that the stages share.
import { primitive } from '../../backend/program/primitives.js';
import { localScalar, routine, sum, sums, when, type Place } from '../../backend/program/statements.js';
import { valueOf, type Operand, type Value } from '../../backend/program/values.js';
import { state } from './state.js';

const { design, response, coefficients, residuals, gains, sizes, weights, inverse, pivots, inside, precisions } = state;
const { rowA, vectorA, vectorB, epsilon } = state;

// A pivot within so many rounding errors of 0 is a term that the rows do not determine.
const PIVOT_ERRORS = 64;

export function quantile(values: Place, votes: Place, rank: Operand): Place {
  const into = localScalar();
  primitive('quantile', { values, votes, rank: valueOf(rank), into });
  return into;
}

export const median = (values: Place): Place => quantile(values, state.ones, state.rows.div(2));

/** Asks for float64, if this is float32 and the condition holds. */
export function needFloat64(condition: Value): void {
  state.unresolved.set(state.unresolved.or(condition.and(epsilon.gt(Number.EPSILON))));
}

export const updateResiduals = routine('updateResiduals', () => {
  primitive('combine', { table: design, vector: coefficients, into: rowA });
  residuals.set(response.sub(rowA));
  sizes.set(residuals.mul(gains).abs());
});

export const factorWeighted = routine('factorWeighted', () => {
  primitive('factor', { table: design, weights, tolerance: epsilon.mul(PIVOT_ERRORS), into: inverse, pivots });
});

/** It solves for the change, so each call refines the digits of the one before. An undetermined term stays as it is. */
export const leastSquares = routine('leastSquares', () => {
  factorWeighted();
  primitive('project', { table: design, values: rowA.set(weights.mul(residuals)), into: vectorA });
  primitive('multiply', { square: inverse, vector: vectorA, into: vectorB });
  primitive('multiplyTransposed', { square: inverse, vector: vectorB, into: vectorA });
  coefficients.set(coefficients.add(vectorA));
  updateResiduals();
});

export function findLeverages(): void {
  primitive('leverages', { table: design, square: inverse, into: state.leverages });
}

/** Least squares on the inliers, and their noise level. */
export const fitInliers = routine('fitInliers', () => {
  weights.set(inside.mul(precisions));
  leastSquares();
  const [kept, squares] = sums(inside, inside.mul(sizes).square());
  state.freedom.set(kept.sub(sum(pivots.gt(0))).max(0));
  state.scale.set(squares.div(state.freedom.max(1)).sqrt().mul(state.freedom.gt(0)));
});

/** `fitInliers` after the coefficients or the gains have changed. */
export function refitInliers(): void {
  updateResiduals();
  fitInliers();
}

export function factorInliers(): void {
  weights.set(inside.mul(precisions));
  factorWeighted();
}

/** Goes back to a constant spread, under which the rows differ by their given weights alone. */
export function resetSpread(): void {
  precisions.set(gains.set(state.rootWeights).square());
}

/** Makes the rows within the cap the inliers, and fits them if they are others than before. Returns whether they are. */
export function refitWithinCap(): Value {
  const within = sizes.le(state.cap);
  const changed = sum(within.eq(inside).not()).gt(0);
  when(changed, () => {
    inside.set(within);
    fitInliers();
  });
  return changed;
}

/** The coefficients of the standardised columns, into a vector other than the one that is given. */
export function standardCoefficients(into: Place, vector: Place = coefficients): Place {
  primitive('multiplyTransposed', { square: state.basis, vector, into });
  return into;
}
