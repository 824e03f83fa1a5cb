import { firstLineOf, UnavailableError } from '../../core/errors.js';
import { KERNEL_REMEDY, kernelBytes } from '../../platform/assets.js';

const compiled: Record<string, WebAssembly.Module> = {};

export function kernelModule(name: 'simd' | 'regression' = 'simd'): WebAssembly.Module {
  try {
    return (compiled[name] ??= new WebAssembly.Module(kernelBytes(name)));
  } catch (error) {
    throw new UnavailableError(`the simd back end cannot load its kernels (${firstLineOf(error)}); ${KERNEL_REMEDY}`);
  }
}
