// From a stroke to its pixels. They come in pieces, so that a long stroke costs its length and not its bounding box.
import type { Box, Size } from '../core/colours.js';
import { trimmed, widened, type BoxMask } from './boxes.js';
import type { Point, Stroke } from './protocol.js';

/** All that is within `radius` of a line between two points. */
export interface Capsule {
  from: Point;
  to: Point;
  radius: number;
}

// A piece is so many times as long as the stroke is thick, within these bounds, so that few cuts run through a fill.
const SIDE_PER_THICKNESS = 6;
const [LEAST_SIDE, MOST_SIDE] = [192, 1024];

export function capsulesOf({ points, radius }: Stroke): Capsule[] {
  return points.map((to, index) => ({ from: points[Math.max(0, index - 1)], to, radius }));
}

export function lengthOf({ from, to }: Capsule): number {
  return Math.hypot(to[0] - from[0], to[1] - from[1]);
}

function boundsOf(capsules: Capsule[], picture: Size): Box {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { from, to, radius } of capsules) {
    left = Math.min(left, Math.floor(Math.min(from[0], to[0]) - radius));
    top = Math.min(top, Math.floor(Math.min(from[1], to[1]) - radius));
    right = Math.max(right, Math.ceil(Math.max(from[0], to[0]) + radius));
    bottom = Math.max(bottom, Math.ceil(Math.max(from[1], to[1]) + radius));
  }
  return widened({ left, top, width: right - left, height: bottom - top }, 1, picture);
}

/** Where a capsule starts and ends at this height: at a round end, or at a straight side. */
function spanAt(capsule: Capsule, length: number, y: number): [number, number] {
  const { from, to, radius } = capsule;
  let [least, most] = [Infinity, -Infinity];
  const take = (x: number): void => {
    least = Math.min(least, x);
    most = Math.max(most, x);
  };
  for (const end of [from, to]) {
    const square = radius ** 2 - (y - end[1]) ** 2;
    if (square < 0) continue;
    take(end[0] - Math.sqrt(square));
    take(end[0] + Math.sqrt(square));
  }
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  for (const side of dy === 0 ? [] : [radius / length, -radius / length]) {
    const along = (y - from[1] - side * dx) / dy;
    if (along >= 0 && along <= 1) take(from[0] - side * dy + along * dx);
  }
  return [least, most];
}

/** The masks of the cells, of a grid over `bounds`, that hold some of the capsules. */
function draw(capsules: Capsule[], bounds: Box, cell: Size): Map<number, BoxMask> {
  const columns = Math.ceil(bounds.width / cell.width);
  const cells = new Map<number, BoxMask>();
  const maskAt = (column: number, row: number): Uint8Array => {
    let part = cells.get(row * columns + column);
    if (!part) {
      const box = { ...cell, left: bounds.left + column * cell.width, top: bounds.top + row * cell.height };
      cells.set(row * columns + column, (part = { box, mask: new Uint8Array(cell.width * cell.height) }));
    }
    return part.mask;
  };
  for (const capsule of capsules) {
    const { from, to, radius } = capsule;
    const length = lengthOf(capsule);
    const end = Math.min(bounds.height, Math.max(from[1], to[1]) + radius - bounds.top);
    for (let y = Math.max(0, Math.floor(Math.min(from[1], to[1]) - radius) - bounds.top); y < end; y++) {
      const [least, most] = spanAt(capsule, length, bounds.top + y + 0.5);
      const right = Math.min(bounds.width, Math.floor(most + 0.5) - bounds.left);
      for (let x = Math.max(0, Math.ceil(least - 0.5) - bounds.left); x < right;) {
        const column = Math.floor(x / cell.width);
        const stop = Math.min(right, (column + 1) * cell.width);
        const origin = (y % cell.height) * cell.width - column * cell.width;
        maskAt(column, Math.floor(y / cell.height)).fill(1, origin + x, origin + stop);
        x = stop;
      }
    }
  }
  return cells;
}

/** The pixels whose centres are in the capsules, and in those of `within` if given. Pieces come from the top left. */
export function rasterise(capsules: Capsule[], picture: Size, within?: Capsule[]): BoxMask[] {
  const bounds = boundsOf(capsules, picture);
  if (!(bounds.width > 0 && bounds.height > 0)) return [];
  // A scribble is far thicker than its brush.
  const swept = capsules.reduce((area, one) => area + 2 * one.radius * lengthOf(one), 4 * capsules[0].radius ** 2);
  const thickness = Math.min(swept, bounds.width * bounds.height) / Math.hypot(bounds.width, bounds.height);
  const side = Math.min(MOST_SIDE, Math.max(LEAST_SIDE, SIDE_PER_THICKNESS * thickness));
  const [width, height] = [bounds.width, bounds.height].map((whole) => Math.ceil(whole / Math.ceil(whole / side)));
  const allowed = within && draw(within, bounds, { width, height });
  return [...draw(capsules, bounds, { width, height })]
    .sort(([a], [b]) => a - b)
    .flatMap(([index, part]) => {
      const limit = allowed?.get(index)?.mask;
      for (let at = 0; allowed && at < part.mask.length; at++) part.mask[at] &= limit ? limit[at] : 0;
      return trimmed(part) ?? [];
    });
}
