// Files as sources of chunks: a pair of .npy arrays, which are read as they are needed, or a long table.
import { resolve } from 'node:path';
import type { ArrayFiles, BatchSource } from '../batch/chunk.js';
import { InputError } from '../core/errors.js';
import { checkShape } from '../core/matrix.js';
import { NpyReader } from '../io/npy/read.js';
import type { Groups } from '../io/table/groups.js';
import { precisionOf } from './observations.js';

export type { BatchSource };

function arraySource(x: NpyReader, y: NpyReader): BatchSource {
  const shapeOf = ({ path, shape }: NpyReader): string => `${path} has the shape (${shape.join(', ')})`;
  if (y.shape.length !== 2 || y.shape.includes(0)) {
    throw new InputError(`${shapeOf(y)}; the responses must be problems × n, with at least one of each`);
  }
  const [problems, rows] = y.shape;
  const shared = x.shape.length === 2;
  const cols = x.shape[x.shape.length - 1];
  if (String(x.shape) !== String(shared ? [rows, cols] : [problems, rows, cols])) {
    throw new InputError(
      `${shapeOf(x)}, and ${shapeOf(y)}; the design must be (${rows}, p) if it is shared, and else (${problems}, ${rows}, p)`,
    );
  }
  checkShape(rows, cols + 1, 'one problem');
  return {
    problems,
    cols,
    shared,
    single: x.single && y.single,
    weighted: false,
    files: { design: resolve(x.path), responses: resolve(y.path) },
    rowsOf: () => rows,
    fill: ({ shape, design, responses, precisions }, first) => {
      if (shared) x.read(0, rows, design);
      else x.read(first, shape.problems, design);
      y.read(first, shape.problems, responses);
      precisions.fill(precisionOf(x.single || y.single));
    },
  };
}

/** Lends the source to a job, while its files are open. */
export function withArrays<Result>(
  { design, responses }: ArrayFiles,
  job: (source: BatchSource) => Promise<Result>,
): Promise<Result> {
  return NpyReader.use(design, (x) => NpyReader.use(responses, (y) => job(arraySource(x, y))));
}

/** The columns have a value for each row of the table. */
export function groupSource(
  { names, starts, rows }: Groups,
  predictors: Float64Array[],
  response: Float64Array,
): BatchSource {
  const cols = predictors.length;
  return {
    problems: names.length,
    cols,
    shared: false,
    single: false,
    weighted: false,
    rowsOf: (problem) => starts[problem + 1] - starts[problem],
    fill: ({ design, responses, precisions }, first) => {
      const own = rows.subarray(starts[first], starts[first] + responses.length);
      own.forEach((row, i) => (responses[i] = response[row]));
      predictors.forEach((column, col) => own.forEach((row, i) => (design[i * cols + col] = column[row])));
      precisions.fill(precisionOf(false));
    },
  };
}
