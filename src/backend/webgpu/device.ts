// Finds the WebGPU device: TensorFlow.js's own where the host program uses one, and otherwise one from Dawn.
import { existsSync } from 'node:fs';
import { AddressSpaceError, firstLineOf, UnavailableError } from '../../core/errors.js';
import { freeAddressSpace } from '../simd/address-space.js';
import { hostTensorflow } from '../tensor/tensorflow.js';

export interface Gpu {
  device: GPUDevice;
  /** With the driver and its version, where the adapter gives them. */
  name: string;
  /** Whether the CPU stands in for a GPU, which checks results and is slow. */
  software: boolean;
  /** Dawn's devices last only while this is held. */
  instance?: GPU;
}

const SOFTWARE = /swiftshader|llvmpipe|lavapipe|software|basic render|warp/i;
const LINUX_DEVICES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg'];
// With less, a driver may crash where it should have failed.
const DRIVER_BYTES = 2 ** 30;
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

async function openDawn(): Promise<Gpu> {
  if (freeAddressSpace() < DRIVER_BYTES) {
    throw new AddressSpaceError(
      'the limit on the address space leaves too little for a GPU driver; raise "ulimit -v", or use the simd back end',
    );
  }
  const dawn = await import('webgpu').catch((error: unknown) => {
    const remedy =
      (error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND'
        ? 'run "npm install webgpu"'
        : 'it is installed, but runs only on x64 or arm64, and needs glibc 2.34 on Linux, or macOS 26: move to such a system';
    throw new UnavailableError(
      `the webgpu back end cannot load Dawn (${firstLineOf(error)}); ${remedy}, or use the simd back end`,
    );
  });
  const instance = dawn.create([]);
  try {
    const adapter = await instance.requestAdapter({ powerPreference: 'high-performance' });
    if (!adapter) throw new Error('there is no adapter');
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    const device = await adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
    return { ...gpuOf(device, adapter.info), instance };
  } catch (error) {
    throw new UnavailableError(
      `the webgpu back end found no GPU (${firstLineOf(error)}); install your card's Vulkan, Metal or Direct3D 12 driver, or use the simd back end`,
    );
  }
}

/** False where a search is sure to fail. Dawn would print its own complaints about that. */
export function mayHaveGpu(): boolean {
  const isOpen = own !== undefined || hostTensorflow()?.getBackend() === 'webgpu';
  return isOpen || process.platform !== 'linux' || LINUX_DEVICES.some((path) => existsSync(path));
}

export async function findGpu(): Promise<Gpu> {
  const tf = hostTensorflow();
  if (tf?.getBackend() === 'webgpu') {
    const { device } = tf.backend() as unknown as { device: GPUDevice };
    return gpuOf(device, device.adapterInfo);
  }
  const earlier = own;
  const gpu = await earlier?.catch(() => undefined);
  if (gpu && !lossOf(gpu.device)) return gpu;
  // Another call may have opened a new one meanwhile.
  if (own === earlier) own = openDawn();
  return own as Promise<Gpu>;
}
