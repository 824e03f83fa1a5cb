// Whether `auto` gives a job to a GPU. It does so only on the evidence of a trial, which is kept for later jobs.
import { cpus } from 'node:os';
import type { BackendName, JobKind, Workload } from '../backend/backend.js';
import { findCandidates, type Candidate } from '../backend/gpus.js';
import { firstLineOf } from '../core/errors.js';
import { VERSION } from '../core/version.js';
import { keyOf, readVerdicts, storeVerdict, type Circumstances, type Verdict } from '../io/verdict-cache.js';
import { measureDevice } from './device-trial.js';
import type { CommonOptions } from './options.js';
import { TRIAL_SIZES } from './trial-sizes.js';

/** `threads` is the number that `simd` would have. */
type Caller = Pick<CommonOptions, 'signal' | 'onProgress'> & { threads: number };

// A device must save this share of the time, as one trial is a rough measure.
const LEAST_GAIN = 0.2;

/** This process's trials, which stand even if the cache cannot be written, and the shaders that it has compiled. */
const trials = new Map<string, Promise<Verdict>>();
const started = new Set<string>();

function circumstancesOf(candidate: Candidate, job: JobKind, threads: number): Circumstances {
  return { job, ...candidate, version: VERSION, cpu: cpus()[0]?.model ?? '', threads };
}

async function runTrial({ backend, device }: Candidate, job: JobKind, caller: Caller): Promise<Verdict> {
  const circumstances = circumstancesOf({ backend, device }, job, caller.threads);
  const { TRIALS } = await import('./trials.js');
  try {
    const verdict = { ...circumstances, ...(await measureDevice(TRIALS.timed[job](), backend, caller)) };
    await storeVerdict(verdict);
    started.add(keyOf(verdict));
    return verdict;
  } catch (error) {
    // Neither an interrupt nor a failure, which may pass, is stored.
    if (caller.signal?.aborted) trials.delete(keyOf(circumstances));
    else process.emitWarning(`${backend} is left out, as its trial failed: ${firstLineOf(error)}`);
    return { ...circumstances, seconds: null, simdSeconds: null, startSeconds: 0, fault: firstLineOf(error) };
  }
}

/** The verdict that is known. `trial` says when to get one by a trial. */
export async function verdictOn(
  candidate: Candidate,
  job: JobKind,
  caller: Caller,
  trial: 'never' | 'if unknown' | 'always',
): Promise<Verdict | undefined> {
  const key = keyOf(circumstancesOf(candidate, job, caller.threads));
  const stored = (await readVerdicts()).find((verdict) => keyOf(verdict) === key);
  if (trial === 'always' || (trial === 'if unknown' && !stored && !trials.has(key))) {
    caller.onProgress?.({ stage: 'timing the GPU', done: 0 });
    trials.set(key, runTrial(candidate, job, caller));
  }
  const verdict = (await trials.get(key)) ?? stored;
  caller.signal?.throwIfAborted();
  return verdict;
}

/** The size from which a process's first job is worth giving to the device. Infinite if none is. */
export function leastSizeFor({ job, seconds, simdSeconds, startSeconds }: Verdict): number {
  const gain = seconds === null || simdSeconds === null ? 0 : (1 - LEAST_GAIN) * simdSeconds - seconds;
  // Nothing is known of jobs that are smaller than the trial.
  return gain > 0 ? TRIAL_SIZES[job as JobKind].size * Math.max(1, startSeconds / gain) : Infinity;
}

/** Undefined for the CPU. */
export async function chooseDevice(
  { kind, size }: NonNullable<Workload['job']>,
  caller: Caller,
): Promise<BackendName | undefined> {
  const trial = size >= TRIAL_SIZES[kind].size * TRIAL_SIZES[kind].repaidAt ? 'if unknown' : 'never';
  const repays = (verdict: Verdict): boolean =>
    size >= leastSizeFor(started.has(keyOf(verdict)) ? { ...verdict, startSeconds: 0 } : verdict);
  // Even finding a device takes time, so a job that can run no trial looks only if some verdict promises a gain.
  const hopes = [...(await readVerdicts()), ...(await Promise.all(trials.values()))];
  if (trial === 'never' && !hopes.some((verdict) => verdict.job === kind && repays(verdict))) return undefined;

  const gaining: Verdict[] = [];
  for (const candidate of await findCandidates()) {
    const verdict = await verdictOn(candidate, kind, caller, trial);
    if (verdict && repays(verdict)) gaining.push(verdict);
  }
  const [best] = gaining.sort((a, b) => Number(a.seconds) - Number(b.seconds));
  if (best) started.add(keyOf(best));
  return best?.backend as BackendName | undefined;
}
