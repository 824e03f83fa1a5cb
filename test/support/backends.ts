import { SimdBackend } from '../../src/backend/simd/simd-backend.js';
import { TensorBackend } from '../../src/backend/tensor/tensor-backend.js';
import { loadTensorflow } from '../../src/platform/tensorflow.js';
import { findGpu } from '../../src/backend/webgpu/device.js';
import { WebgpuBackend } from '../../src/backend/webgpu/webgpu-backend.js';

export const HAS_WEBGPU = Boolean(process.env.VK_ICD_FILENAMES);
export const WORKLOAD = { values: 1e9, resultBytes: [4096, 10, 70_000] };
export const OPENERS = {
  simd: async () => new SimdBackend(1, WORKLOAD),
  'simd on three threads': async () => {
    const backend = new SimdBackend(3, WORKLOAD);
    // The buffers come from the workers, so these have booted and will take tasks.
    await backend.resultBuffers();
    return backend;
  },
  tensor: async () => new TensorBackend(await loadTensorflow(), WORKLOAD),
  'tensor in small blocks': async () => new TensorBackend(await loadTensorflow(), WORKLOAD, 5000),
  ...(HAS_WEBGPU && {
    webgpu: async () => new WebgpuBackend((await findGpu()).device, WORKLOAD),
    'webgpu in small launches': async () =>
      new WebgpuBackend((await findGpu()).device, WORKLOAD, { groups: 3, threadOperations: 1 }),
  }),
};
