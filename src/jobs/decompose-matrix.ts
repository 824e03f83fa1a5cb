// One decomposition of a matrix that is ready, for the library and the command alike.
import { InputError, OptionError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { checkModel, type DecompositionModel } from '../lowrank/model.js';
import { splitMatrix, splitWorkload, type Split, type SplitRequest } from '../lowrank/split.js';
import { checkOptions, COMMON_RULES, either, oneOf, POSITIVE, startRun, wholeNumber, withBackend } from './options.js';
import type { CommonOptions, CommonResult } from './options.js';

export interface DecomposeOptions extends CommonOptions {
  /** The highest rank to use. Default `auto`: as many components as stand clear of the noise. */
  rank?: number | 'auto';
  /** What an outlier is: an `entry` (default), or a whole `row`, as in the paper. */
  cap?: 'entry' | 'row';
  /** The cap, in the matrix's units. Default `auto`, which follows the noise. `Infinity` gives ordinary least squares. */
  tau?: number | 'auto';
  /** The `model` of an earlier result, to fit these rows to. The columns must be in the same order. */
  model?: DecompositionModel;
  /** `tensor` returns the three parts as tensors, which the caller disposes of. The input must be a tensor too. */
  output?: 'matrix' | 'tensor';
}

export interface DecomposeResult<Values = Matrix, Flags = Matrix<Uint8Array>>
  extends CommonResult, Split<Values, Flags> {}

function givenModel(options: DecomposeOptions, { cols }: Matrix): DecompositionModel | undefined {
  if (options.model === undefined) return undefined;
  const fixed = (['rank', 'cap', 'tau'] as const).find((name) => options[name] !== undefined);
  if (fixed) throw new OptionError(fixed, 'cannot be given with a model, which has its own; leave it out');
  const model = checkModel(options.model, 'the model');
  if (model.columns.length !== cols) {
    throw new InputError(
      `the matrix has ${cols} column(s) but the model has ${model.columns.length}; give the same columns in the same order, with NaN for any that are missing`,
    );
  }
  return model;
}

/** With `overwrite`, for a caller that has no more use for the matrix, the sparse part takes its memory. */
export async function decomposeMatrix(
  matrix: Matrix,
  options: DecomposeOptions,
  overwrite: boolean,
  extras: Pick<SplitRequest, 'columnNames' | 'lowRankSink'> = {},
): Promise<DecomposeResult> {
  const started = performance.now();
  checkOptions(options, {
    ...COMMON_RULES,
    rank: either(oneOf('auto'), wholeNumber(1, Math.min(matrix.rows, matrix.cols), "the matrix's shorter side")),
    cap: oneOf('entry', 'row'),
    tau: either(oneOf('auto'), POSITIVE),
    output: oneOf('matrix', 'tensor'),
    model: { expected: 'the "model" of an earlier result', accepts: (value) => typeof value === 'object' },
  });
  const { rank = 'auto', cap = 'entry', tau = 'auto' } = options;
  const request = { rank, cap, tau, overwrite, ...extras, model: givenModel(options, matrix) };
  const split = await withBackend(options, splitWorkload(matrix, request), (backend) =>
    // The input must outlast a GPU's failure.
    splitMatrix(backend, matrix, { ...request, overwrite: overwrite && !backend.canFail }, startRun(options)),
  );
  return { ...split, seconds: (performance.now() - started) / 1000 };
}
