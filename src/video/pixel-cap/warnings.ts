// What the pixel model tells the user when its masks are doubtful.
import type { Span } from './camera-motion.js';
import type { FittedScene } from './learn-scene.js';

// Against a true picture of the scene, even a crowd gives less than this share of foreground.
const ALL_FOREGROUND = 0.9;

export function movementWarning({ from, to }: Span): string {
  const times = `${from.seconds.toFixed(1)} s to ${to.seconds.toFixed(1)} s (frames ${from.index + 1} to ${to.index + 1})`;
  return `the camera moved from ${times}; masks and events are unreliable there, as they need a fixed view`;
}

export const CROWD_WARNING =
  'for a long time the scene is never in clear view, so the still and the masks may be wrong in places; give a picture of it with --background';

/** For the first scene of a job that was given a picture of the empty one. */
export function emptySceneWarning({ isKnown, foregroundShare }: FittedScene): string | undefined {
  const remedy = 'give a picture from the same camera and position, or leave out --background';
  if (!isKnown)
    return `the background image does not show the view with which the video starts, and was not used for it; ${remedy}`;
  if (foregroundShare > ALL_FOREGROUND)
    return `the background image is unlike nearly all of the video, so nearly all of that is foreground; ${remedy}`;
  return undefined;
}
