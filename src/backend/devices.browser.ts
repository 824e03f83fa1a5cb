// Nothing is loaded on demand: before version 8, Vite cannot put a dynamic import in a worker.
import { OptionError } from '../core/errors.js';

export { findWebgpuDevice } from './webgpu/open.js';

export const HAS_TENSOR = false;

export async function findTensorDevice(): Promise<never> {
  throw new OptionError('backend', 'cannot be tensor in a browser; use simd or webgpu, which take tensors too');
}
