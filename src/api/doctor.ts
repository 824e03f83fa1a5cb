// What works on this machine. Each part is tried, not just looked for.
import { availableParallelism } from 'node:os';
import type { BackendName } from '../backend/backend.js';
import { messageOf } from '../core/errors.js';
import { locateFfmpeg } from '../io/ffmpeg/locate.js';
import { loadSharp } from '../io/sharp.js';
import { decompose } from './decompose.js';
import {
  checkOptions,
  COMMON_RULES,
  threadsOf,
  withBackend,
  type CommonOptions,
  type CommonResult,
} from './options.js';

export interface Finding {
  available: boolean;
  /** What was found, or what is wrong and how to put it right. */
  detail: string;
}

export interface Diagnosis {
  /** The back end that a job with these options would run on. */
  backend: CommonResult['backend'];
  seconds: number;
  node: string;
  platform: string;
  cores: number;
  backends: Record<BackendName | 'webgpu', Finding>;
  ffmpeg: Finding;
  images: Finding;
}

async function attempt(check: () => Promise<string>): Promise<Finding> {
  try {
    return { available: true, detail: await check() };
  } catch (error) {
    return { available: false, detail: messageOf(error) };
  }
}

/** A multiplication table with one wrong entry. */
async function checkBackend(backend: BackendName | 'webgpu', options: CommonOptions): Promise<void> {
  const size = 12;
  const data = new Float32Array(size * size).map((_, at) => (Math.floor(at / size) + 1) * ((at % size) + 1));
  data[size + 1] = 500;
  const { rank, lowRank } = await decompose({ data, rows: size, cols: size }, { ...options, backend });
  if (rank !== 1 || !(Math.abs(lowRank.data[size + 1] - 4) < 1e-3)) {
    throw new Error('it gave a wrong answer to a known problem; use another back end, and report this');
  }
}

export async function diagnose(options: CommonOptions): Promise<Diagnosis> {
  const started = performance.now();
  checkOptions(options, COMMON_RULES);
  const chosen = await withBackend(options, { values: 0 }, async () => ({}));
  const backends = {
    simd: await attempt(async () => {
      await checkBackend('simd', options);
      return `WebAssembly SIMD on the CPU, up to ${threadsOf(options)} thread(s)`;
    }),
    tensor: await attempt(async () => {
      await checkBackend('tensor', options);
      const tf = (await import('../backend/tensor/tensorflow.js')).tensorflowCore();
      return `TensorFlow.js ${tf.version_core} on its ${tf.getBackend()} back end`;
    }),
    webgpu: await attempt(async () => {
      await checkBackend('webgpu', options);
      return 'WebGPU';
    }),
  };
  const ffmpeg = await attempt(async () => {
    const { version, path, source, hasH264 } = await locateFfmpeg();
    return `${version} from ${source} (${path})${hasH264 ? '' : '; it lacks libx264, so mp4 output will not play in a browser'}`;
  });
  const images = await attempt(async () => `sharp ${(await loadSharp()).versions.sharp}`);
  const machine = {
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    cores: availableParallelism(),
  };
  return {
    backend: chosen.backend,
    seconds: (performance.now() - started) / 1000,
    ...machine,
    backends,
    ffmpeg,
    images,
  };
}
