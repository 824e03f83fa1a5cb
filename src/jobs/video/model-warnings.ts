// Warnings of a cap or a model size at which objects cannot be found. They serve clips and live streams alike.
import type { Size } from '../../video/clip.js';
import { automaticShrink } from '../../video/context.js';
import { unreachableTau } from '../intensity-tau.js';
import type { VideoOptions } from './video-options.js';

// An object must be about so many of the model's pixels each way.
const LEAST_OBJECT_SIDE = 4;
// Below so many pixels on the model's shorter side, most objects are lost; below the second figure, small ones are.
const [TINY_SIDE, SMALL_SIDE] = [32, 100];

/** For a pixel cap that no pixel can exceed. An infinite one asks for PCA. */
export function tauScaleWarning(tau: number | string | undefined): string | undefined {
  const unreachable = tau !== Infinity && unreachableTau(tau);
  return unreachable ? `--tau ${unreachable}` : undefined;
}

/** `size` is that of the original frames. */
export function shrinkWarning(
  size: Size,
  { shrink = 'auto' }: VideoOptions,
  foundNothing: boolean,
): string | undefined {
  if (shrink === 'auto' || shrink <= automaticShrink(size)) return undefined;
  if (Math.min(size.width, size.height) / shrink >= (foundNothing ? SMALL_SIDE : TINY_SIDE)) return undefined;
  const side = LEAST_OBJECT_SIDE * shrink;
  return (
    `at --shrink ${shrink}, objects under about ${side} × ${side} pixels may be missed, in frames of ` +
    `${size.width} × ${size.height}; lower it, or leave it out`
  );
}
