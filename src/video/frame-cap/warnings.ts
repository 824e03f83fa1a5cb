// What the frame model tells the user when its masks are doubtful.
import type { VideoRequest } from '../separator.js';
import { MAX_AUTO_FRAME_RANK } from './frame-model.js';

// With fewer sampled frames to each component, the components fit single frames, objects and all.
const FRAMES_PER_COMPONENT = 10;
// The first and last frames of an event are within the cap in any clip. That is a fault only beyond this share of all frames,
// and this multiple of the flagged ones.
const MISSED_SHARE = 0.1;
const MISSED_RATIO = 2;
// A change of light explains up to so many components, even in a short clip.
const LIGHTING_RANK = 3;

interface FrameCounts {
  frames: number;
  /** Those beyond the cap. */
  flagged: number;
  /** Those within it, though their residuals show an object. */
  missed: number;
}

export function highRankWarning({ rank }: VideoRequest): string | undefined {
  if (rank === 'auto' || rank <= MAX_AUTO_FRAME_RANK) return undefined;
  return `at --rank ${rank}, the model takes moving objects into the background; leave it out, or give ${MAX_AUTO_FRAME_RANK} or less`;
}

/** For a clip with no frame beyond the cap, as under PCA. Its objects may all be in the model. */
export function absorbedWarning(rank: number, sampled: number): string | undefined {
  if (rank <= Math.max(LIGHTING_RANK, sampled / FRAMES_PER_COMPONENT)) return undefined;
  return `with only ${sampled} frames, a model of rank ${rank} can take the objects into the background; lower --rank, or use the default pixel cap`;
}

export function missedFramesWarning(
  { tau }: VideoRequest,
  { frames, flagged, missed }: FrameCounts,
): string | undefined {
  if (missed <= Math.max(MISSED_SHARE * frames, MISSED_RATIO * flagged)) return undefined;
  const remedy =
    typeof tau === 'number'
      ? 'lower --tau, which is here a distance between whole frames, or use the pixel cap'
      : 'unless most frames are empty, use the pixel cap';
  return `${missed} of ${frames} frames seem to show an object but are within the frame cap, so their masks are empty; ${remedy}`;
}
