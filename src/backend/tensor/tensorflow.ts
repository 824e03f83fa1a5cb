import { createRequire } from 'node:module';
import type * as Core from '@tensorflow/tfjs-core';
import { firstLineOf, UnavailableError } from '../../core/errors.js';

export type Tf = typeof Core;

// Both packages are CommonJS, and `require` spares Node a scan of their source for named exports.
const require = createRequire(import.meta.url);
let starting: Promise<void> | undefined;

export function tensorflowCore(): Tf {
  return require('@tensorflow/tfjs-core') as Tf;
}

async function startWasm(tf: Tf): Promise<void> {
  const handlers = process.listeners('uncaughtException');
  const rejectionHandlers = process.listeners('unhandledRejection');
  require('@tensorflow/tfjs-backend-wasm');
  if (!(await tf.setBackend('wasm'))) throw new Error('its WebAssembly back end did not start');
  // Its loader adds handlers that rethrow, which would overrule those of the host program.
  for (const added of process.listeners('uncaughtException')) {
    if (!handlers.includes(added)) process.off('uncaughtException', added);
  }
  for (const added of process.listeners('unhandledRejection')) {
    if (!rejectionHandlers.includes(added)) process.off('unhandledRejection', added);
  }
}

/** TensorFlow.js, on the back end that the host program has chosen, or else on WebAssembly. */
export async function loadTensorflow(): Promise<Tf> {
  try {
    const tf = tensorflowCore();
    if (!tf.getBackend()) starting ??= startWasm(tf).finally(() => (starting = undefined));
    await starting;
    await tf.ready();
    return tf;
  } catch (error) {
    throw new UnavailableError(
      `the tensor back end cannot load TensorFlow.js (${firstLineOf(error)}); ` +
        'reinstall capfit, or use the simd back end',
    );
  }
}
