// Warnings about a repair whose damage was searched for.
import { percent } from '../core/figures.js';
import { hasErasedPixels } from './cut-out.js';
import { brightnessAt, coloursOf, type Image } from './image.js';
import { eachComponent, shareOf, whereSet } from './morphology.js';

// Heavy creases and their soft edges cover up to about a fifth of a print.
export const LARGE_SHARE = 0.2;
// A picture is taken for a night sky if most of it is dark, and several small light marks were removed from it.
const NIGHT_LEVEL = 50;
const NIGHT_SHARE = 0.7;
const LEAST_STARS = 10;
const STAR_PIXELS = 100;
// Cameras and scanners may store 12 bits or fewer in a 16-bit file without scaling them.
const TWELVE_BIT_WHITE = 4095;

/** What to do about each warning, which depends on the command. */
export type Remedies = Record<'large' | 'stars' | 'clear', string>;

function tookStars(before: Image, after: Image, mask: Uint8Array): boolean {
  const [seen, repaired] = [coloursOf(before), coloursOf(after)];
  for (let pixel = 0, light = 0; pixel < mask.length; pixel++)
    if (brightnessAt(repaired, pixel) >= NIGHT_LEVEL && ++light > (1 - NIGHT_SHARE) * mask.length) return false;
  let stars = 0;
  eachComponent(whereSet(mask), before, (pixels) => {
    const isLight = pixels.some((pixel) => brightnessAt(seen, pixel) > brightnessAt(repaired, pixel) + 8);
    if (isLight && pixels.length <= STAR_PIXELS) stars++;
  });
  return stars >= LEAST_STARS;
}

/** The largest value of a 16-bit picture that leaves its top four bits unused, or else 0. */
function unscaledPeak(image: Image): number {
  if (!(image.data instanceof Uint16Array)) return 0;
  const { data, step, count } = coloursOf(image);
  let peak = 0;
  for (let at = 0; at < data.length && peak <= TWELVE_BIT_WHITE; at += step)
    for (let c = 0; c < count; c++) peak = Math.max(peak, data[at + c]);
  return peak <= TWELVE_BIT_WHITE ? peak : 0;
}

export function searchWarnings(
  name: string,
  before: Image,
  after: Image,
  mask: Uint8Array,
  remedies: Remedies,
): string[] {
  const [share, peak] = [shareOf(mask), unscaledPeak(before)];
  return [
    share > LARGE_SHARE && `${percent(share)} of ${name} was changed; ${remedies.large}`,
    peak > 0 &&
      `${name} has 16 bits, but no value above ${peak}, so damage in it is too faint to be found; scale its values up towards 65535`,
    share > 0 &&
      tookStars(before, after, mask) &&
      `${name} is dark, and light points were removed from it: stars and distant lamps look like dust; ${remedies.stars}`,
    hasErasedPixels(before) && `${name} has clear pixels, which stay clear; ${remedies.clear}`,
  ].filter((warning) => warning !== false);
}
