// The covariance of a fit's coefficients, in a form from which a prediction's variance loses no digits.
import { firstIndices } from '../../core/matrix.js';
import { STAGES } from '../estimator/stages.js';
import type { Float64Fitter, StateName } from '../float64.js';
import type { Plan } from '../request.js';
import type { Alias } from './aliases.js';

/** The fitted value at a row x of the design, with its 1 for an intercept, has the variance |root · (x − centres)|². */
export interface Covariance {
  centres: number[];
  /** A row leaves out the zeros at its end. */
  root: number[][];
  degreesOfFreedom: number;
  /** If columns were aliased. */
  aliases?: Alias[];
}

type Square = Float64Array[];

function product(left: Square, right: Square): Square {
  return left.map((factors) => {
    const line = new Float64Array(right.length);
    factors.forEach((factor, j) => {
      if (factor !== 0) for (let k = 0; k < line.length; k++) line[k] += factor * right[j][k];
    });
    return line;
  });
}

const transposed = (square: Square): Square => square.map((line, j) => line.map((_, k) => square[k][j]));

/** In place. A term that the triangle leaves out gets 0. */
function solveUpper(upper: Square, sides: Square): Square {
  for (let j = upper.length - 1; j >= 0; j--) {
    const line = sides[j];
    for (let i = j + 1; i < upper.length; i++)
      for (let k = 0; k < line.length; k++) line[k] -= upper[j][i] * sides[i][k];
    for (let k = 0; k < line.length; k++) line[k] = upper[j][j] === 0 ? 0 : line[k] / upper[j][j];
  }
  return sides;
}

/** Up to a factor, and for the standardised columns: of G⁻¹, or of the sandwich G⁻¹ M G⁻¹. */
function standardRoot(fitter: Float64Fitter, plan: Plan): Square {
  const squareOf = (name: StateName): Square => firstIndices(fitter.terms).map((k) => fitter.view(name, k).slice());
  const inverse = squareOf('inverse');
  const root = product(inverse, squareOf('basis'));
  if (plan.inferring !== STAGES.inferRobustly) return root;
  fitter.compiled(STAGES.factorNoise)();
  return solveUpper(transposed(squareOf('inverse')), product(transposed(inverse), root));
}

/** The standard error of the fitted value. */
export function errorAt({ centres, root }: Pick<Covariance, 'centres' | 'root'>, row: ArrayLike<number>): number {
  let error = 0;
  for (const line of root) {
    let part = 0;
    for (let k = 0; k < line.length; k++) part += line[k] * (row[k] - centres[k]);
    error = Math.hypot(error, part);
  }
  return error;
}

/**
 * After the standard errors, which it must agree with. Each of those is widened on its own, but a matrix whose columns
 * were would no longer cancel where predictors are correlated. So it takes their mean widening.
 */
export function covarianceOf(fitter: Float64Fitter, plan: Plan): Covariance | undefined {
  const { record } = fitter;
  const terms = firstIndices(fitter.terms).filter((k) => record.standardError(k) >= 0);
  if (terms.length === 0) return undefined;
  const [centres, spreads] = [[...fitter.view('centres')], fitter.view('spreads')];
  const root = standardRoot(fitter, plan).map((line) => Array.from(line, (value, k) => value / spreads[k]));
  const origin = centres.map((_, k) => Number(k === 0));
  const modelledError = (k: number): number =>
    plan.intercept && k === 0 ? errorAt({ centres, root }, origin) : Math.hypot(...root.map((line) => line[k]));
  const gain = Math.hypot(...terms.map((k) => record.standardError(k) / modelledError(k))) / Math.sqrt(terms.length);
  const shortened = root.map((line) => line.slice(0, line.findLastIndex(Boolean) + 1).map((value) => value * gain + 0));
  if (!shortened.every((line) => line.every(Number.isFinite))) return undefined;
  return {
    centres: centres.map((centre) => centre + 0),
    root: shortened,
    degreesOfFreedom: terms.length / terms.reduce((total, k) => total + 1 / record.freedomOf(k), 0),
  };
}
