// The regression steps that both video models use. Values are in grey levels, 0 to 255.
import type { Backend, DeviceMatrix } from '../backend/backend.js';
import { rowVector, zeros } from '../core/matrix.js';

/** Caps follow the median residual, at about 2.7 standard deviations of normal noise. */
export const MEDIAN_RULE = { share: 0.5, widening: 4 };
/** Bytes are rounded and compressed, so no median residual is trusted to be smaller than this. */
export const LEAST_SPREAD = 1;

/** Gains that put each value's residuals in units of its own spread. */
export function valueGains(spreads: Float32Array): Float32Array {
  return spreads.map((spread) => 1 / Math.max(spread, LEAST_SPREAD));
}

/** Each line's median, as 1 × lines. A byte has 8 significant bits, so its spread about zero is exact. */
export async function medianOfLines(backend: Backend, data: DeviceMatrix): Promise<DeviceMatrix> {
  const basis = backend.upload(zeros(0, data.cols));
  const weights = backend.upload(zeros(0, data.rows));
  const { spread } = await backend.regress({ data, basis, weights }, { cap: 0, share: 0.5 });
  backend.release(basis, weights);
  return backend.upload(rowVector(spread));
}
