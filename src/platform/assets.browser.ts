// The kernels, shaders and weights as text within the code, which every bundler keeps with no configuration.
import { KERNELS } from 'embedded:kernels';
import { SHADERS } from 'embedded:shaders';
import { WEIGHTS } from 'embedded:weights';

export { VERSION } from 'embedded:version';

export const KERNEL_REMEDY =
  "use a browser that has WebAssembly SIMD, and if the page has a Content-Security-Policy, add 'wasm-unsafe-eval' to its script-src";

export function kernelBytes(name: keyof typeof KERNELS): Uint8Array<ArrayBuffer> {
  const digits = KERNELS[name];
  return new Uint8Array(digits.length / 2).map((_, at) => parseInt(digits.slice(2 * at, 2 * at + 2), 16));
}

export function shaderText(file: string): string {
  return SHADERS[file];
}

export function detectorBytes(): Uint8Array {
  const text = atob(WEIGHTS);
  return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
}
