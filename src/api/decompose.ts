import { OptionError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { decomposeMatrix, type DecomposeOptions, type DecomposeResult } from '../jobs/decompose-matrix.js';
import { isTensor, toMatrix, type MatrixInput, type TensorLike } from '../jobs/matrix-input.js';
import { makeTensor } from '../platform/tensorflow.js';

/** Splits a matrix into a low-rank part and outliers. */
export function decompose(
  matrix: MatrixInput,
  options?: DecomposeOptions & { output?: 'matrix' },
): Promise<DecomposeResult>;
export function decompose<Tensor extends TensorLike>(
  matrix: Tensor,
  options: DecomposeOptions & { output: 'tensor' },
): Promise<DecomposeResult<Tensor, Tensor>>;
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
