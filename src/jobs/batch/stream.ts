// A batch from its source to its fitted chunks, for the library, the command and the worker alike.
import type { Workload } from '../../backend/backend.js';
import type { BatchSource } from '../../batch/chunk.js';
import type { BatchRequest } from '../../batch/results.js';
import { runBatch, shapesOf, type Executor, type FittedChunk } from '../../batch/run-batch.js';
import { BatchTally } from './tally.js';
import type { MatrixInput } from '../matrix-input.js';
import { unusedOptionWarnings, modelOf, modelRules, namesOf, type ModelOptions } from '../regression/model-options.js';
import { openQueue, QUEUE } from '../node-only.js';
import type { VectorInput } from '../regression/observations.js';
import { BOOLEAN, checkOptions, COMMON_RULES, deviceFor, startRun, threadsOf, wholeNumber } from '../options.js';
import type { CommonOptions, CommonResult } from '../options.js';
import { THREAD_CHUNK_VALUES, ThreadExecutor } from './thread-executor.js';
import { WEIGHTS } from '../regression/weights.js';

export interface BatchOptions extends CommonOptions, ModelOptions {
  /** The same as `weights` beside `responses`: n values that all problems share, or problems × n. */
  weights?: MatrixInput | VectorInput;
  /** The axis of `responses` that runs over the observations. Default -1, the last. */
  axis?: number;
  /** Whether the result has `standardErrors`, `pValues`, `qValues`, `rows` and `rSquared`. Default false. */
  stats?: boolean;
  /** Whether the result has `standardErrors`. Default false. */
  standardErrors?: boolean;
  /** Whether the result has `outlierMasks`, which say which rows are the outliers. Default false. */
  outlierMasks?: boolean;
  /** The most problems that a thread or a worker is given at once. The result does not depend on it. */
  chunkSize?: number;
  /** A `redis://` URL, at which `capfit worker` processes do the fits. */
  queue?: string;
}

export interface BatchSummary extends CommonResult {
  /** The number of problems, with those that failed. */
  problems: number;
  /** The number of problems that could not be fitted. */
  failed: number;
  /** The number of problems whose spread varies, so that each row has its own cap. */
  varyingSpread: number;
  /** `(Intercept)`, then the predictors. */
  names: string[];
}

// Starting a thread takes as long as fitting so many chunks.
const CHUNKS_PER_BOOT = 3;
// `auto` considers a GPU from so many problems on.
const DEVICE_PROBLEMS = 10_000;

/** Checks the options and fills in the defaults. `columns` is the number of predictors, where that is known. */
export function batchRequestOf(options: BatchOptions, columns?: number): BatchRequest {
  checkOptions(options, {
    ...COMMON_RULES,
    ...modelRules(columns),
    weights: WEIGHTS,
    axis: { expected: 'a whole number', accepts: Number.isInteger },
    stats: BOOLEAN,
    standardErrors: BOOLEAN,
    outlierMasks: BOOLEAN,
    chunkSize: wholeNumber(1, 1e9),
    queue: QUEUE,
  });
  const { backend = 'auto', seed = 0, stats = false, standardErrors = false, outlierMasks = false } = options;
  return { ...modelOf(options), backend, seed, stats, standardErrors, outlierMasks };
}

/** A device runs its problems side by side, so a few long ones gain nothing there. Nor do small chunks. */
function deviceJobOf(source: BatchSource, chunkSize: number): Workload['job'] {
  if (Math.min(source.problems, chunkSize) < DEVICE_PROBLEMS) return undefined;
  let rows = 0;
  for (let problem = 0; problem < source.problems; problem++) rows += source.rowsOf(problem);
  return { kind: 'batch', size: rows * (source.cols + 1) };
}

async function openExecutor(source: BatchSource, chunkSize: number, options: BatchOptions): Promise<Executor> {
  const { backend = 'auto', queue, signal } = options;
  if (queue !== undefined) return openQueue(queue, source, signal);
  const chunks = shapesOf(source, { problems: chunkSize, values: THREAD_CHUNK_VALUES });
  let count = 0;
  while (count < CHUNKS_PER_BOOT * threadsOf(options) && !chunks.next().done) count++;
  const device = await deviceFor(options, deviceJobOf(source, chunkSize));
  return ThreadExecutor.open(backend, Math.ceil(count / CHUNKS_PER_BOOT), signal, device);
}

/**
 * Lends the results, in order, to a job that must take all of them. Nothing is held after the job has seen it.
 * The weights are those of the source.
 */
export async function streamBatch(
  source: BatchSource,
  options: Omit<BatchOptions, 'weights' | 'axis'>,
  job: (chunks: AsyncIterable<FittedChunk>, names: string[]) => Promise<void>,
): Promise<BatchSummary> {
  const started = performance.now();
  const request = batchRequestOf(options, source.cols);
  const names = namesOf(request.intercept, source.cols, options.names);
  const run = startRun(options);
  const { chunkSize = Infinity } = options;
  const tally = new BatchTally();
  const executor = await openExecutor(source, chunkSize, options);
  const limits = { problems: chunkSize, values: executor.chunkValues };
  async function* tallied(): AsyncGenerator<FittedChunk> {
    for await (const fitted of runBatch(source, request, limits, executor, run)) {
      tally.add(fitted);
      yield fitted;
    }
  }
  let finished = false;
  try {
    await job(tallied(), names);
    finished = true;
  } finally {
    await executor.close(finished);
  }
  return {
    problems: source.problems,
    failed: tally.failed,
    varyingSpread: tally.varyingSpread,
    names,
    backend: [...tally.backends][0],
    warnings: [...unusedOptionWarnings(options), ...tally.warnings(source)],
    seconds: (performance.now() - started) / 1000,
  };
}
