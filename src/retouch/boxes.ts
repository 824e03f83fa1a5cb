import { cropOf, type Box, type Size } from '../core/colours.js';
import type { Image } from '../inpaint/image.js';

/** A mask, 1 or 0, of one box of the picture. */
export interface BoxMask {
  box: Box;
  mask: Uint8Array;
}

export function wholeOf({ width, height }: Size): Box {
  return { left: 0, top: 0, width, height };
}

/** Its width or its height is 0 if they do not meet. */
export function overlapOf(a: Box, b: Box): Box {
  const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)];
  const [right, bottom] = [Math.min(a.left + a.width, b.left + b.width), Math.min(a.top + a.height, b.top + b.height)];
  return { left, top, width: Math.max(0, right - left), height: Math.max(0, bottom - top) };
}

export function meet(a: Box, b: Box): boolean {
  return a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;
}

/** With a margin, as far as the picture goes. */
export function widened({ left, top, width, height }: Box, margin: number, picture: Size): Box {
  const box = { left: left - margin, top: top - margin, width: width + 2 * margin, height: height + 2 * margin };
  return overlapOf(box, wholeOf(picture));
}

/** A box as a crop of `outer` counts it. */
export function inside(outer: Box, box: Box): Box {
  return { ...box, left: box.left - outer.left, top: box.top - outer.top };
}

export function cropped(image: Image, box: Box): Image {
  const { data, width, channels } = image;
  return { data: cropOf(data, width, box, channels), width: box.width, height: box.height, channels };
}

/** Calls `visit` for each marked pixel that lies in the box, with its index in the part and in the box. */
export function eachMarked({ box: own, mask }: BoxMask, box: Box, visit: (from: number, to: number) => void): void {
  if (!meet(own, box)) return;
  const { left, top, width, height } = overlapOf(own, box);
  for (let y = top; y < top + height; y++) {
    const first = (y - own.top) * own.width + left - own.left;
    const shift = (y - box.top) * box.width + left - box.left - first;
    for (let from = first; from < first + width; from++) if (mask[from]) visit(from, from + shift);
  }
}

/** The mask of a box that holds all of these. */
export function maskIn(box: Box, parts: BoxMask[]): Uint8Array {
  const mask = new Uint8Array(box.width * box.height);
  for (const part of parts) eachMarked(part, box, (_, to) => (mask[to] = 1));
  return mask;
}

/** In the least box that holds its marks, or nothing if it has none. */
export function trimmed({ box, mask }: BoxMask): BoxMask | undefined {
  if (!mask.includes(1)) return undefined;
  const [top, last] = [mask.indexOf(1), mask.lastIndexOf(1)].map((at) => Math.floor(at / box.width));
  let [left, right] = [box.width, 0];
  for (let y = top; y <= last; y++) {
    const row = mask.subarray(y * box.width, (y + 1) * box.width);
    if (row.includes(1)) [left, right] = [Math.min(left, row.indexOf(1)), Math.max(right, row.lastIndexOf(1) + 1)];
  }
  const tight = { left, top, width: right - left, height: last + 1 - top };
  return { box: { ...tight, left: box.left + left, top: box.top + top }, mask: cropOf(mask, box.width, tight) };
}
