// The responses and weights of `fitBatch`, with the observations on any axis, as a problem to a row.
import { arrayInMemory, productOf, resolveAxis } from '../../batch/axes.js';
import { InputError } from '../../core/errors.js';
import type { Floats, Matrix } from '../../core/matrix.js';
import { isTensor, toMatrix, type MatrixInput } from '../matrix-input.js';
import { toColumnsOrMatrix, type VectorInput } from '../regression/observations.js';
import { toBatchWeights, WEIGHTS } from '../regression/weights.js';

interface Shaped {
  shape: number[];
  data: Floats;
}

async function toShaped(input: MatrixInput | VectorInput, name: string): Promise<Shaped> {
  if (!isTensor(input)) {
    const { data, rows, cols } = await toColumnsOrMatrix(input, name);
    return { shape: [rows, cols], data };
  }
  const shape = [...input.shape];
  const flat = [productOf(shape.slice(0, -1)), ...shape.slice(-1)];
  return { shape, data: (await toMatrix({ shape: flat, dtype: input.dtype, data: () => input.data() }, name)).data };
}

/** A copy, unless the axis is the last already. */
function withAxisLast({ shape, data }: Shaped, axis: number): Matrix {
  const [rows, cols] = [data.length / shape[axis], shape[axis]];
  if (axis === shape.length - 1) return { data, rows, cols };
  const moved = data.slice();
  arrayInMemory('', shape, data).items([axis])(0, rows, moved);
  return { data: moved, rows, cols };
}

/** `w` has a weight for each response, or for each row of one problem. */
export async function toResponses(
  responses: MatrixInput,
  weights?: MatrixInput | VectorInput,
  given = -1,
): Promise<{ y: Matrix; w?: Floats }> {
  const array = await toShaped(isTensor(responses) ? responses : await toMatrix(responses, 'responses'), 'responses');
  const { shape } = array;
  const axis = resolveAxis(given, shape.length, 'responses');
  const y = withAxisLast(array, axis);
  if (weights === undefined) return { y };
  if ((shape.length === 2 && axis === 1) || !WEIGHTS.accepts(weights))
    return { y, w: await toBatchWeights(weights, y) };
  const own = await toShaped(weights, 'weights');
  if (String(own.shape) === String(shape)) return { y, w: await toBatchWeights(withAxisLast(own, axis), y) };
  if (own.data.length === y.cols) return { y, w: await toBatchWeights(own.data, y) };
  throw new InputError(
    `weights is ${own.shape.join(' × ')}; give ${y.cols} values that all problems share, or ${shape.join(' × ')} like the responses`,
  );
}
