import { ADAPTER_REMEDY, isDriverNamed } from '../../platform/gpu.js';
import type { Device } from '../backend.js';
import { findGpu } from './device.js';
import { WebgpuBackend } from './webgpu-backend.js';

export async function findWebgpuDevice(): Promise<Device> {
  const { device, name, software } = await findGpu();
  return {
    identity: device,
    label: `the GPU (${name})`,
    warning:
      software && !isDriverNamed()
        ? `the webgpu back end found only a software adapter (${name}), which is far slower than simd; ${ADAPTER_REMEDY}, or use the simd back end`
        : undefined,
    open: (workload) => new WebgpuBackend(device, workload),
  };
}
