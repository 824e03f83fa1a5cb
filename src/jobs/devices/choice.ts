// Whether `auto` gives a job to a GPU. It does so only on the evidence of a trial, which is kept for later jobs.
import { cpus } from 'node:os';
import type { BackendName, JobKind, Workload } from '../../backend/backend.js';
import { findCandidates, type Candidate } from './candidates.js';
import { firstLineOf } from '../../core/errors.js';
import { keyOf, readVerdicts, storeVerdict, type TrialSetup, type Verdict } from '../../io/verdict-cache.js';
import { VERSION } from '../../platform/assets.js';
import { warn } from '../../platform/runtime.js';
import { failed, measureDevice, type Caller } from './trial.js';
import { TRIAL_SIZES } from './trial-sizes.js';

export type { Caller };

// A device must save this share of the time, as one trial is a rough measure.
const LEAST_GAIN = 0.2;

// A trial on a busy machine can mislead, so no verdict stands for ever.
const KEPT_MILLISECONDS = 30 * 24 * 3600 * 1000;

/** This process's verdicts, which stand even if the cache cannot be written, and the shaders that it has compiled. */
const measured = new Map<string, Verdict>();
const started = new Set<string>();
// Two trials at once would slow each other.
let isTiming = false;

function setupOf({ backend, device }: Candidate, job: JobKind, threads: number): TrialSetup {
  return { job, backend, device, version: VERSION, cpu: cpus()[0]?.model ?? '', threads };
}

/** Those of this process come first, and so override the stored ones. */
async function knownVerdicts(): Promise<Verdict[]> {
  const stored = (await readVerdicts()).filter(({ date }) => Date.now() - Date.parse(date) < KEPT_MILLISECONDS);
  return [...measured.values(), ...stored];
}

/** A failure may be temporary, so it is remembered by this process alone. */
function leaveOut(setup: TrialSetup, error: unknown): void {
  const fault = firstLineOf(error);
  warn(`auto leaves out ${setup.backend}: ${fault}`);
  measured.set(keyOf(setup), { ...setup, date: new Date().toISOString(), ...failed(fault) });
}

async function runTrial(candidate: Candidate, job: JobKind, caller: Caller): Promise<void> {
  const setup = setupOf(candidate, job, caller.threads);
  try {
    await candidate.confirm?.();
    const { TRIALS } = await import('./trial-jobs.js');
    const measurement = await measureDevice(TRIALS.timed[job](), candidate.backend, caller);
    const verdict = { ...setup, date: new Date().toISOString(), ...measurement };
    measured.set(keyOf(verdict), verdict);
    started.add(keyOf(verdict));
    await storeVerdict(setup, verdict);
  } catch (error) {
    if (caller.signal?.aborted) return;
    leaveOut(setup, error);
    await storeVerdict(setup);
  }
}

/** The verdict that is known. `trial` says when to get one by a trial. A call does not wait for another's. */
export async function verdictOn(
  candidate: Candidate,
  job: JobKind,
  caller: Caller,
  trial: 'never' | 'if unknown' | 'always',
): Promise<Verdict | undefined> {
  const key = keyOf(setupOf(candidate, job, caller.threads));
  const known = (await knownVerdicts()).find((verdict) => keyOf(verdict) === key);
  if (trial === 'never' || (trial === 'if unknown' && known) || isTiming) return known;
  caller.onProgress?.({ stage: 'timing the GPU', done: 0 });
  isTiming = true;
  await runTrial(candidate, job, caller).finally(() => (isTiming = false));
  caller.signal?.throwIfAborted();
  return measured.get(key);
}

/** The size from which a process's first job is worth giving to the device. Infinite if none is. */
export function leastSizeFor({ job, seconds, simdSeconds, startSeconds }: Verdict): number {
  const gain = seconds === null || simdSeconds === null ? 0 : (1 - LEAST_GAIN) * simdSeconds - seconds;
  // Nothing is known of jobs that are smaller than the trial.
  return gain > 0 ? TRIAL_SIZES[job as JobKind].size * Math.max(1, startSeconds / gain) : Infinity;
}

/** The GPU back end that should take the job, or undefined if it should stay on the CPU. */
export async function chooseDevice(
  { kind, size }: NonNullable<Workload['job']>,
  caller: Caller,
): Promise<BackendName | undefined> {
  const trial = size >= TRIAL_SIZES[kind].size * TRIAL_SIZES[kind].repaidAt ? 'if unknown' : 'never';
  const repays = (verdict: Verdict): boolean =>
    size >= leastSizeFor(started.has(keyOf(verdict)) ? { ...verdict, startSeconds: 0 } : verdict);
  // Even finding a device takes time, so a job that can run no trial looks only if some verdict promises a gain.
  const known = await knownVerdicts();
  if (trial === 'never' && !known.some((verdict) => verdict.job === kind && repays(verdict))) return undefined;

  const gaining: { candidate: Candidate; verdict: Verdict }[] = [];
  for (const candidate of await findCandidates()) {
    const verdict = await verdictOn(candidate, kind, caller, trial);
    if (verdict && repays(verdict)) gaining.push({ candidate, verdict });
  }
  for (const { candidate, verdict } of gaining.sort((a, b) => Number(a.verdict.seconds) - Number(b.verdict.seconds))) {
    try {
      await candidate.confirm?.();
      started.add(keyOf(verdict));
      return candidate.backend;
    } catch (error) {
      leaveOut(verdict, error);
    }
  }
  return undefined;
}
