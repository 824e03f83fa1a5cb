import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { firstLineOf, UnavailableError } from '../../core/errors.js';

const { resolve } = createRequire(import.meta.url);
const compiled: Record<string, WebAssembly.Module> = {};

export function kernelModule(name: '#simd-kernels' | '#regression-kernels' = '#simd-kernels'): WebAssembly.Module {
  try {
    return (compiled[name] ??= new WebAssembly.Module(readFileSync(resolve(name))));
  } catch (error) {
    throw new UnavailableError(
      `the simd back end cannot load its kernels (${firstLineOf(error)}); ` +
        'reinstall capfit or run "npm run build" in its checkout, on a CPU with SSE4.1 or NEON',
    );
  }
}
