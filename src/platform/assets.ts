// What ships beside the code: the kernels, the shaders and the detector's weights.
import { readFileSync } from 'node:fs';
import { packageRequire } from './package.js';

const read = (name: string): Buffer<ArrayBuffer> => readFileSync(packageRequire.resolve(name));

export const { version: VERSION } = packageRequire('#package') as { version: string };

/** What to do if the kernels do not compile. */
export const KERNEL_REMEDY: string =
  'reinstall capfit or run "npm run build" in its checkout, on a CPU with SSE4.1 or NEON';

export function kernelBytes(name: 'simd' | 'regression'): Uint8Array<ArrayBuffer> {
  return read(`#${name}-kernels`);
}

/** `file` is a path under kernels/wgsl, without its extension. */
export function shaderText(file: string): string {
  return read(`#wgsl/${file}`).toString();
}

export function detectorBytes(): Uint8Array {
  return read('#detector-weights');
}
