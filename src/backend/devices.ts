// The back ends beside `simd`. Each is loaded only if it is asked for.
import type { Device } from './backend.js';

/** Whether `auto` can take `tensor` where the SIMD kernels do not load. */
export const HAS_TENSOR: boolean = true;

export async function findTensorDevice(): Promise<Device> {
  const { cudaWarning, loadTensorflow } = await import('../platform/tensorflow.js');
  const { TensorBackend } = await import('./tensor/tensor-backend.js');
  const tf = await loadTensorflow();
  const label = `TensorFlow.js's ${tf.getBackend()} back end`;
  return {
    identity: tf.backend(),
    label,
    warning: cudaWarning(tf),
    open: (workload) => new TensorBackend(tf, workload),
  };
}

export async function findWebgpuDevice(): Promise<Device> {
  return (await import('./webgpu/open.js')).findWebgpuDevice();
}
