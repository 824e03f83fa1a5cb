// Checks each back end against `simd` on every job, and times it.
import type { BackendName } from '../../backend/backend.js';
import { firstLineOf } from '../../core/errors.js';
import type { CommonOptions } from '../options.js';
import type { Trial } from './trial.js';
import { TRIALS } from './trial-jobs.js';

export interface Timing {
  job: string;
  size: string;
  backend: BackendName;
  /** Of the second call, which compiles nothing. Null if the job failed. */
  seconds: number | null;
  /** From the result of `simd`, in units of `measure`. */
  difference: number | null;
  measure: string;
  agrees: boolean;
  error?: string;
}

async function timeTrial(
  { job, size, tolerance, run }: Trial,
  backends: BackendName[],
  options: CommonOptions,
): Promise<Timing[]> {
  const { values: expected } = await run({ ...options, backend: 'simd' });
  const timings: Timing[] = [];
  for (const backend of backends) {
    const row = { job, size, backend, measure: tolerance.measure };
    try {
      if (backend !== 'simd') await run({ ...options, backend });
      const { values, seconds } = await run({ ...options, backend });
      const difference = tolerance.difference(values, expected);
      timings.push({ ...row, seconds, difference, agrees: difference <= tolerance.limit });
    } catch (error) {
      options.signal?.throwIfAborted();
      timings.push({ ...row, seconds: null, difference: null, agrees: false, error: firstLineOf(error) });
    }
  }
  return timings;
}

/** All of `usable` get the small jobs, and those with a GPU the large ones too. */
export async function benchBackends(
  usable: BackendName[],
  withGpu: BackendName[],
  options: CommonOptions,
): Promise<Timing[]> {
  const timings: Timing[] = [];
  for (const trial of TRIALS.small()) timings.push(...(await timeTrial(trial, usable, options)));
  for (const trial of withGpu.length > 0 ? TRIALS.large() : [])
    timings.push(...(await timeTrial(trial, ['simd', ...withGpu], options)));
  return timings;
}
