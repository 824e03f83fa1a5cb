// Opens WebGPU, which in Node comes from Dawn.
import { AddressSpaceError, firstLineOf, UnavailableError } from '../core/errors.js';
import { freeAddressSpace } from './memory.js';
import { hostTensorflow } from './tensorflow.js';

// With less, a driver may crash where it should have failed.
const DRIVER_BYTES = 2 ** 30;

/** What to do if there is no adapter. */
export const ADAPTER_REMEDY: string = "install your card's Vulkan, Metal or Direct3D 12 driver";

/** Whether the user has chosen the Vulkan driver, as one does to test on a software adapter. */
export function isDriverNamed(): boolean {
  return Boolean(process.env.VK_ICD_FILENAMES || process.env.VK_DRIVER_FILES);
}

export async function openWebgpu(): Promise<GPU> {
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
  return dawn.create([]);
}

/** The device of TensorFlow.js, if the program runs that on WebGPU. */
export function hostDevice(): GPUDevice | undefined {
  const tf = hostTensorflow();
  return tf?.getBackend() === 'webgpu' ? (tf.backend() as unknown as { device: GPUDevice }).device : undefined;
}
