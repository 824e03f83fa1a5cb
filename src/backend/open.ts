import { AddressSpaceError, DeviceError, firstLineOf, UnavailableError } from '../core/errors.js';
import type { Backend, BackendChoice, BackendName, Workload } from './backend.js';
import { checkKnownAnswer } from './known-answer.js';
import { SimdBackend } from './simd/simd-backend.js';

const checks = new WeakMap<object, Promise<void>>();

/** Opens a back end on a device, once that has passed its check. A failure is not remembered, as it may pass. */
async function checked(device: object, label: string, open: () => Backend): Promise<Backend> {
  if (!checks.has(device)) {
    const backend = open();
    const check = checkKnownAnswer(backend, label).finally(() => backend.close());
    checks.set(device, check);
    check.catch(() => checks.delete(device));
  }
  await checks.get(device);
  return open();
}

const OPENERS: Record<BackendName, (threads: number, workload: Workload) => Promise<Backend>> = {
  simd: async (threads, workload) => new SimdBackend(threads, workload),
  async tensor(_, workload) {
    const { loadTensorflow } = await import('./tensor/tensorflow.js');
    const { TensorBackend } = await import('./tensor/tensor-backend.js');
    const tf = await loadTensorflow();
    return checked(tf.backend(), `TensorFlow.js's ${tf.getBackend()} back end`, () => new TensorBackend(tf, workload));
  },
  async webgpu(_, workload) {
    const { findGpu } = await import('./webgpu/device.js');
    const { WebgpuBackend } = await import('./webgpu/webgpu-backend.js');
    const { device, name } = await findGpu();
    return checked(device, `the GPU (${name})`, () => new WebgpuBackend(device, workload));
  },
};

/** Here `auto` is the CPU, and only it falls back. A back end asked for by name works, or fails with a remedy. */
export async function openBackend(choice: BackendChoice, threads: number, workload: Workload): Promise<Backend> {
  if (choice !== 'auto') return OPENERS[choice](threads, workload);
  try {
    return await OPENERS.simd(threads, workload);
  } catch (error) {
    if (!(error instanceof UnavailableError) || error instanceof AddressSpaceError) throw error;
    process.emitWarning(`${error.message}. Using the slower tensor back end.`);
    return OPENERS.tensor(threads, workload);
  }
}

/** What went wrong, if it is the fault of a device. Native TensorFlow's errors are plain ones, with a status and then the cause. */
export function deviceTroubleOf(error: unknown): string | undefined {
  if (error instanceof DeviceError) return error.trouble;
  const cause = error instanceof Error && /^Invalid TF_Status: \d+\s+(?:Message: )?(.*)/s.exec(error.message)?.[1];
  return cause ? `TensorFlow failed (${firstLineOf(cause)})` : undefined;
}
