import type { Backend, BackendChoice, BackendName, Workload } from '../backend/backend.js';
import { deviceTroubleOf, openBackend } from '../backend/open.js';
import { InputError, OptionError } from '../core/errors.js';
import { Run, type Progress } from '../core/run.js';
import { describe, warn } from '../platform/runtime.js';
import { coreCount } from '../platform/threads.js';
import { chooseDevice } from './node-only.js';
import { TRIAL_SIZES } from './devices/trial-sizes.js';

export { describe };

/** What every function accepts. */
export interface CommonOptions {
  /** Where to compute. Default `auto`: the CPU, or a GPU that has proved faster on this machine. */
  backend?: BackendChoice;
  /** The most threads to compute on; never more than one per core, which is the default. The result does not depend on it. */
  threads?: number;
  /** Of the random choices. Default 0. */
  seed?: number;
  /** Stops the call, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Is called between steps. */
  onProgress?: (progress: Progress) => void;
}

/** What every result reports. */
export interface CommonResult {
  /** The back end that ran. */
  backend: Exclude<BackendChoice, 'auto'>;
  /** The whole call, with the start-up of kernels and threads. */
  seconds: number;
  /** What was doubtful about the input without being an error. */
  warnings: string[];
}

export interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

const MAX_THREADS = 256;

export function listOf(words: readonly string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} or ${words.at(-1)}` : words.join('');
}

export function oneOf(...words: string[]): Rule {
  return { expected: listOf(words), accepts: (value) => words.includes(value as string) };
}

export function either(first: Rule, second: Rule): Rule {
  return {
    expected: `${first.expected} or ${second.expected}`,
    accepts: (value) => first.accepts(value) || second.accepts(value),
  };
}

export function wholeNumber(least: number, most: number, reason?: string): Rule {
  return {
    expected: `a whole number from ${least} to ${most}${reason ? ` (${reason})` : ''}`,
    accepts: (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  };
}

export const POSITIVE: Rule = {
  expected: 'a positive number',
  accepts: (value) => typeof value === 'number' && value > 0,
};
export const PATH: Rule = { expected: "a file's path", accepts: (value) => typeof value === 'string' && value !== '' };
export const BOOLEAN: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
export const FUNCTION: Rule = { expected: 'a function', accepts: (value) => typeof value === 'function' };

export const COMMON_RULES: Record<keyof CommonOptions, Rule> = {
  backend: oneOf('auto', 'simd', 'tensor', 'webgpu'),
  threads: wholeNumber(1, MAX_THREADS),
  seed: wholeNumber(0, Number.MAX_SAFE_INTEGER),
  signal: { expected: 'an AbortSignal', accepts: (value) => value instanceof AbortSignal },
  onProgress: FUNCTION,
};

export function checkOption(name: string, value: unknown, rule: Rule): void {
  if (value !== undefined && !rule.accepts(value)) {
    throw new OptionError(name, `must be ${rule.expected}; got ${describe(value)}`);
  }
}

export function checkOptions<Options extends object>(options: Options, rules: Record<keyof Options, Rule>): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InputError(`the options must be an object; got ${describe(options)}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      throw new InputError(`unknown option ${describe(name)}; use ${listOf(Object.keys(rules).sort())}`);
    }
    checkOption(name, value, rules[name as keyof Options]);
  }
}

export function startRun({ seed = 0, signal, onProgress }: CommonOptions): Run {
  signal?.throwIfAborted();
  return new Run(seed, signal, onProgress);
}

export function threadsOf(options: CommonOptions): number {
  return Math.min(options.threads ?? MAX_THREADS, coreCount());
}

/** The caller closes it. */
export function backendFor(options: CommonOptions, workload: Workload): Promise<Backend> {
  return openBackend(options.backend ?? 'auto', threadsOf(options), workload);
}

/** The GPU that `auto` takes for this job, if any. */
export async function deviceFor(options: CommonOptions, job: Workload['job']): Promise<BackendName | undefined> {
  if ((options.backend ?? 'auto') !== 'auto' || !job || job.size < TRIAL_SIZES[job.kind].size) return undefined;
  return chooseDevice(job, { ...options, threads: threadsOf(options) });
}

/** Lends a back end to a job. Nothing of it is left afterwards, however the job ends. A GPU's failure under `auto` runs it again. */
export async function withBackend<Result>(
  options: CommonOptions,
  workload: Workload,
  job: (backend: Backend) => Promise<Result>,
): Promise<Result & Pick<CommonResult, 'backend'>> {
  const runOn = async (choice?: BackendChoice): Promise<Result & Pick<CommonResult, 'backend'>> => {
    const backend = await backendFor({ ...options, backend: choice }, workload);
    try {
      return { ...(await job(backend)), backend: backend.name };
    } finally {
      await backend.close();
    }
  };
  const device = await deviceFor(options, workload.job);
  try {
    if (device) return await runOn(device);
  } catch (error) {
    const trouble = deviceTroubleOf(error);
    if (!trouble) throw error;
    warn(`${trouble}; starting again on the simd back end`);
  }
  return runOn(options.backend);
}
