import type { BatchSource } from '../batch/chunk.js';
import { isFailure, STATUSES, termsOf, type BatchRequest, type BatchStatus } from '../batch/results.js';
import { runBatch, shapesOf, type ChunkLimits, type Executor, type FittedChunk } from '../batch/run-batch.js';
import { GPU_WAITING_VALUES } from '../batch/workbench.js';
import { zeros, type Matrix } from '../core/matrix.js';
import { queueAddressOf } from '../io/queue/address.js';
import { toBatchSource, type BatchInput } from './batch-input.js';
import { idleTauWarnings, modelOf, modelRules, namesOf, type FitOptions } from './fit.js';
import { BOOLEAN, checkOptions, COMMON_RULES, startRun, threadsOf, wholeNumber } from './options.js';
import type { CommonOptions, CommonResult } from './options.js';
import { ThreadExecutor } from './thread-executor.js';

export interface BatchOptions extends CommonOptions, Pick<FitOptions, 'intercept' | 'method' | 'tau' | 'names'> {
  /** Whether the result has them. Default false. */
  standardErrors?: boolean;
  outlierMasks?: boolean;
  /** The most problems that a thread or a worker is given at once. The result does not depend on it. */
  chunkSize?: number;
  /** A `redis://` URL, at which `capfit worker` processes do the fits. */
  queue?: string;
}

export interface BatchSummary extends CommonResult {
  problems: number;
  /** The number of problems that could not be fitted. */
  failed: number;
  /** `(Intercept)`, then the predictors. */
  names: string[];
}

/** Each field has a value or a row for each problem. NaN is a figure that a problem does not have. */
export interface BatchResult extends BatchSummary {
  coefficients: Matrix<Float64Array>;
  standardErrors?: Matrix<Float64Array>;
  scale: Float64Array;
  tau: Float64Array;
  loss: Float64Array;
  /** How many rows lie beyond the cap, and a mask with 1 for each of them. */
  outliers: Int32Array;
  outlierMasks?: Uint8Array[];
  status: BatchStatus[];
}

// About 10 ms of work keeps threads evenly loaded. A queue's chunks are larger, to repay their round trips.
const THREAD_CHUNK_VALUES = 200_000;
const QUEUE_CHUNK_VALUES = 600_000;
// A thread boots in the time of so many chunks.
const CHUNKS_PER_BOOT = 3;

const EXPLANATIONS: Partial<Record<BatchStatus, string>> = {
  aliased: 'a column is aliased with earlier ones, and was left out',
  'max-iterations': 'the fit was still moving at the last iteration; raise tau or use auto',
  'too-few-rows': 'not fitted, as there are too few complete rows; add rows, or use fewer predictors',
  'infinite-value': 'not fitted, as a value is infinite; mark it as missing',
  'nothing-to-fit': 'not fitted, as there is no intercept and every predictor is zero',
  'too-large': 'not fitted, as its values overflow; correct or rescale them',
};

/** Checks the options and fills in the defaults. `columns` is the number of predictors, where that is known. */
export function batchRequestOf(options: BatchOptions, columns?: number): BatchRequest {
  checkOptions(options, {
    ...COMMON_RULES,
    ...modelRules(columns),
    standardErrors: BOOLEAN,
    outlierMasks: BOOLEAN,
    chunkSize: wholeNumber(1, 1e9),
    // The usual complaint would quote the value, and with it a password.
    queue: { expected: 'a URL', accepts: (value) => Boolean(queueAddressOf(value)) },
  });
  const { backend = 'auto', seed = 0, standardErrors = false, outlierMasks = false } = options;
  return { ...modelOf(options), backend, seed, standardErrors, stats: false, outlierMasks };
}

async function openExecutor(source: BatchSource, limits: ChunkLimits, options: BatchOptions): Promise<Executor> {
  const { backend = 'auto', queue, signal } = options;
  if (queue !== undefined)
    return (await import('../io/queue/queue-executor.js')).QueueExecutor.open(
      queueAddressOf(queue),
      source.files,
      signal,
    );
  const chunks = shapesOf(source, limits);
  let count = 0;
  while (count < CHUNKS_PER_BOOT * threadsOf(options) && !chunks.next().done) count++;
  return ThreadExecutor.open(backend, Math.ceil(count / CHUNKS_PER_BOOT), signal);
}

/** Lends the results, in order, to a job that must take all of them. Nothing is held after the job has seen it. */
export async function streamBatch(
  source: BatchSource,
  options: BatchOptions,
  job: (chunks: AsyncIterable<FittedChunk>, names: string[]) => Promise<void>,
): Promise<BatchSummary> {
  const started = performance.now();
  const request = batchRequestOf(options, source.cols);
  const names = namesOf(request.intercept, source.cols, options.names);
  const run = startRun(options);
  const limits = {
    problems: options.chunkSize ?? Infinity,
    values: options.queue
      ? QUEUE_CHUNK_VALUES
      : request.backend === 'webgpu'
        ? GPU_WAITING_VALUES
        : THREAD_CHUNK_VALUES,
  };
  const counts = STATUSES.map(() => 0);
  const backends = new Set<CommonResult['backend']>();
  const executor = await openExecutor(source, limits, options);
  async function* counted(): AsyncGenerator<FittedChunk> {
    for await (const fitted of runBatch(source, request, limits, executor, run)) {
      for (const status of fitted.result.statuses) counts[status]++;
      backends.add(fitted.result.backend);
      yield fitted;
    }
  }
  let finished = false;
  try {
    await job(counted(), names);
    finished = true;
  } finally {
    await executor.close(finished);
  }

  const notes = STATUSES.flatMap((status, code) =>
    counts[code] > 0 && EXPLANATIONS[status]
      ? `${counts[code]} problem(s) have the status ${status}: ${EXPLANATIONS[status]}`
      : [],
  );
  if (backends.size > 1) notes.push(`the workers used different back ends (${[...backends].join(', ')}); name one`);
  return {
    problems: source.problems,
    failed: STATUSES.reduce((total, status, code) => total + (isFailure(status) ? counts[code] : 0), 0),
    names,
    backend: [...backends][0],
    warnings: [...idleTauWarnings(request), ...notes],
    seconds: (performance.now() - started) / 1000,
  };
}

/** Fits many regressions. One that cannot be fitted gets a status that says why, and the others go on. */
export async function fitBatch(input: BatchInput, options: BatchOptions = {}): Promise<BatchResult> {
  const started = performance.now();
  const request = batchRequestOf(options);
  const source = await toBatchSource(input);
  const { problems } = source;
  const terms = termsOf(source, request);
  const found: Omit<BatchResult, keyof BatchSummary> = {
    coefficients: zeros(problems, terms),
    ...(request.standardErrors && { standardErrors: zeros(problems, terms) }),
    scale: new Float64Array(problems),
    tau: new Float64Array(problems),
    loss: new Float64Array(problems),
    outliers: new Int32Array(problems),
    ...(request.outlierMasks && { outlierMasks: [] }),
    status: [],
  };
  const summary = await streamBatch(source, options, async (chunks) => {
    for await (const { first, result } of chunks) {
      found.coefficients.data.set(result.coefficients, first * terms);
      found.standardErrors?.data.set(result.standardErrors, first * terms);
      for (const figure of ['scale', 'tau', 'loss', 'outliers'] as const) found[figure].set(result[figure], first);
      // A copy, so that the masks do not keep the chunk's figures alive.
      const masks = result.masks.slice();
      let row = 0;
      result.statuses.forEach((status, i) => {
        found.status.push(STATUSES[status]);
        found.outlierMasks?.push(masks.subarray(row, (row += source.rowsOf(first + i))));
      });
    }
  });
  return { ...summary, ...found, seconds: (performance.now() - started) / 1000 };
}
