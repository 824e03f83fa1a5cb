// Rows' weights as the library takes them. They are precisions: 0 leaves a row out, and NaN is a missing value.
import { InputError } from '../../core/errors.js';
import type { Floats, Matrix } from '../../core/matrix.js';
import { findBadWeight, WEIGHT_RULE } from '../../core/weights.js';
import { isCells, isTensor, type MatrixInput } from '../matrix-input.js';
import { toColumnsOrMatrix, type VectorInput } from './observations.js';
import { describe, type Rule } from '../options.js';

export const WEIGHTS: Rule = {
  expected: 'an array of numbers or a tf.Tensor',
  accepts: (value) => isCells(value) || isTensor(value) || isCells((value as Partial<Matrix> | null)?.data),
};

/** `placeOf` says where a weight is, such as "row 3". */
export function checkWeights(weights: Floats, name: string, placeOf = (at: number): string => `row ${at}`): void {
  const at = findBadWeight(weights);
  if (at >= 0) throw new InputError(`${name} has ${weights[at]} at ${placeOf(at)}; ${WEIGHT_RULE}`);
}

/** For weights that lie problem after problem, from the problem `first` on. */
export function placeInBatch(rows: number, first = 0): (at: number) => string {
  return (at) => `row ${at % rows} of problem ${first + Math.floor(at / rows)}`;
}

function toWeightMatrix(input: MatrixInput | VectorInput, name: string): Promise<Matrix> {
  if (!WEIGHTS.accepts(input)) throw new InputError(`${name} must be ${WEIGHTS.expected}; got ${describe(input)}`);
  return toColumnsOrMatrix(input, name);
}

/** The weights of one problem. */
export async function toWeights(input: VectorInput, rows: number, name = 'weights'): Promise<Floats> {
  const { data, cols } = await toWeightMatrix(input, name);
  if (cols !== 1) throw new InputError(`${name} must be one column; got ${data.length / cols} × ${cols}`);
  if (data.length !== rows)
    throw new InputError(`${name} has ${data.length} values but there are ${rows} rows; give one for each row`);
  checkWeights(data, name);
  return data;
}

/** The weights of a matrix of responses: one for each of its entries, or a run that all of its problems share. */
export async function toBatchWeights(input: MatrixInput | VectorInput, responses: Matrix): Promise<Floats> {
  const { data, rows, cols } = await toWeightMatrix(input, 'weights');
  const shared = Math.min(rows, cols) === 1 && data.length === responses.cols;
  if (!shared && (rows !== responses.rows || cols !== responses.cols)) {
    throw new InputError(
      `weights is ${rows} × ${cols}; give ${responses.cols} values that all problems share, or ${responses.rows} × ${responses.cols} like the responses`,
    );
  }
  checkWeights(data, 'weights', shared ? undefined : placeInBatch(cols));
  return data;
}

/** Fills `into` with one copy of `weights` after another. */
export function repeatWeights(weights: Floats, into: Floats): void {
  for (let at = 0; at < into.length; at += weights.length) into.set(weights, at);
}
