import { either, listOf, oneOf, wholeNumber, type Rule } from '../options.js';
import { VIDEO_RULES, type VideoOptions } from './video-options.js';

const PICTURES = ['background', 'foreground', 'overlay'] as const;
export type PictureName = (typeof PICTURES)[number];

/** The options of `streamBackground`. */
export interface StreamOptions extends VideoOptions {
  /** The cap: how far a pixel may be from its background, on a scale of 0 to 1. Default `auto`. */
  tau?: number | 'auto';
  /** The pictures to draw beside the mask. Default: `background`. */
  pictures?: readonly PictureName[];
  /** A scene is learnt from so many frames, whose results wait until then. Default 50. */
  warmUp?: number;
}

const MOST_WARM_UP = 1000;

export const STREAM_RULES: Record<keyof StreamOptions, Rule> = {
  ...VIDEO_RULES,
  tau: either(oneOf('auto'), {
    expected: 'a finite positive number',
    accepts: (value) => Number.isFinite(value) && Number(value) > 0,
  }),
  pictures: {
    expected: `a list of ${listOf(PICTURES)}`,
    accepts: (value) => Array.isArray(value) && value.every((name) => PICTURES.includes(name)),
  },
  warmUp: wholeNumber(1, MOST_WARM_UP),
};
