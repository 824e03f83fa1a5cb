import { quantile } from '../core/statistics.js';

/** Of several frames' weights, those nearest to the median weights: a mix of two lightings is neither. */
export function nearestToMedian(frames: Float32Array[]): Float32Array {
  const middle = frames[0].map((_, k) =>
    quantile(
      Float32Array.from(frames, (weights) => weights[k]),
      0.5,
    ),
  );
  const distances = frames.map((weights) => weights.reduce((total, weight, k) => total + (weight - middle[k]) ** 2, 0));
  return frames[distances.indexOf(Math.min(...distances))];
}
