// Fog and darkness shrink every difference in a scene, so the parts of the cap that do not follow the noise must shrink too.
import { GOLDEN_SHARE, quantile } from '../../core/statistics.js';
import { middlePlane, type VideoContext } from '../context.js';
import type { CapScales } from '../detection.js';

// The range of grey levels is that of so many values, less this share at each end.
const VALUES = 1024;
const TAIL = 0.005;

/** `residual` is the upper quartile of the cells' distances from their model. */
export function capScalesOf(
  { grid, region, settings }: VideoContext,
  pictures: Uint8Array[],
  residual: number,
): CapScales {
  const { fullRange, fullResidual, leastScale } = settings.contrast;
  const values = Float32Array.from({ length: VALUES }, (_, i) => {
    const at = Math.floor((i / VALUES) * grid.rows) * grid.width + Math.floor(((i * GOLDEN_SHARE) % 1) * grid.columns);
    return region?.ignored[at] ? NaN : middlePlane(grid, pictures[i % pictures.length])[at];
  });
  const [darkest, middle, lightest] = [TAIL, 0.5, 1 - TAIL].map((share) => quantile(values, share));
  const least = Math.min(1, Math.max(leastScale, ((lightest - darkest) / fullRange) ** 2, residual / fullResidual));
  // Fog adds a light of its own, the darkest level, and no shadow takes that away. A scene that is merely dim has none.
  return { least, shares: Math.max(least, 1 - darkest / (1 + middle)) ** 2 };
}
