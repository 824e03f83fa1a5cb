import type { Device } from '../backend.js';
import { findGpu } from './device.js';
import { WebgpuBackend } from './webgpu-backend.js';

export async function findWebgpuDevice(): Promise<Device> {
  const { device, name } = await findGpu();
  return { identity: device, label: `the GPU (${name})`, open: (workload) => new WebgpuBackend(device, workload) };
}
