// Masks, which are 1 or 0 at each pixel: growing them, finding their wide parts, and listing their connected components.
import { neighboursOf, type Box, type Size } from './image.js';

// Chamfer steps along a side and along a diagonal, whose sums are within 6% of true distances.
const [STRAIGHT, DIAGONAL] = [3, 4];
const FAR = 65_000;
export const DISTANCE_STEPS = STRAIGHT;

export function maskWhere({ width, height }: Size, isMarked: (pixel: number) => boolean): Uint8Array {
  const marks = new Uint8Array(width * height);
  for (let pixel = 0; pixel < marks.length; pixel++) marks[pixel] = Number(isMarked(pixel));
  return marks;
}

/** `level` where the plane is not 0. */
export function whereSet(plane: Uint8Array, level = 1): Uint8Array {
  // Four pixels go at a time: a byte's top bit is set if its low bits carry into it, or if it was set before.
  const words = new Int32Array(Math.ceil(plane.length / 4));
  const marks = new Uint8Array(words.buffer, 0, plane.length);
  marks.set(plane);
  for (let at = 0; at < words.length; at++)
    words[at] = Math.imul(((((words[at] & 0x7f7f7f7f) + 0x7f7f7f7f) | words[at]) >>> 7) & 0x01010101, level);
  return marks;
}

/** In DISTANCE_STEPS to a pixel, from each pixel to the nearest one where the mask has this value. */
export function distancesTo(mask: Uint8Array, width: number, value: 0 | 1): Uint16Array {
  const distances = new Uint16Array(mask.length);
  for (let pixel = 0; pixel < mask.length; pixel++) distances[pixel] = mask[pixel] === value ? 0 : FAR;
  const height = mask.length / width;
  for (const way of [1, -1]) {
    for (let row = 0, pixel = way > 0 ? 0 : mask.length - 1; row < height; row++) {
      for (let column = 0; column < width; column++, pixel += way) {
        let least = distances[pixel];
        if (least === 0) continue;
        if (column > 0) least = Math.min(least, distances[pixel - way] + STRAIGHT);
        if (row > 0) {
          const before = pixel - way * width;
          least = Math.min(least, distances[before] + STRAIGHT);
          if (column > 0) least = Math.min(least, distances[before - way] + DIAGONAL);
          if (column < width - 1) least = Math.min(least, distances[before + way] + DIAGONAL);
        }
        distances[pixel] = least;
      }
    }
  }
  return distances;
}

function within(distances: Uint16Array, radius: number, inside: 0 | 1): Uint8Array {
  const mask = new Uint8Array(distances.length);
  // The extra third takes in the corners at a radius of 1.
  for (let pixel = 0; pixel < mask.length; pixel++)
    mask[pixel] = distances[pixel] <= STRAIGHT * radius + 1 ? inside : 1 - inside;
  return mask;
}

export function dilated(mask: Uint8Array, width: number, radius: number): Uint8Array {
  return within(distancesTo(mask, width, 1), radius, 1);
}

export function eroded(mask: Uint8Array, width: number, radius: number): Uint8Array {
  return mask.includes(1) ? within(distancesTo(mask, width, 0), radius, 0) : new Uint8Array(mask.length);
}

export function pixelsOf(mask: Uint8Array): number[] {
  const pixels: number[] = [];
  for (let pixel = mask.indexOf(1); pixel >= 0; pixel = mask.indexOf(1, pixel + 1)) pixels.push(pixel);
  return pixels;
}

/** Calls `visit` with the pixels of each connected component. */
export function eachComponent(mask: Uint8Array, size: Size, visit: (pixels: number[]) => void): void {
  const left = mask.slice();
  const around = new Int32Array(8);
  for (let first = left.indexOf(1); first >= 0; first = left.indexOf(1, first)) {
    const pixels = [first];
    left[first] = 0;
    for (const pixel of pixels) {
      for (let i = neighboursOf(size, pixel, around); i-- > 0;) {
        if (left[around[i]]) pixels.push(around[i]);
        left[around[i]] = 0;
      }
    }
    visit(pixels);
  }
}

export function boxAround(pixels: number[], width: number): Box {
  let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
  for (const pixel of pixels) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  return { left, top, width: right - left + 1, height: bottom - top + 1 };
}

export function shareOf(mask: Uint8Array): number {
  let count = 0;
  for (let pixel = 0; pixel < mask.length; pixel++) if (mask[pixel]) count++;
  return count / mask.length;
}
