// The matrices that kernels work on, and the values that they can hold.
import type { Floats } from '../core/matrix.js';
import { VALUE_LIMIT } from './float32-limits.js';

/** A float32 matrix that lives on a back end, until it is released or the back end is closed. */
export interface DeviceMatrix {
  readonly rows: number;
  readonly cols: number;
}

export function isWithinLimit(values: Float32Array): boolean {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > VALUE_LIMIT) return false;
  return true;
}

/** `data × gain` as `upload` stores it. */
export function limitedFloats(data: Floats | Uint8Array, gain: number): Float32Array {
  const values = new Float32Array(data.length);
  for (let i = 0; i < values.length; i++) {
    const value = data[i] * gain;
    values[i] = Math.abs(value) > VALUE_LIMIT && Number.isFinite(data[i]) ? Math.sign(value) * VALUE_LIMIT : value;
  }
  return values;
}
