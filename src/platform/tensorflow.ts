// TensorFlow.js: the host program's, or our own for the `tensor` back end.
import type * as Core from '@tensorflow/tfjs-core';
import { firstLineOf, UnavailableError } from '../core/errors.js';
// Its packages are CommonJS, and `require` spares Node a scan of their source for named exports.
import { packageRequire } from './package.js';
import { warn } from './runtime.js';

export type Tf = typeof Core;

export const CUDA_PACKAGE = '@tensorflow/tfjs-node-gpu';
const CUDA_NEEDS = 'CUDA 11.2 and cuDNN 8.1';
let isCudaStarted = false;
let cudaFailure: string | undefined;
let starting: Promise<void> | undefined;

export function tensorflowCore(): Tf {
  return packageRequire('@tensorflow/tfjs-core') as Tf;
}

/** TensorFlow.js if anything in this process has loaded it, which it marks with a global. */
export function hostTensorflow(): Tf | undefined {
  return '_tfengine' in globalThis ? tensorflowCore() : undefined;
}

/** A tensor that the caller disposes of. Bytes become booleans. */
export function makeTensor(values: Float32Array | Uint8Array, shape: [number, number]): Core.Tensor {
  return tensorflowCore().tensor2d(values, shape, values instanceof Uint8Array ? 'bool' : 'float32');
}

function hasCudaPackage(): boolean {
  try {
    return Boolean(packageRequire.resolve(CUDA_PACKAGE));
  } catch {
    return false;
  }
}

/** Whether the `tensor` back end runs on the native library, or would try to. */
export function mayUseCuda(): boolean {
  const running = hostTensorflow()?.getBackend();
  return running ? running === 'tensorflow' : hasCudaPackage();
}

/** Loading it makes TensorFlow's native library the back end, on the GPU or else silently on the CPU. */
function startCuda(): boolean {
  if (!hasCudaPackage()) return false;
  // Recent cards would otherwise multiply with 11 significant bits.
  process.env.NVIDIA_TF32_OVERRIDE ??= '0';
  // TensorFlow would otherwise reserve nearly all of the card's memory, and leave none for a second process.
  process.env.TF_FORCE_GPU_ALLOW_GROWTH ??= 'true';
  try {
    packageRequire(CUDA_PACKAGE);
    isCudaStarted = true;
    return true;
  } catch (error) {
    cudaFailure = firstLineOf(error);
    warn(`${CUDA_PACKAGE} did not load (${cudaFailure}), so the tensor back end runs on the CPU`);
    return false;
  }
}

/** The native back end calls these in its operations, and newer versions of Node drop them. */
function supplyUtilFunctions(): void {
  const util = packageRequire('node:util') as Record<string, unknown>;
  util.isNullOrUndefined ??= (value: unknown): boolean => value === null || value === undefined;
  util.isArray ??= Array.isArray;
}

/** Where TensorFlow.js computes, and how to get CUDA if it has not got it. */
export function tensorDevice(tf: Tf): { gpu: boolean; detail: string } {
  const name = tf.getBackend();
  const running = `TensorFlow.js ${tf.version_core} on its ${name} back end`;
  if (name === 'tensorflow') {
    const gpu = Boolean((tf.backend() as { isUsingGpuDevice?: boolean }).isUsingGpuDevice);
    return {
      gpu,
      detail: `${running}, ${gpu ? 'on the GPU' : `on the CPU: it found no GPU, for which it needs ${CUDA_NEEDS}`}`,
    };
  }
  if (name !== 'wasm') return { gpu: name.startsWith('webg'), detail: running };
  const remedy = cudaFailure
    ? `${CUDA_PACKAGE} did not load (${cudaFailure})`
    : `for CUDA, install ${CUDA_PACKAGE}@4.22`;
  return { gpu: false, detail: `${running}, on the CPU; ${remedy}` };
}

/** The CUDA package falls back to the CPU without a word. A program that loads a native package itself may mean to use the CPU. */
export function cudaWarning(tf: Tf): string | undefined {
  if (!isCudaStarted || tf.getBackend() !== 'tensorflow' || tensorDevice(tf).gpu) return undefined;
  return `${CUDA_PACKAGE} found no GPU, so the tensor back end runs on the CPU; install ${CUDA_NEEDS}, or use the simd back end`;
}

async function startWasm(tf: Tf): Promise<void> {
  const handlers = process.listeners('uncaughtException');
  const rejectionHandlers = process.listeners('unhandledRejection');
  packageRequire('@tensorflow/tfjs-backend-wasm');
  if (!(await tf.setBackend('wasm'))) throw new Error('its WebAssembly back end did not start');
  // Its loader adds handlers that rethrow, which would overrule those of the host program.
  for (const added of process.listeners('uncaughtException')) {
    if (!handlers.includes(added)) process.off('uncaughtException', added);
  }
  for (const added of process.listeners('unhandledRejection')) {
    if (!rejectionHandlers.includes(added)) process.off('unhandledRejection', added);
  }
}

/** TensorFlow.js, on the back end that the host program has chosen, or else on CUDA if that is installed, or on WebAssembly. */
export async function loadTensorflow(): Promise<Tf> {
  try {
    const tf = tensorflowCore();
    if (!tf.getBackend() && !starting && !startCuda()) starting = startWasm(tf).finally(() => (starting = undefined));
    await starting;
    await tf.ready();
    if (tf.getBackend() === 'tensorflow') supplyUtilFunctions();
    return tf;
  } catch (error) {
    throw new UnavailableError(
      `the tensor back end cannot load TensorFlow.js (${firstLineOf(error)}); ` +
        'reinstall capfit, or use the simd back end',
    );
  }
}
