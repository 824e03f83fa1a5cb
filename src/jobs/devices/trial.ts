// Times a GPU against `simd` on a short job, and compares their results.
import type { BackendName } from '../../backend/backend.js';
import type { Progress } from '../../core/run.js';
import type { Verdict } from '../../io/verdict-cache.js';

/** The job on whose behalf a trial runs. */
export interface Caller {
  /** The number that `simd` would have. */
  threads: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export type Values = ArrayLike<number>;

/** How closely two back ends must agree. */
export interface Tolerance {
  /** What is measured, and the most that it may be. */
  measure: string;
  limit: number;
  difference(values: Values, expected: Values): number;
}

/** A job on generated input. */
export interface Trial {
  job: string;
  size: string;
  tolerance: Tolerance;
  run(options: Partial<Caller> & { backend: BackendName }): Promise<{ values: Values; seconds: number }>;
}

type Measurement = Pick<Verdict, 'seconds' | 'simdSeconds' | 'startSeconds' | 'fault'>;

// The first run compiles the shaders.
const FIRST_RUN_SECONDS = 60;
// The second is stopped once it has plainly lost.
const MOST_TIMES_SLOWER = 2;

export const failed = (fault: string): Measurement => ({ seconds: null, simdSeconds: null, startSeconds: 0, fault });

/** It throws if the device fails, as that may be temporary and should not be stored. */
export async function measureDevice(
  { run, tolerance }: Trial,
  backend: BackendName,
  { threads, signal }: Caller,
): Promise<Measurement> {
  const within = async (seconds: number): Promise<Awaited<ReturnType<Trial['run']>> | undefined> => {
    const limit = AbortSignal.timeout(Math.ceil(1000 * seconds));
    try {
      return await run({ backend, threads, signal: AbortSignal.any([limit, ...(signal ? [signal] : [])]) });
    } catch (error) {
      if (!limit.aborted) throw error;
      return undefined;
    }
  };
  const first = await within(FIRST_RUN_SECONDS);
  if (!first) return failed(`the trial took more than ${FIRST_RUN_SECONDS} s`);
  const expected = await run({ backend: 'simd', threads, signal });
  if (!(tolerance.difference(first.values, expected.values) <= tolerance.limit))
    return failed('its result differed from that of simd');
  const second = await within(MOST_TIMES_SLOWER * expected.seconds);
  if (!second) return failed(`it was more than ${MOST_TIMES_SLOWER} times slower than simd`);
  const { seconds } = second;
  return { seconds, simdSeconds: expected.seconds, startSeconds: Math.max(0, first.seconds - seconds) };
}
