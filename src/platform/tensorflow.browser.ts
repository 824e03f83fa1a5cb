// A page's own TensorFlow.js is reached through the global that its copies share, so that no bundle gains a second one.
import type * as Core from '@tensorflow/tfjs-core';
import { UnavailableError } from '../core/errors.js';

type Engine = ReturnType<typeof Core.engine>;

export function hostEngine(): Engine | undefined {
  return (globalThis as { _tfengine?: Engine })._tfengine;
}

export function makeTensor(values: Float32Array | Uint8Array, shape: [number, number]): Core.Tensor {
  const engine = hostEngine();
  if (!engine)
    throw new UnavailableError('the page has not loaded TensorFlow.js; load it, or leave out the option output');
  return engine.makeTensor(values, shape, values instanceof Uint8Array ? 'bool' : 'float32');
}
