// A driver can run every step without an error and compute nothing, or the wrong thing. So a device solves this before any job.
import { DeviceError } from '../core/errors.js';
import type { Backend } from './backend.js';

// More entries than a workgroup has threads.
const [LINES, ENTRIES] = [3, 70];
const TOLERANCE = 0.01;

const lineValue = (at: number): number => (1 + Math.floor(at / ENTRIES)) * (1 + (at % ENTRIES));

/** Fits a multiplication table with a gap and an outlier, and rebuilds it. `label` names the device in the error. */
export async function checkKnownAnswer(backend: Backend, label: string): Promise<void> {
  const table = new Float32Array(LINES * ENTRIES).map((_, at) => lineValue(at));
  const lines = {
    data: backend.upload({ data: table.slice().fill(NaN, 5, 6).fill(1e6, 99, 100), rows: LINES, cols: ENTRIES }),
    basis: backend.upload({ data: table.subarray(0, ENTRIES), rows: 1, cols: ENTRIES }),
    weights: backend.zeros(1, LINES),
  };
  const [{ inliers }, fitted] = await Promise.all([
    backend.regress(lines, { cap: 1000 }),
    backend.download(backend.product(lines.weights, lines.basis)),
  ]);
  const isCounted = inliers.every((count, line) => count === ENTRIES - Number(line < 2));
  if (!isCounted || !fitted.every((value, at) => Math.abs(value - table[at]) < TOLERANCE))
    throw new DeviceError(`${label} gave a wrong answer to a known problem, so its driver may be at fault`);
}
