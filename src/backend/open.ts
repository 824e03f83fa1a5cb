import { AddressSpaceError, DeviceError, firstLineOf, UnavailableError } from '../core/errors.js';
import { warn } from '../platform/runtime.js';
import type { Backend, BackendChoice, BackendName, Workload } from './backend.js';
import { findTensorDevice, findWebgpuDevice, HAS_TENSOR } from './devices.js';
import type { Device } from './backend.js';
import { checkKnownAnswer } from './known-answer.js';
import { SimdBackend } from './simd/simd-backend.js';

const checks = new WeakMap<object, Promise<void>>();

/** Opens a back end on a device, which is checked and warned of once. A failure is not remembered, as it may be temporary. */
async function checked({ identity, label, warning, open }: Device, workload: Workload): Promise<Backend> {
  if (!checks.has(identity)) {
    const backend = open(workload);
    const check = checkKnownAnswer(backend, label).finally(() => backend.close());
    checks.set(identity, check);
    check.then(
      () => warning && warn(warning),
      () => checks.delete(identity),
    );
  }
  await checks.get(identity);
  return open(workload);
}

const OPENERS: Record<BackendName, (threads: number, workload: Workload) => Promise<Backend>> = {
  simd: async (threads, workload) => new SimdBackend(threads, workload),
  tensor: async (_, workload) => checked(await findTensorDevice(), workload),
  webgpu: async (_, workload) => checked(await findWebgpuDevice(), workload),
};

/** Here `auto` is the CPU, and only it falls back. A back end asked for by name works, or fails with a remedy. */
export async function openBackend(choice: BackendChoice, threads: number, workload: Workload): Promise<Backend> {
  if (choice !== 'auto') return OPENERS[choice](threads, workload);
  try {
    return await OPENERS.simd(threads, workload);
  } catch (error) {
    if (!HAS_TENSOR || !(error instanceof UnavailableError) || error instanceof AddressSpaceError) throw error;
    warn(`${error.message}. Using the slower tensor back end.`);
    return OPENERS.tensor(threads, workload);
  }
}

/** What went wrong, if it is the fault of a device. Native TensorFlow's errors are plain ones, with a status and then the cause. */
export function deviceTroubleOf(error: unknown): string | undefined {
  if (error instanceof DeviceError) return error.trouble;
  const cause = error instanceof Error && /^Invalid TF_Status: \d+\s+(?:Message: )?(.*)/s.exec(error.message)?.[1];
  return cause ? `TensorFlow failed (${firstLineOf(cause)})` : undefined;
}
