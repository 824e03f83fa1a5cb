import { OptionError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { decomposeMatrix, type DecomposeOptions, type DecomposeResult } from '../jobs/decompose-matrix.js';
import { isTensor, toMatrix, type MatrixInput, type TensorLike } from '../jobs/matrix-input.js';
import { makeTensor } from '../platform/tensorflow.js';

/**
 * Splits a matrix into a low-rank part and outliers, and fills in its missing entries: a robust principal component analysis.
 *
 * @param matrix - An array of rows, `{ data, rows, cols }` in row-major order, or a `tf.Tensor`. `NaN` or `null` is a
 *   missing entry. The columns may be in different units. It is not changed.
 * @param options - The rank, the cap and the back end, or the `model` of an earlier result. The defaults need no tuning.
 * @returns `lowRank`, which is what the model expects in each cell, `outliers`, which is 1 where a cell is far from that,
 *   the `components` and `scores`, and a `model` for new rows. Check its `warnings`.
 * @throws `InputError` if the matrix or the options cannot be used.
 *
 * @example
 * import { decompose } from 'capfit';
 *
 * const table = [1, 2, 3, 4, 5, 6].map((row) => [1, 2, 3, 4, 5].map((column) => row * column));
 * const { model } = await decompose(table);
 * const { lowRank, outliers } = await decompose([[7, 14, 99, 28, 35]], { model });
 * console.log(outliers.data.indexOf(1), lowRank.data[2]?.toFixed(0)); // 2 21
 */
export function decompose(
  matrix: MatrixInput,
  options?: DecomposeOptions & { output?: 'matrix' },
): Promise<DecomposeResult>;
/** The same, with `lowRank`, `sparse` and `outliers` as tensors, which the caller disposes of. */
export function decompose<Tensor extends TensorLike>(
  matrix: Tensor,
  options: DecomposeOptions & { output: 'tensor' },
): Promise<DecomposeResult<Tensor, Tensor>>;
/** The same, where `output` is known only at run time. */
export function decompose(
  matrix: MatrixInput,
  options?: DecomposeOptions,
): Promise<DecomposeResult<Matrix | TensorLike, Matrix<Uint8Array> | TensorLike>>;
export async function decompose(
  input: MatrixInput,
  options: DecomposeOptions = {},
): Promise<DecomposeResult<unknown, unknown>> {
  const started = performance.now();
  const { copied, ...matrix } = await toMatrix(input);
  if (options?.output === 'tensor' && !isTensor(input)) {
    throw new OptionError('output', "can be 'tensor' only for a tf.Tensor input");
  }
  const result = await decomposeMatrix(matrix, options, copied);
  const tensors = options.output === 'tensor' ? toTensors(result) : {};
  return { ...result, ...tensors, seconds: (performance.now() - started) / 1000 };
}

type Parts = Pick<DecomposeResult, 'lowRank' | 'sparse' | 'outliers'>;

function toTensors({ lowRank, sparse, outliers }: Parts): Record<keyof Parts, TensorLike> {
  const shape: [number, number] = [lowRank.rows, lowRank.cols];
  return {
    lowRank: makeTensor(Float32Array.from(lowRank.data), shape),
    sparse: makeTensor(Float32Array.from(sparse.data), shape),
    outliers: makeTensor(outliers.data, shape),
  };
}
