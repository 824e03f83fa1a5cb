// The problems of a batch, in whichever form they come, as a source of chunks.
import type { BatchSource } from '../../batch/chunk.js';
import { InputError, OptionError } from '../../core/errors.js';
import type { Floats, Matrix } from '../../core/matrix.js';
import { toResponses } from './responses.js';
import { isCells, isTensor, toMatrix, type MatrixInput } from '../matrix-input.js';
import { isSingle, precisionOf, toColumnsOrMatrix, toPair, type VectorInput } from '../regression/observations.js';
import { describe } from '../options.js';
import { repeatWeights, toWeights } from '../regression/weights.js';

/** Problems of one size, or a list of problems with any numbers of rows. */
export type BatchInput =
  | {
      /** n × p if all problems share it. Else a list of such, a tensor of problems × n × p, or (problems · n) × p. */
      design: MatrixInput | VectorInput | readonly MatrixInput[];
      /** problems × n, unless the option `axis` says otherwise. A tensor may have any number of axes. */
      responses: MatrixInput;
      /** Each row's precision: n values that all problems share, or an array like the responses. */
      weights?: MatrixInput | VectorInput;
    }
  | readonly { x: MatrixInput | VectorInput; y: VectorInput; weights?: VectorInput }[];

const FORMS = '{ design, responses } or an array of { x, y }';

async function fromList(list: readonly unknown[]): Promise<BatchSource> {
  const pairs: ({ x: Matrix; y: Matrix; weights?: Floats } | undefined)[] = [];
  let first: { cols: number; problem: number } | undefined;
  for (const [problem, item] of list.entries()) {
    const { x, y, weights } = (item ?? {}) as { x?: MatrixInput; y?: VectorInput; weights?: VectorInput };
    if (!x || !y) throw new InputError(`problem ${problem} must be { x, y }; got ${describe(item)}`);
    const isEmpty = [x, y].every((values) => isCells(values) && values.length === 0);
    const pair = isEmpty ? undefined : await toPair(x, y, ` of problem ${problem}`);
    pairs.push(
      pair && weights !== undefined
        ? { ...pair, weights: await toWeights(weights, pair.y.rows, `weights of problem ${problem}`) }
        : pair,
    );
    if (!pair) continue;
    first ??= { cols: pair.x.cols, problem };
    if (pair.x.cols !== first.cols) {
      throw new InputError(
        `x of problem ${problem} has ${pair.x.cols} column(s), but that of problem ${first.problem} has ${first.cols}; give all problems the same predictors`,
      );
    }
  }
  if (!first) throw new InputError(`no problem has any rows; give ${FORMS} with some`);
  const { cols } = first;
  return {
    problems: pairs.length,
    cols,
    shared: false,
    single: false,
    weighted: pairs.some((pair) => pair?.weights),
    rowsOf: (problem) => pairs[problem]?.y.rows ?? 0,
    fill: ({ shape, offsets, design, responses, weights, precisions }, start) => {
      pairs.slice(start, start + shape.problems).forEach((pair, i) => {
        precisions[i] = precisionOf(pair !== undefined && (isSingle(pair.x) || isSingle(pair.y)));
        if (!pair) return;
        design.set(pair.x.data, offsets[i] * cols);
        responses.set(pair.y.data, offsets[i]);
        if (pair.weights) weights.set(pair.weights, offsets[i]);
        else if (shape.weighted) weights.fill(1, offsets[i], offsets[i + 1]);
      });
    },
  };
}

/** `w` has a weight for each response, or for each row of one problem. */
function fromMatrices(x: Matrix, y: Matrix, w?: Floats): BatchSource {
  const { rows: problems, cols: rows } = y;
  const shared = x.rows === rows;
  if (!shared && x.rows !== problems * rows) {
    const hint = x.rows === problems ? ', or name the axis of the observations with the option axis' : '';
    throw new InputError(
      `design has ${x.rows} rows, but responses has ${problems} problem(s) of ${rows}; give ${rows} rows for a shared design, or ${problems * rows} for a design each${hint}`,
    );
  }
  const filler =
    (borrow: boolean): BatchSource['fill'] =>
    (chunk, first) => {
      const put = (name: 'design' | 'responses' | 'weights', values: Floats, start: number): void => {
        const own = values.subarray(start, start + chunk[name].length);
        if (borrow && own.BYTES_PER_ELEMENT === chunk[name].BYTES_PER_ELEMENT) chunk[name] = own;
        else chunk[name].set(own);
      };
      put('design', x.data, shared ? 0 : first * rows * x.cols);
      put('responses', y.data, first * rows);
      if (w?.length === rows) repeatWeights(w, chunk.weights);
      else if (w) put('weights', w, first * rows);
      chunk.precisions.fill(precisionOf(isSingle(x) || isSingle(y)));
    };
  return {
    problems,
    cols: x.cols,
    shared,
    single: isSingle(x) && isSingle(y) && !(w instanceof Float64Array),
    weighted: w !== undefined,
    rowsOf: () => rows,
    fill: filler(false),
    lend: filler(true),
  };
}

/** Whether the items are matrices, and not rows or numbers. */
function listsMatrices(design: unknown): design is MatrixInput[] {
  const first: unknown = Array.isArray(design) ? design[0] : undefined;
  return isCells(first) ? isCells(first[0]) : typeof first === 'object' && first !== null;
}

/** `option` is the option `weights`, which stands for that field of the input. */
export async function toBatchSource(
  input: BatchInput,
  option?: MatrixInput | VectorInput,
  axis?: number,
): Promise<BatchSource> {
  if (Array.isArray(input)) {
    if (axis !== undefined) throw new OptionError('axis', 'does not apply to a list of problems; leave it out');
    if (option)
      throw new InputError('the option weights does not apply to a list; give each problem { x, y, weights }');
    return fromList(input);
  }
  const { design, responses, weights = option, ...rest } = (input ?? {}) as Exclude<BatchInput, readonly unknown[]>;
  if (!design || !responses || Object.keys(rest).length > 0) {
    throw new InputError(`the problems must be ${FORMS}; got ${describe(input)}`);
  }
  if (option && weights !== option)
    throw new InputError('weights is given with the responses and as an option; give it once');
  const { y, w } = await toResponses(responses, weights, axis);
  const checkCount = (count: number): void => {
    if (count !== y.rows)
      throw new InputError(
        `there are ${count} design(s) but ${y.rows} row(s) of responses; give one design, or one for each`,
      );
  };
  if (listsMatrices(design)) {
    checkCount(design.length);
    const runOf = (values: Floats, problem: number): Floats =>
      values.length === y.cols ? values : values.subarray(problem * y.cols, (problem + 1) * y.cols);
    return fromList(design.map((x, problem) => ({ x, y: runOf(y.data, problem), weights: w && runOf(w, problem) })));
  }
  if (!isTensor(design) || design.shape.length !== 3)
    return fromMatrices(await toColumnsOrMatrix(design as MatrixInput, 'design'), y, w);
  const [count, rows, cols] = design.shape;
  checkCount(count);
  return fromMatrices(
    await toMatrix({ shape: [count * rows, cols], dtype: design.dtype, data: () => design.data() }, 'design'),
    y,
    w,
  );
}
