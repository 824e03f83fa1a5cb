// What the user asked to be left alone: the outside of a region, damage of the other sign, and whatever is too thick.
import { brightnessAt, coloursOf, type Colours, type Image } from './image.js';
import type { Repaired } from './repair.js';

export interface Limits {
  region?: Uint8Array;
  damage?: 'any' | 'light' | 'dark';
  maxWidth?: number;
}

/** A repair's mean squared change in brightness, in grey levels, split by the first limit that undid it. */
export type ChangeByLimit = Record<keyof Limits | 'kept', number>;

// A mark's soft edge goes with the strongest change within this many pixels.
const EDGE = 2;
const MOST_STEPS_ACROSS = 12;

/** The pixels of a disc in a square of this side, as x, y, x, y, … with the rim first, where a poor fit shows soonest. */
function discOf(side: number): number[] {
  const points = Array.from({ length: side * side }, (_, i) => [i % side, Math.floor(i / side)]);
  const radiusOf = ([x, y]: number[]): number => Math.hypot(x - (side - 1) / 2, y - (side - 1) / 2);
  return points
    .filter((point) => radiusOf(point) <= side / 2)
    .sort((a, b) => radiusOf(b) - radiusOf(a))
    .flat();
}

/**
 * Thickness is measured in the picture, at half of a mark's height, and not in the mask: that has soft edges, and may hold
 * only a part of a lamp. A pixel is in something thick if it touches a disc, wider than the limit, that is all above that level.
 */
function thicknessTest(before: Colours, after: Colours, maxWidth: number): (pixel: number) => boolean {
  const { width, height } = before;
  const side = Math.floor(maxWidth) + 1;
  const [disc, step, middle] = [discOf(side), Math.ceil(side / MOST_STEPS_ACROSS), (side - 1) / 2];
  return (pixel) => {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    let [change, level] = [0, 0];
    for (let row = Math.max(0, y - EDGE); row <= Math.min(height - 1, y + EDGE); row++) {
      for (let column = Math.max(0, x - EDGE); column <= Math.min(width - 1, x + EDGE); column++) {
        const seen = brightnessAt(before, row * width + column);
        const own = seen - brightnessAt(after, row * width + column);
        if (Math.abs(own) > Math.abs(change)) [change, level] = [own, seen - own / 2];
      }
    }
    for (let top = Math.max(0, y - side); top <= Math.min(height - side, y + 1); top += step) {
      for (let left = Math.max(0, x - side); left <= Math.min(width - side, x + 1); left += step) {
        if (Math.hypot(left + middle - x, top + middle - y) > side / 2 + step + 0.25) continue;
        let i = 0;
        while (
          i < disc.length &&
          (brightnessAt(before, (top + disc[i + 1]) * width + left + disc[i]) - level) * change > 0
        )
          i += 2;
        if (i === disc.length) return true;
      }
    }
    return false;
  };
}

/** Undoes the repair, in place, wherever it goes beyond the limits. */
export function keepToLimits({ image, mask, smoothed }: Repaired, damaged: Image, limits: Limits): ChangeByLimit {
  const { region, damage = 'any', maxWidth = Infinity } = limits;
  const [before, after] = [coloursOf(damaged), coloursOf(image)];
  const sign = { any: 0, light: 1, dark: -1 }[damage];
  const isThick = maxWidth < Math.min(before.width, before.height) ? thicknessTest(before, after, maxWidth) : undefined;
  const changes = { region: 0, damage: 0, maxWidth: 0, kept: 0 };
  // The test of thickness reads the whole repair, so nothing is undone until every pixel has been tested.
  const undone = new Uint8Array(mask.length);
  for (let pixel = mask.indexOf(1); pixel >= 0; pixel = mask.indexOf(1, pixel + 1)) {
    const lighter = brightnessAt(before, pixel) - brightnessAt(after, pixel);
    const otherSign = sign !== 0 && sign * lighter <= 0;
    const limit = region?.[pixel] === 0 ? 'region' : otherSign ? 'damage' : isThick?.(pixel) ? 'maxWidth' : undefined;
    changes[limit ?? 'kept'] += lighter ** 2 / mask.length;
    if (limit) undone[pixel] = 1;
  }
  const { channels } = image;
  for (let pixel = undone.indexOf(1); pixel >= 0; pixel = undone.indexOf(1, pixel + 1)) {
    for (let at = pixel * channels; at < (pixel + 1) * channels; at++) image.data[at] = damaged.data[at];
    mask[pixel] = 0;
    if (smoothed) smoothed[pixel] = 0;
  }
  return changes;
}
