// Whether a cap that the user gave suits the noise. One in the wrong units flags sound rows, or none at all.
import { SIGMA_PER_MEDIAN } from '../core/statistics.js';
import type { FitRecord } from './record.js';

export interface CapFault {
  kind: 'too-small' | 'too-large';
  /** The standard deviation of the noise, estimated without the cap. */
  noise: number;
}

// A cap of so many standard deviations is too large if it flags nothing, or lets in rows that inflate the scale.
const LARGE_CAP = 20;
const INFLATED_SCALE = 2;

export function capFaultOf(record: FitRecord): CapFault | undefined {
  if (!record.hasGivenCap) return undefined;
  const { tau, scale, outliers, rows, coefficients } = record;
  // Rousseeuw and Leroy's scale of the trimmed start. That is 0 where half of the rows are tied, and then tells nothing.
  const smallSample = 1 + 5 / Math.max(1, rows - coefficients.length);
  const noise = SIGMA_PER_MEDIAN * smallSample * record.trimmedResidual || scale;
  if (2 * outliers > rows || (outliers > 0 && tau < noise)) return { kind: 'too-small', noise };
  const isLarge = noise > 0 && tau > LARGE_CAP * noise && (outliers === 0 || scale > INFLATED_SCALE * noise);
  return isLarge ? { kind: 'too-large', noise } : undefined;
}
