// What works on this machine. Each part is tried, not just looked for.
import { availableParallelism } from 'node:os';
import type { BackendName, JobKind } from '../backend/backend.js';
import { findCandidates } from './devices/candidates.js';
import { messageOf } from '../core/errors.js';
import { locateFfmpeg } from '../io/ffmpeg/locate.js';
import { loadSharp } from '../io/sharp.js';
import { cachePath, readVerdicts, type Verdict } from '../io/verdict-cache.js';
import { decomposeMatrix } from './decompose-matrix.js';
import { leastSizeFor, verdictOn } from './devices/choice.js';
import type { Timing } from './devices/timings.js';
import {
  checkOptions,
  COMMON_RULES,
  threadsOf,
  withBackend,
  type CommonOptions,
  type CommonResult,
} from './options.js';
import { TRIAL_SIZES } from './devices/trial-sizes.js';

interface Finding {
  available: boolean;
  /** What was found, or what is wrong and how to put it right. */
  detail: string;
}

interface BackendFinding extends Finding {
  /** Whether it computes on a real GPU. */
  gpu: boolean;
}

/** What `auto` knows of a job on a GPU. */
export interface VerdictReport extends Pick<
  Verdict,
  'job' | 'backend' | 'device' | 'seconds' | 'simdSeconds' | 'fault'
> {
  /** Whether there has been a trial. */
  tried: boolean;
  /** The size from which `auto` takes the device, or null if it does not. */
  leastSize: number | null;
}

interface Diagnosis {
  /** The back end that a small job with these options would run on. Null if none could start. */
  backend: CommonResult['backend'] | null;
  /** Why none could start, or why the timings could not be made. */
  failure?: string;
  seconds: number;
  node: string;
  platform: string;
  cores: number;
  backends: Record<BackendName, BackendFinding>;
  verdicts: VerdictReport[];
  /** The file that keeps them. */
  cache: string;
  ffmpeg: Finding;
  images: Finding;
  /** Only if it was asked for. */
  bench?: Timing[];
  /** What will not work as it is, though a job could start. */
  warnings: string[];
}

async function attempt(check: () => Promise<string>): Promise<Finding> {
  try {
    return { available: true, detail: await check() };
  } catch (error) {
    return { available: false, detail: messageOf(error) };
  }
}

/** A multiplication table with one wrong entry. */
async function checkBackend(backend: BackendName, options: CommonOptions): Promise<void> {
  const size = 12;
  const data = new Float32Array(size * size).map((_, at) => (Math.floor(at / size) + 1) * ((at % size) + 1));
  data[size + 1] = 500;
  const { rank, lowRank } = await decomposeMatrix({ data, rows: size, cols: size }, { ...options, backend }, true);
  if (rank !== 1 || !(Math.abs(lowRank.data[size + 1] - 4) < 1e-3)) {
    throw new Error('it gave a wrong answer to a known problem; use another back end, and report this');
  }
}

const DEVICES: Record<BackendName, (options: CommonOptions) => Promise<Omit<BackendFinding, 'available'>>> = {
  simd: async (options) => ({
    gpu: false,
    detail: `WebAssembly SIMD on the CPU, up to ${threadsOf(options)} thread(s)`,
  }),
  tensor: async () => {
    const { tensorDevice, tensorflowCore } = await import('../platform/tensorflow.js');
    return tensorDevice(tensorflowCore());
  },
  webgpu: async () => {
    const { name, software } = await (await import('../backend/webgpu/device.js')).findGpu();
    return { gpu: !software, detail: software ? `${name}: software on the CPU, which auto never takes` : name };
  },
};

async function examine(backend: BackendName, options: CommonOptions): Promise<BackendFinding> {
  try {
    await checkBackend(backend, options);
    return { available: true, ...(await DEVICES[backend](options)) };
  } catch (error) {
    options.signal?.throwIfAborted();
    return { available: false, gpu: false, detail: messageOf(error) };
  }
}

/** With `renew`, the trials are run. */
async function verdictReports(usable: BackendName[], options: CommonOptions, renew: boolean): Promise<VerdictReport[]> {
  const caller = { ...options, threads: threadsOf(options) };
  const reports: VerdictReport[] = [];
  for (const candidate of await findCandidates()) {
    for (const job of usable.includes(candidate.backend) ? (Object.keys(TRIAL_SIZES) as JobKind[]) : []) {
      const verdict = await verdictOn(candidate, job, caller, renew ? 'always' : 'never');
      const { seconds = null, simdSeconds = null, fault } = verdict ?? {};
      const size = verdict ? Math.ceil(leastSizeFor(verdict)) : Infinity;
      const leastSize = size < Infinity ? size : null;
      reports.push({
        job,
        backend: candidate.backend,
        device: candidate.device,
        tried: Boolean(verdict),
        seconds,
        simdSeconds,
        fault,
        leastSize,
      });
    }
  }
  return reports;
}

/** Opening a back end proves less than `examine` does, so the one that opened must have passed that too. */
function outcomeOf(
  chosen: Pick<Diagnosis, 'backend' | 'failure'>,
  backends: Diagnosis['backends'],
  timed: boolean,
): Pick<Diagnosis, 'backend' | 'failure'> {
  const { backend } = chosen;
  if (backend && !backends[backend].available)
    return { backend: null, failure: `the ${backend} back end failed its check: ${backends[backend].detail}` };
  if (backend && timed && !backends.simd.available)
    return {
      backend,
      failure: `--bench compares each back end with simd, which does not work: ${backends.simd.detail}`,
    };
  return chosen;
}

/** A job says nothing if it cannot store a verdict, but `--bench` is run in order to store them. */
async function cacheWarnings(reports: VerdictReport[]): Promise<string[]> {
  const stored = await readVerdicts();
  const isLost = ({ seconds }: VerdictReport): boolean =>
    seconds !== null && !stored.some((verdict) => verdict.seconds === seconds);
  return reports.some(isLost)
    ? [
        `${cachePath()} cannot be written, so auto will not use these trials; set CAPFIT_CACHE to a folder that you can write to`,
      ]
    : [];
}

/** What `capfit doctor` reports. With `timed`, it also runs every job on every back end, and the trials of `auto`. */
export async function diagnose(options: CommonOptions, timed = false): Promise<Diagnosis> {
  const started = performance.now();
  checkOptions(options, COMMON_RULES);
  const chosen = await withBackend(options, { values: 0 }, async () => ({})).catch((error) => ({
    backend: null,
    failure: messageOf(error),
  }));
  const ffmpeg = await attempt(async () => {
    const { version, path, source, hasH264 } = await locateFfmpeg();
    return `${version} from ${source} (${path})${hasH264 ? '' : '; it lacks libx264, so mp4 output will not play in a browser'}`;
  });
  const images = await attempt(async () => `sharp ${(await loadSharp()).versions.sharp}`);
  const [simd, webgpu] = [await examine('simd', options), await examine('webgpu', options)];
  // TensorFlow.js goes last, as under a limit it takes nearly all the addresses that are left.
  const backends = { simd, tensor: await examine('tensor', options), webgpu };
  const having = (quality: 'available' | 'gpu'): BackendName[] =>
    (Object.keys(backends) as BackendName[]).filter((name) => backends[name][quality]);
  const isTimed = timed && simd.available;
  const verdicts = await verdictReports(having('available'), options, isTimed);
  const bench = isTimed
    ? await (await import('./devices/timings.js')).benchBackends(having('available'), having('gpu'), options)
    : undefined;
  const warnings = [
    ...(ffmpeg.available ? [] : [`video files cannot be read or written: ${ffmpeg.detail}`]),
    ...(images.available ? [] : [`image files cannot be read or written: ${images.detail}`]),
    ...(isTimed ? await cacheWarnings(verdicts) : []),
  ];
  options.signal?.throwIfAborted();
  return {
    ...outcomeOf(chosen, backends, timed),
    seconds: (performance.now() - started) / 1000,
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    cores: availableParallelism(),
    backends,
    verdicts,
    cache: cachePath(),
    ffmpeg,
    images,
    bench,
    warnings,
  };
}
