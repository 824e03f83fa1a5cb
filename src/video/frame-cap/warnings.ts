// What the frame model tells the user when its masks are doubtful.
import type { VideoRequest } from '../separator.js';
import { MAX_AUTO_FRAME_RANK } from './frame-model.js';

// With fewer sampled frames to each component, the components fit single frames, objects and all.
const FRAMES_PER_COMPONENT = 10;
// A few frames at each end of an event are within the cap in any clip. Too many are this share, and this multiple of the rest.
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

const USE_PIXEL_CAP = 'unless most frames are empty, use the pixel cap';

export function highRankWarning({ rank }: VideoRequest, sampled: number): string | undefined {
  const most = Math.max(MAX_AUTO_FRAME_RANK, Math.floor(sampled / FRAMES_PER_COMPONENT));
  if (rank === 'auto' || rank <= most) return undefined;
  return `at --rank ${rank}, a model of ${sampled} frames takes moving objects into the background; leave it out, or give ${MAX_AUTO_FRAME_RANK} or less`;
}

/** For a clip with no frame beyond the cap, whose objects may all be in the model. */
export function absorbedWarning(rank: number, sampled: number): string | undefined {
  if (rank <= Math.max(LIGHTING_RANK, sampled / FRAMES_PER_COMPONENT)) return undefined;
  return `no frame is beyond the frame cap, but a model of rank ${rank} can take the objects of ${sampled} frames into the background; ${USE_PIXEL_CAP}`;
}

export function missedFramesWarning(
  { tau }: VideoRequest,
  { frames, flagged, missed }: FrameCounts,
): string | undefined {
  if (missed <= Math.max(MISSED_SHARE * frames, MISSED_RATIO * flagged)) return undefined;
  const remedy =
    typeof tau === 'number'
      ? `lower --tau, which is here a distance between whole frames, or use the pixel cap`
      : USE_PIXEL_CAP;
  return `${missed} of ${frames} frames seem to show an object but are within the frame cap, so their masks are empty; ${remedy}`;
}
