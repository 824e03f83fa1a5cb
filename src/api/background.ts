import type { MotionEvent } from '../video/events.js';
import type { BackgroundOptions } from './background-options.js';
import type { CommonResult } from './options.js';
import { separateVideo } from './separate-video.js';
import type { VideoInput } from './video-input.js';

export interface BackgroundResult extends CommonResult {
  frames: number;
  width: number;
  height: number;
  channels: 1 | 3;
  /** The frame cap and PCA also have a mean picture, which is not counted. */
  rank: number;
  /** With the automatic pixel cap, that of a typical pixel. */
  tau: number;
  /** The standard deviation of a typical pixel's noise; with `tau: 'paper'`, the scale in the paper's rule. */
  scale: number;
  /** The empty scene; where the camera is moved, that of its longest view. */
  still: Uint8Array;
  /** For frames of 16 bits, the same in their own values. */
  still16?: Uint16Array;
  /** The spans in which an object is in view. */
  events: MotionEvent[];
}

/**
 * Splits fixed-camera video into background and foreground, and finds its events. Its memory does not grow with the clip's
 * length.
 */
export async function extractBackground(video: VideoInput, options: BackgroundOptions = {}): Promise<BackgroundResult> {
  return (await separateVideo(video, options)).result;
}
