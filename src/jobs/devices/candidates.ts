// The real GPUs that `auto` may try, found without starting more than it must.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import type { BackendName } from '../../backend/backend.js';
import { findGpu, hasOpenGpu } from '../../backend/webgpu/device.js';
import { UnavailableError } from '../../core/errors.js';
import { packageRequire } from '../../platform/package.js';
import { CUDA_PACKAGE, loadTensorflow, mayUseCuda, tensorDevice } from '../../platform/tensorflow.js';

export interface Candidate {
  backend: BackendName;
  /** The device, its driver, and the version of the package that reaches it. */
  device: string;
  /** Throws if the back end would not in fact compute on it. That may take seconds to find. */
  confirm?(): Promise<void>;
}

const QUERY_MILLISECONDS = 5000;
const LINUX_DEVICES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg'];

/** False where a search is sure to fail. Dawn would print its own complaints about that. */
function mayHaveGpu(): boolean {
  return hasOpenGpu() || process.platform !== 'linux' || LINUX_DEVICES.some((path) => existsSync(path));
}

function withVersion(device: string, name: string): string {
  try {
    const { version } = packageRequire(`${name}/package.json`) as { version: string };
    return `${device}, by ${name} ${version}`;
  } catch {
    return device;
  }
}

async function webgpuDevice(): Promise<string | undefined> {
  try {
    const gpu = mayHaveGpu() && (await findGpu());
    return gpu && !gpu.software ? withVersion(gpu.name, 'webgpu') : undefined;
  } catch (error) {
    if (error instanceof UnavailableError) return undefined;
    throw error;
  }
}

/** The driver's own tool is asked, as TensorFlow takes seconds to load and does not name its card. */
async function cudaDevice(): Promise<string | undefined> {
  if (!mayUseCuda()) return undefined;
  const query = ['--query-gpu=name,driver_version', '--format=csv,noheader'];
  const answer = await promisify(execFile)('nvidia-smi', query, { timeout: QUERY_MILLISECONDS }).catch(() => undefined);
  const cards = answer?.stdout.trim().replace(/\s*\n/g, '; ');
  const visible = process.env.CUDA_VISIBLE_DEVICES;
  if (!cards) return undefined;
  return withVersion(visible === undefined ? cards : `${cards} (visible: ${visible})`, CUDA_PACKAGE);
}

async function confirmCuda(): Promise<void> {
  const { gpu, detail } = tensorDevice(await loadTensorflow());
  if (!gpu) throw new UnavailableError(`it is ${detail}`);
}

export async function findCandidates(): Promise<Candidate[]> {
  // If a worker thread is terminated inside a driver's addon, the whole process aborts.
  if (!isMainThread) return [];
  const found: Partial<Candidate>[] = [
    { backend: 'webgpu', device: await webgpuDevice() },
    { backend: 'tensor', device: await cudaDevice(), confirm: confirmCuda },
  ];
  return found.filter((candidate): candidate is Candidate => candidate.device !== undefined);
}
