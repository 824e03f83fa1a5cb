// Finds the WebGPU device: TensorFlow.js's own where the host program uses one, and otherwise one from the platform.
import { firstLineOf, UnavailableError } from '../../core/errors.js';
import { ADAPTER_REMEDY, hostDevice, openWebgpu } from '../../platform/gpu.js';

interface Gpu {
  device: GPUDevice;
  /** With the driver and its version, where the adapter gives them. */
  name: string;
  /** Whether the CPU stands in for a GPU, which checks results and is slow. */
  software: boolean;
  /** Dawn's devices last only while this is held. */
  instance?: GPU;
}

const SOFTWARE = /swiftshader|llvmpipe|lavapipe|software|basic render|warp/i;
const losses = new WeakMap<GPUDevice, { reason?: string }>();
/** It is kept for later calls, as shaders take longer to compile than most jobs take to run. */
let own: Promise<Gpu> | undefined;

/** Why the device was lost, if it was. */
export function lossOf(device: GPUDevice): string | undefined {
  if (!losses.has(device)) {
    const loss: { reason?: string } = {};
    losses.set(device, loss);
    void device.lost.then(({ message, reason }) => (loss.reason = message || reason));
  }
  return losses.get(device)?.reason;
}

function gpuOf(device: GPUDevice, info: Partial<GPUAdapterInfo> = {}): Gpu {
  const name = [info.vendor, info.architecture, info.device, info.description].filter(Boolean).join(', ');
  lossOf(device);
  return {
    device,
    name: name || 'an unnamed adapter',
    software: Boolean(info.isFallbackAdapter) || SOFTWARE.test(name),
  };
}

async function openOwn(): Promise<Gpu> {
  const instance = await openWebgpu();
  try {
    const adapter = await instance.requestAdapter({ powerPreference: 'high-performance' });
    if (!adapter) throw new Error('there is no adapter');
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    const device = await adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
    return { ...gpuOf(device, adapter.info), instance };
  } catch (error) {
    throw new UnavailableError(
      `the webgpu back end found no GPU (${firstLineOf(error)}); ${ADAPTER_REMEDY}, or use the simd back end`,
    );
  }
}

export const hasOpenGpu = (): boolean => own !== undefined || hostDevice() !== undefined;

export async function findGpu(): Promise<Gpu> {
  const device = hostDevice();
  if (device) return gpuOf(device, device.adapterInfo);
  const earlier = own;
  const gpu = await earlier?.catch(() => undefined);
  if (gpu && !lossOf(gpu.device)) return gpu;
  // Another call may have opened a new one meanwhile.
  if (own === earlier) own = openOwn();
  return own as Promise<Gpu>;
}
