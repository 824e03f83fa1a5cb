// What is doubtful about a repair, in words for its user.
import { hasErasedPixels } from './cut-out.js';
import { brightnessAt, coloursOf, type Image } from './image.js';
import { eachPiece, shareOf, whereSet } from './morphology.js';

// Heavy creases and their soft edges cover up to about a fifth of a print.
const LARGE_SHARE = 0.2;
const LARGE_GIVEN_SHARE = 0.6;
// A night sky is mostly darker than this, and its stars are so many light marks of at most so many pixels.
const NIGHT_LEVEL = 50;
const NIGHT_SHARE = 0.7;
const LEAST_STARS = 10;
const STAR_PIXELS = 100;

/** What to do about each doubt, which depends on the command. */
export type Remedies = Record<'large' | 'stars' | 'clear', string>;

const BY_FLAGS: Remedies = {
  large: 'check it with --overlay-out, and if sound detail has gone, lower --sensitivity or give --region',
  stars: 'check it with --overlay-out, and keep them with --region, --max-width or --damage dark',
  clear: 'if they are erased damage, give the same file as --mask too',
};

const percent = (share: number): string => `${Math.round(100 * share)}%`;

function tookStars(before: Image, after: Image, mask: Uint8Array): boolean {
  const [seen, repaired] = [coloursOf(before), coloursOf(after)];
  for (let pixel = 0, light = 0; pixel < mask.length; pixel++)
    if (brightnessAt(repaired, pixel) >= NIGHT_LEVEL && ++light > (1 - NIGHT_SHARE) * mask.length) return false;
  let stars = 0;
  eachPiece(whereSet(mask), before, (pixels) => {
    const isLight = pixels.some((pixel) => brightnessAt(seen, pixel) > brightnessAt(repaired, pixel) + 8);
    if (isLight && pixels.length <= STAR_PIXELS) stars++;
  });
  return stars >= LEAST_STARS;
}

/** Warnings about the repair of the picture with this name. `searched` is false where a mask was given. */
export function doubtsAbout(
  name: string,
  before: Image,
  after: Image,
  mask: Uint8Array,
  searched: boolean,
  remedies = BY_FLAGS,
): string[] {
  const share = shareOf(mask);
  if (!searched) {
    return share > LARGE_GIVEN_SHARE
      ? [`the mask replaces ${percent(share)} of ${name}; if that was not meant, paint only the damage white`]
      : [];
  }
  return [
    share > LARGE_SHARE && `${percent(share)} of ${name} was changed; ${remedies.large}`,
    share > 0 &&
      tookStars(before, after, mask) &&
      `${name} is dark, and light points were removed from it: stars and distant lamps look like dust; ${remedies.stars}`,
    hasErasedPixels(before) && `${name} has clear pixels, which stay clear; ${remedies.clear}`,
  ].filter((warning) => warning !== false);
}
