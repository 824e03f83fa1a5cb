import { InputError } from '../core/errors.js';
import { checkShape, type Floats, type Matrix } from '../core/matrix.js';
import { describe } from './options.js';

/** A `tf.Tensor`, described by what we use of it so that users need no TensorFlow.js types. */
export interface TensorLike {
  readonly shape: readonly number[];
  readonly dtype: string;
  data(): Promise<ArrayLike<unknown>>;
}

type Cells = ArrayLike<number | null>;

/** `NaN` or `null` is a missing entry. */
export type MatrixInput = { data: Cells; rows: number; cols: number } | readonly Cells[] | TensorLike;

export interface CheckedMatrix extends Matrix {
  /** Whether the values were copied here. If not they are the caller's, and must not be written to. */
  copied: boolean;
}

export function isTensor(input: unknown): input is TensorLike {
  const { shape, data } = (input ?? {}) as Partial<TensorLike>;
  return Array.isArray(shape) && typeof data === 'function';
}

export function isCells(value: unknown): value is Cells {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

function copyCells(target: Floats, first: number, cells: Cells, cols: number, name: string): void {
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    if (typeof cell !== 'number' && cell !== null) {
      const place = `row ${Math.floor((first + i) / cols)}, column ${(first + i) % cols}`;
      throw new InputError(`${name} has ${describe(cell)} at ${place}; use a number, or NaN for a missing entry`);
    }
    target[first + i] = cell ?? NaN;
  }
}

function fromRows(input: readonly unknown[], name: string): CheckedMatrix {
  const cols = isCells(input[0]) ? input[0].length : 0;
  for (const [index, row] of input.entries()) {
    if (!isCells(row)) throw new InputError(`row ${index} of ${name} must be an array; got ${describe(row)}`);
    if (row.length !== cols) {
      throw new InputError(`row ${index} has ${row.length} entries but row 0 has ${cols}; fill gaps with NaN`);
    }
  }
  checkShape(input.length, cols, name);
  const data = new Float64Array(input.length * cols);
  input.forEach((row, index) => copyCells(data, index * cols, row as Cells, cols, name));
  return { data, rows: input.length, cols, copied: true };
}

function fromFlat({ data, rows, cols }: Matrix<ArrayLike<number>>, name: string): CheckedMatrix {
  checkShape(rows, cols, name);
  if (data.length !== rows * cols) {
    throw new InputError(`a ${rows} × ${cols} matrix needs ${rows * cols} values in data; got ${data.length}`);
  }
  if (data instanceof Float32Array || data instanceof Float64Array) return { data, rows, cols, copied: false };
  const values = new Float64Array(data.length);
  copyCells(values, 0, data, cols, name);
  return { data: values, rows, cols, copied: true };
}

/** Float arrays are used as they are. */
export async function toMatrix(input: MatrixInput, name = 'the matrix'): Promise<CheckedMatrix> {
  if (Array.isArray(input)) return fromRows(input, name);
  if (isTensor(input)) {
    if (input.shape.length !== 2 || !['float32', 'int32'].includes(input.dtype)) {
      throw new InputError(`a tensor must be a float32 or int32 matrix; got ${input.dtype} of shape [${input.shape}]`);
    }
    const [rows, cols] = input.shape;
    return fromFlat({ data: (await input.data()) as ArrayLike<number>, rows, cols }, name);
  }
  if (isCells((input as Partial<Matrix> | null)?.data)) return fromFlat(input as Matrix, name);
  throw new InputError(`${name} must be { data, rows, cols }, an array of rows or a tf.Tensor; got ${describe(input)}`);
}
