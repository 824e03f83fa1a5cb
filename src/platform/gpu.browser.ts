import { UnavailableError } from '../core/errors.js';
import { hostEngine } from './tensorflow.browser.js';

export const ADAPTER_REMEDY = "turn on the browser's graphics acceleration";

export function isDriverNamed(): boolean {
  return false;
}

export async function openWebgpu(): Promise<GPU> {
  const gpu = globalThis.navigator?.gpu;
  if (gpu) return gpu;
  throw new UnavailableError(
    'the webgpu back end needs navigator.gpu; serve the page by https or from localhost to a browser that has WebGPU, or use the simd back end',
  );
}

export function hostDevice(): GPUDevice | undefined {
  const engine = hostEngine();
  return engine?.backendName === 'webgpu' ? (engine.backend as unknown as { device: GPUDevice }).device : undefined;
}
