// Names beside a chart's points, each on a short line, kept clear of one another and of as many points as can be.
import { markup, type Markup } from './markup.js';

interface Spot {
  x: number;
  y: number;
  name?: string;
}

interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** The room for a letter at its size on a narrow screen, and the gap between a name and its point. */
const [LETTER_WIDTH, LETTER_HEIGHT, GAP] = [8.5, 16, 10];
/** How many lines above or below its point a name may stand. */
const SHIFTS = [0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5];
/** A line's shift is as bad as covering this many points. */
const SHIFT_COST = 2;

const overlap = (a: Box, b: Box): boolean =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const boxOf = ({ x, y }: Spot): Box => ({ left: x - 4, right: x + 4, top: y - 4, bottom: y + 4 });

/** `spots` are in the chart's own coordinates. Earlier names choose first, and one that finds no room is left out. */
export function drawNames(spots: Spot[], frame: Box): Markup[] {
  const marks = spots.map(boxOf);
  const taken = marks.filter((_, index) => spots[index].name);
  return spots.flatMap(({ x, y, name }) => {
    if (!name) return [];
    const width = LETTER_WIDTH * name.length;
    const [best] = SHIFTS.flatMap((shift) =>
      [x + GAP, x - GAP - width].map((left) => {
        const top = y + (shift - 0.5) * LETTER_HEIGHT;
        const box = { left, right: left + width, top, bottom: top + LETTER_HEIGHT };
        return { ...box, cost: SHIFT_COST * Math.abs(shift) + marks.filter((mark) => overlap(mark, box)).length };
      }),
    )
      .filter(({ left, right }) => left >= frame.left && right <= frame.right)
      .filter(({ top, bottom }) => top >= frame.top && bottom <= frame.bottom)
      .filter((box) => !taken.some((other) => overlap(box, other)))
      .sort((a, b) => a.cost - b.cost);
    if (!best) return [];
    taken.push(best);
    const toRight = best.left > x;
    const [fromX, fromY, toX, toY] = [x, y, toRight ? best.left : best.right, best.top + LETTER_HEIGHT / 2].map(
      (value) => value.toFixed(1),
    );
    return markup`<g class="name"><path d="M${fromX} ${fromY}L${toX} ${toY}"/><text x="${toX}" y="${toY}" dx="${toRight ? 2 : -2}" dy="4" text-anchor="${toRight ? 'start' : 'end'}">${name}</text></g>`;
  });
}
