// What a clip and a live stream have in common.
import type { Workload } from '../../backend/backend.js';
import { MAX_FACTOR } from '../../backend/host/picture-kernels.js';
import { valuesPerFrame, type FrameFormat, type Size } from '../../video/clip.js';
import { automaticShrink } from '../../video/context.js';
import { WHITE } from '../../video/separator.js';
import {
  BOOLEAN,
  COMMON_RULES,
  either,
  FUNCTION,
  oneOf,
  wholeNumber,
  type CommonOptions,
  type Rule,
} from '../options.js';
import { VIEW_RULES, type ViewOptions } from './view.js';

export interface VideoOptions extends CommonOptions, ViewOptions {
  /** The most pictures that a background is mixed from. The pixel cap uses only those that the light needs. Default `auto`. */
  rank?: number | 'auto';
  /** The model sees frames so many times smaller each way, from 1 to 8. Default `auto`: to 160,000 pixels or fewer. */
  shrink?: number | 'auto';
  /** Convert colour to grey first. */
  grey?: boolean;
  /** Gets each warning about the options or the scene as it arises, such as that the camera has moved. */
  onWarning?: (warning: string) => void;
}

export const VIDEO_RULES: Record<keyof VideoOptions, Rule> = {
  ...COMMON_RULES,
  ...VIEW_RULES,
  rank: either(oneOf('auto'), { expected: 'a whole number of 1 or more', accepts: wholeNumber(1, Infinity).accepts }),
  shrink: either(oneOf('auto'), wholeNumber(1, MAX_FACTOR)),
  grey: BOOLEAN,
  onWarning: FUNCTION,
};

// An object must be about so many of the model's pixels each way.
const LEAST_OBJECT_SIDE = 4;
// Below so many pixels on the model's shorter side, most objects are lost; below the second figure, small ones are.
const [TINY_SIDE, SMALL_SIDE] = [32, 100];

/** The complaint about a cap that no pixel can exceed, to follow the option's name. */
export function unreachableTau(tau: unknown): string | undefined {
  if (typeof tau !== 'number' || tau < 1 || tau === Infinity) return undefined;
  const remedy =
    tau < WHITE
      ? `for ${tau} of ${WHITE} grey levels give ${Number((tau / WHITE).toPrecision(3))}`
      : 'give less than 1';
  return `${tau} finds nothing, as intensities run from 0 to 1; ${remedy}, or leave it out`;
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
  return `at --shrink ${shrink}, objects under about ${side} × ${side} pixels may be missed, in frames of ${size.width} × ${size.height}; lower it, or leave it out`;
}

export function shrinkOf(format: FrameFormat, { shrink = 'auto' }: VideoOptions): number {
  return shrink === 'auto' ? automaticShrink(format) : shrink;
}

/** The pixel model takes a frame at a time, so what threads can share is one frame's work: shrinking it, and the rest. */
export function pixelWorkload(format: FrameFormat, factor: number): Workload {
  return { values: valuesPerFrame(format) * (1 / 8 + 1 / factor ** 2) };
}
