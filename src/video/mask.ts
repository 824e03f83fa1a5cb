import { complement, dilate, runsOf, seededParts, type Runs } from './runs.js';

const CLOSING_RADIUS = 2;
const BEYOND_CAP = 2;
// An object needs so many pixels beyond the cap, or fewer in a small frame. Stirring leaves rarely have them.
const LEAST_SEEDS = 8;
const PIXELS_PER_SEED = 10_000;

/**
 * The foreground, from the levels that `Backend.render` gives: whatever is faint or more and joined to something beyond
 * the cap, with narrow gaps closed and holes filled. Parts of an object often match the background behind them.
 */
export function foregroundRuns(levels: Uint8Array, width: number, height: number): Runs {
  const least = Math.min(LEAST_SEEDS, Math.ceil(levels.length / PIXELS_PER_SEED));
  const objects = seededParts(runsOf(levels, width), true, least, (y, start, end) => {
    let seeds = 0;
    for (let at = y * width + start; at < y * width + end && seeds < least; at++)
      if (levels[at] === BEYOND_CAP) seeds++;
    return seeds;
  });
  if (objects.every((row) => row.length === 0)) return objects;
  const open = dilate(complement(dilate(objects, CLOSING_RADIUS, width), width), CLOSING_RADIUS, width);
  const outside = seededParts(open, false, 1, (y, start, end) =>
    Number(y === 0 || y === height - 1 || start === 0 || end === width),
  );
  return complement(outside, width);
}

/** Calls `visit` with each run's first pixel and the pixel after its last, counted through the frame. */
export function forEachRun(runs: Runs, width: number, visit: (start: number, end: number) => void): void {
  runs.forEach((row, y) => {
    for (let i = 0; i < row.length; i += 2) visit(y * width + row[i], y * width + row[i + 1]);
  });
}
