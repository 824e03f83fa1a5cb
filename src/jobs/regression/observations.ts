// The x and y of a regression, in whichever form they come, as columns.
import { InputError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Observations } from '../../regression/fit.js';
import { isCells, isTensor, toMatrix, type MatrixInput, type TensorLike } from '../matrix-input.js';
import { describe } from '../options.js';

/** `NaN` or `null` is a missing value. */
export type VectorInput = ArrayLike<number | null> | TensorLike;

/** Fifteen digits, as spreadsheets and R write them, leave a relative error of up to 5e-15. */
const DOUBLE_PRECISION = 32 * Number.EPSILON;
const SINGLE_PRECISION = 2 ** -21;
const ROWS_PER_BLOCK = 1024;

/** The relative rounding error of values that were stored as float32, or else as float64. */
export function precisionOf(single: boolean): number {
  return single ? SINGLE_PRECISION : DOUBLE_PRECISION;
}

export const isSingle = ({ data }: Matrix): boolean => data instanceof Float32Array;

/** A vector becomes a matrix of one column. */
export async function toColumnsOrMatrix(input: MatrixInput | VectorInput, name: string): Promise<Matrix> {
  const isVector = isTensor(input) ? input.shape.length === 1 : isCells(input) && !isCells(input[0]);
  if (!isVector) return toMatrix(input as MatrixInput, name);
  const data = (isTensor(input) ? await input.data() : input) as ArrayLike<number>;
  return toMatrix({ data, rows: data.length, cols: 1 }, name);
}

function columnsOf({ data, rows, cols }: Matrix, name: string): Float64Array[] {
  const columns = Array.from({ length: cols }, () => new Float64Array(rows));
  for (let first = 0; first < rows; first += ROWS_PER_BLOCK) {
    const end = Math.min(rows, first + ROWS_PER_BLOCK);
    for (let col = 0; col < cols; col++) {
      const column = columns[col];
      for (let row = first; row < end; row++) {
        if (Math.abs((column[row] = data[row * cols + col])) === Infinity) {
          throw new InputError(`${name} is infinite at row ${row}, column ${col}; use NaN for a missing value`);
        }
      }
    }
  }
  return columns;
}

/** `owner` follows their names in messages. */
export async function toPair(
  xInput: MatrixInput | VectorInput,
  yInput: VectorInput,
  owner = '',
): Promise<Record<'x' | 'y', Matrix>> {
  if (!isCells(yInput) && !isTensor(yInput) && !isCells((yInput as Partial<Matrix> | undefined)?.data)) {
    throw new InputError(`y${owner} must be an array of numbers or a tf.Tensor; got ${describe(yInput)}`);
  }
  const x = await toColumnsOrMatrix(xInput, `x${owner}`);
  const y = await toColumnsOrMatrix(yInput, `y${owner}`);
  if (y.cols !== 1) throw new InputError(`y${owner} must be one column; got ${y.rows} × ${y.cols}`);
  if (x.rows !== y.rows)
    throw new InputError(`x${owner} has ${x.rows} rows but y has ${y.rows} values; give one value for each row`);
  return { x, y };
}

export async function toObservations(xInput: MatrixInput | VectorInput, yInput: VectorInput): Promise<Observations> {
  const { x, y } = await toPair(xInput, yInput);
  return {
    predictors: columnsOf(x, 'x'),
    response: columnsOf(y, 'y')[0],
    precision: precisionOf(isSingle(x) || isSingle(y)),
  };
}
