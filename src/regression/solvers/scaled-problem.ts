// The problem as the paper's solvers see it: a cap of 1, and coefficients that are a change from the present fit.
import type { Float64Fitter } from '../float64.js';

export interface ScaledProblem {
  /** Roughly orthonormal. The aliased columns are left out, and `terms` says which the others are. */
  columns: Float64Array[];
  terms: number[];
  residuals: Float64Array;
}

export function scaledProblemOf(fitter: Float64Fitter): ScaledProblem {
  const [gains, [cap], independent] = [fitter.view('gains'), fitter.view('cap'), fitter.view('independent')];
  const terms = [...independent.keys()].filter((term) => independent[term]);
  return {
    columns: terms.map((term) => fitter.view('design', term).map((value, row) => value * gains[row])),
    terms,
    residuals: fitter.view('residuals').map((value, row) => (value * gains[row]) / cap),
  };
}

/** Σ min(r², 1) after a change. */
export function lossAt({ columns, residuals }: ScaledProblem, change: Float64Array): number {
  const lossOf = (residual: number, row: number): number =>
    Math.min(1, columns.reduce((rest, column, k) => rest - column[row] * change[k], residual) ** 2);
  return residuals.reduce((total, residual, row) => total + lossOf(residual, row), 0);
}
