// A design, responses and weights as arrays, checked against each other and read a chunk at a time.
import { resolve } from 'node:path';
import { productOf, resolveAxis, tupleOf, unravel } from '../../batch/axes.js';
import type { ArraySource, Grid, ReadItems } from '../../batch/axes.js';
import type { ArrayFiles, BatchSource } from '../../batch/chunk.js';
import type { FittedChunk } from '../../batch/run-batch.js';
import { InputError } from '../../core/errors.js';
import { checkShape } from '../../core/matrix.js';
import { NpyReader } from '../../io/npy/read.js';
import { precisionOf } from '../regression/observations.js';
import { checkWeights, placeInBatch, repeatWeights } from '../regression/weights.js';

export type { ArraySource, BatchSource, FittedChunk, Grid };

interface Arrays {
  design: ArraySource;
  responses: ArraySource;
  weights?: ArraySource;
  /** The responses' axis that runs over the observations. By default it is the last. */
  axis?: number;
}

interface StackSource extends BatchSource {
  grid: Grid;
  warnings: string[];
}

export const SWAP_REMEDY = 'swap --design and --responses';

const shapeOf = ({ path, shape }: ArraySource): string => `${path} has the shape ${tupleOf(shape)}`;
const alike = (a: number[], b: number[]): boolean => String(a) === String(b);

/**
 * Whether a design of the responses' own shape gives each problem one predictor. With two dimensions it could also be
 * n × p, for this axis or for one that the user forgot to name, unless p would then exceed n.
 */
function mirrors({ design, responses: { shape }, axis: given }: Arrays, axis: number): boolean {
  if (!alike(design.shape, shape)) return false;
  if (shape.length !== 2) return true;
  const isPlain = shape[1] > shape[0] || (given !== undefined && axis === 1 && shape[0] !== shape[1]);
  return isPlain && design instanceof NpyReader;
}

/** The axes of the design that one problem's design has, or undefined if it does not suit the responses' `axis`. */
function designAxes(arrays: Arrays, axis: number): number[] | undefined {
  const [design, responses] = [arrays.design.shape, arrays.responses.shape];
  const last = design.length - 1;
  if (mirrors(arrays, axis)) return [axis];
  if (design.length <= 2 && design[0] === responses[axis]) return [...design.keys()];
  const own = [...responses.toSpliced(axis, 1), responses[axis]];
  return alike(design.slice(0, last), own) ? [last - 1, last] : undefined;
}

/** The responses' axes that the design would suit. */
function fittingAxes(arrays: Arrays): number[] {
  return [...arrays.responses.shape.keys()].filter((axis) => designAxes(arrays, axis));
}

function mismatchRemedy(arrays: Arrays, axis: number): string {
  const { design, responses } = arrays;
  const { shape } = responses;
  const fitting = fittingAxes(arrays);
  if (fitting.length > 0) return `give --axis ${fitting.join(' or ')} if the observations run along that axis`;
  const needed = `the design must be (${shape[axis]}, p)`;
  const own = tupleOf([...shape.toSpliced(axis, 1), shape[axis], 'p']);
  const remedy = shape.length > 1 ? `${needed} if it is shared, and else ${own}` : needed;
  return fittingAxes({ design: responses, responses: design }).length > 0 ? `${remedy}; or ${SWAP_REMEDY}` : remedy;
}

function mismatch(arrays: Arrays, axis: number): InputError {
  const { design, responses } = arrays;
  return new InputError(
    `${shapeOf(design)}, and ${shapeOf(responses)}, with ${responses.shape[axis]} observation(s) along axis ${axis}; ${mismatchRemedy(arrays, axis)}`,
  );
}

/** Where the shapes allow a second reading. */
function shapeWarnings(arrays: Arrays, axis: number, shared: boolean): string[] {
  const { design, responses, axis: given } = arrays;
  const { shape } = responses;
  if (shared && design.shape[1] > shape[axis])
    return [`${design.path} has more predictors than observations; if it holds the responses, ${SWAP_REMEDY}`];
  const other = fittingAxes(arrays).find((fitting) => fitting !== axis);
  if (given === undefined && shape.length > 2 && other !== undefined) {
    return [
      `${shapeOf(responses)}, and its last axis was taken for the observations; if they run along another, such as ${other}, give --axis`,
    ];
  }
  if (!shared || axis !== 0 || !(shape[1] > 1) || !(design instanceof NpyReader) || !alike(design.shape, shape))
    return [];
  return [
    `${design.path} was read as ${shape[1]} predictors that all problems share; if each column is one problem's own, save it as ${tupleOf([shape[1], shape[0], 1])}`,
  ];
}

/** Reads once what all problems share. */
function valuesOf(array: ArraySource): Float64Array {
  const values = new Float64Array(productOf(array.shape));
  array.items([...array.shape.keys()])(0, 1, values);
  return values;
}

function weightReader(weights: ArraySource, { shape }: ArraySource, axis: number): ReadItems {
  const rows = shape[axis];
  if (alike(weights.shape, shape)) {
    const read = weights.items([axis]);
    return (first, count, into) => {
      read(first, count, into);
      checkWeights(into, weights.path, placeInBatch(rows, first));
    };
  }
  // A shared vector may have been saved as a row or a column.
  if (productOf(weights.shape) !== rows || !weights.shape.includes(rows)) {
    throw new InputError(
      `${shapeOf(weights)}; the weights must be (${rows},) if the problems share them, and else ${tupleOf(shape)}`,
    );
  }
  const shared = valuesOf(weights);
  checkWeights(shared, weights.path);
  return (_first, _count, into) => repeatWeights(shared, into);
}

/** Another process can read only those that are all in files. */
function filesOf({ design, responses, weights, axis }: Arrays): ArrayFiles | undefined {
  if (![design, responses, weights ?? design].every((array) => array instanceof NpyReader)) return undefined;
  return {
    design: resolve(design.path),
    responses: resolve(responses.path),
    weights: weights && resolve(weights.path),
    axis,
  };
}

export function stackSource(arrays: Arrays): StackSource {
  const { design, responses, weights } = arrays;
  const { shape } = responses;
  if (shape.length === 0 || shape.includes(0))
    throw new InputError(`${shapeOf(responses)}; the responses need at least one problem and one observation`);
  const axis = resolveAxis(arrays.axis ?? -1, shape.length, responses.path);
  const within = designAxes(arrays, axis);
  if (!within) throw mismatch(arrays, axis);
  const rows = shape[axis];
  const cols = within.length === 2 ? design.shape[within[1]] : 1;
  checkShape(rows, cols + 1, 'one problem');
  const shared = within.length === design.shape.length;
  const grid = { axes: [...shape.keys()].toSpliced(axis, 1), shape: shape.toSpliced(axis, 1) };

  const common = shared ? valuesOf(design) : undefined;
  const readDesign: ReadItems = common ? (_first, _count, into) => into.set(common) : design.items(within);
  const readResponses = responses.items([axis]);
  const readWeights = weights && weightReader(weights, responses, axis);
  return {
    problems: productOf(grid.shape),
    cols,
    shared,
    single: design.single && responses.single && (weights?.single ?? true),
    weighted: weights !== undefined,
    files: filesOf(arrays),
    grid,
    warnings: shapeWarnings(arrays, axis, shared),
    nameOf: grid.shape.length > 1 ? (problem) => tupleOf(unravel(problem, grid.shape)) : undefined,
    rowsOf: () => rows,
    fill: (chunk, first) => {
      const { problems } = chunk.shape;
      readDesign(first, problems, chunk.design);
      readResponses(first, problems, chunk.responses);
      readWeights?.(first, problems, chunk.weights);
      chunk.precisions.fill(precisionOf(design.single || responses.single));
    },
  };
}

/** Lends the source to a job, while its files are open. */
export function withArrays<Result>(files: ArrayFiles, job: (source: StackSource) => Promise<Result>): Promise<Result> {
  return NpyReader.use(files.design, (design) =>
    NpyReader.use(files.responses, (responses) => {
      const run = (weights?: NpyReader): Promise<Result> =>
        job(stackSource({ design, responses, weights, axis: files.axis }));
      return files.weights === undefined ? run() : NpyReader.use(files.weights, run);
    }),
  );
}
