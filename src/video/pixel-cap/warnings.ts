// What the pixel model tells the user when its masks are doubtful.
import type { SceneSummary } from '../separator.js';
import type { Span } from './camera-motion.js';
import type { FittedScene } from './learn-scene.js';

// On real clips, masks fall apart once the cap is under about so many standard deviations of the noise.
const LEAST_SIGMAS = 3;
// A given cap of this multiple of the automatic one is compared with that...
const HIGH_CAP_RATIO = 2;
// ...and is too high if it finds under this share of that one's foreground, unless that adds up to less than this share of a frame.
const LEAST_FOUND = 1 / 3;
const LEAST_FOREGROUND = 0.01;
// Against a true picture of the scene, even a crowd gives less than this share of foreground.
const ALL_FOREGROUND = 0.9;

const figure = (value: number): number => Number(value.toPrecision(2));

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

/** `automatic` has the cap that the scene would have been given. */
export function lowCapWarning(tau: number, automatic: SceneSummary): string | undefined {
  if (tau >= LEAST_SIGMAS * automatic.scale) return undefined;
  return (
    `--tau ${tau} is too near the noise of this video, which is ${figure(automatic.scale)}, so masks may show noise and ` +
    `lose objects; leave it out, or give about ${figure(automatic.tau)}`
  );
}

/** Whether to compare a given cap with the automatic one. A cap of 1 or more has had its warning before the first frame. */
export function isHighCap(tau: number, automatic: SceneSummary): boolean {
  return tau >= HIGH_CAP_RATIO * automatic.tau && tau < 1;
}

/** `found` is the foreground of the same frames under each cap, in whole frames. */
export function highCapWarning(
  tau: number,
  automatic: SceneSummary,
  found: Record<'given' | 'automatic', number>,
): string | undefined {
  if (found.automatic < LEAST_FOREGROUND || found.given >= LEAST_FOUND * found.automatic) return undefined;
  return (
    `--tau ${tau} is so high that it finds ${Math.round((100 * found.given) / found.automatic)}% of the foreground that the ` +
    `automatic cap does; if objects are missing, leave it out, or give about ${figure(automatic.tau)}`
  );
}
