// Files as sources of chunks: .npy arrays, which are read as they are needed, or a long table.
import { resolve } from 'node:path';
import type { ArrayFiles, BatchSource } from '../batch/chunk.js';
import type { FittedChunk } from '../batch/run-batch.js';
import { InputError } from '../core/errors.js';
import { checkShape, type Floats } from '../core/matrix.js';
import { NpyReader } from '../io/npy/read.js';
import { quoted } from '../io/table/cells.js';
import type { TableRegression } from '../io/table/design.js';
import type { Groups } from '../io/table/groups.js';
import { precisionOf } from './observations.js';
import { checkWeights, placeInBatch, repeatWeights } from './weights.js';

export type { BatchSource, FittedChunk };

const shapeOf = ({ path, shape }: NpyReader): string => `${path} has the shape (${shape.join(', ')})`;

/** Returns what fills a chunk's weights, from the problem `first` on. */
function weightReader(w: NpyReader, problems: number, rows: number): (into: Floats, first: number) => void {
  if (String(w.shape) === String([problems, rows])) {
    return (into, first) => {
      w.read(first, into.length / rows, into);
      checkWeights(into, w.path, placeInBatch(rows, first));
    };
  }
  // A shared vector may have been saved as a row or a column.
  if (![[rows], [1, rows], [rows, 1]].map(String).includes(String(w.shape))) {
    throw new InputError(
      `${shapeOf(w)}; the weights must be (${rows},) if the problems share them, and else (${problems}, ${rows})`,
    );
  }
  const shared = new Float64Array(rows);
  w.read(0, w.shape[0], shared);
  checkWeights(shared, w.path);
  return (into) => repeatWeights(shared, into);
}

function arraySource(x: NpyReader, y: NpyReader, w?: NpyReader): BatchSource {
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
  const readWeights = w && weightReader(w, problems, rows);
  return {
    problems,
    cols,
    shared,
    single: x.single && y.single && (w?.single ?? true),
    weighted: w !== undefined,
    files: { design: resolve(x.path), responses: resolve(y.path), weights: w && resolve(w.path) },
    rowsOf: () => rows,
    fill: ({ shape, design, responses, weights, precisions }, first) => {
      if (shared) x.read(0, rows, design);
      else x.read(first, shape.problems, design);
      y.read(first, shape.problems, responses);
      readWeights?.(weights, first);
      precisions.fill(precisionOf(x.single || y.single));
    },
  };
}

/** Lends the source to a job, while its files are open. */
export function withArrays<Result>(
  { design, responses, weights }: ArrayFiles,
  job: (source: BatchSource) => Promise<Result>,
): Promise<Result> {
  return NpyReader.use(design, (x) =>
    NpyReader.use(responses, (y) =>
      weights === undefined ? job(arraySource(x, y)) : NpyReader.use(weights, (w) => job(arraySource(x, y, w))),
    ),
  );
}

/** Copies a column's values at the listed rows, to every `stride`-th place from `start` on. */
function gather(column: Float64Array, rows: Int32Array, into: Floats, start = 0, stride = 1): void {
  for (let i = 0; i < rows.length; i++) into[start + i * stride] = column[rows[i]];
}

export function groupSource(
  { names, starts, rows }: Groups,
  { predictors, response, weights }: TableRegression,
): BatchSource {
  const cols = predictors.length;
  return {
    problems: names.length,
    cols,
    shared: false,
    single: false,
    weighted: weights !== undefined,
    nameOf: (problem) => quoted(names[problem]),
    rowsOf: (problem) => starts[problem + 1] - starts[problem],
    fill: (chunk, first) => {
      const own = rows.subarray(starts[first], starts[first] + chunk.shape.rows);
      gather(response, own, chunk.responses);
      predictors.forEach((column, col) => gather(column, own, chunk.design, col, cols));
      if (weights) gather(weights, own, chunk.weights);
      chunk.precisions.fill(precisionOf(false));
    },
  };
}
