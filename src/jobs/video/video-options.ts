// The options that `extractBackground` and `streamBackground` share.
import type { Workload } from '../../backend/backend.js';
import { MAX_FACTOR } from '../../backend/host/picture-kernels.js';
import { valuesPerFrame, type FrameFormat } from '../../video/clip.js';
import { automaticShrink } from '../../video/context.js';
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

/** The options of the background model, for a recorded video or a live one. */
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

export function shrinkOf(format: FrameFormat, { shrink = 'auto' }: VideoOptions): number {
  return shrink === 'auto' ? automaticShrink(format) : shrink;
}

/** The pixel model takes a frame at a time, so what threads can share is one frame's work: shrinking it, and the rest. */
export function pixelWorkload(format: FrameFormat, factor: number): Workload {
  return { values: valuesPerFrame(format) * (1 / 8 + 1 / factor ** 2) };
}
