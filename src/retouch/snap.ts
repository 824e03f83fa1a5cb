// Finds the scratch under a rough stroke. A scratch is a ridge: lighter than both of its sides, or darker than both, which an
// edge is not. Texture has ridges too, but short ones, so Viterbi's algorithm finds the line that stays on a ridge longest.
// It reads only the original picture, so it finds what the detector missed, and the same at every sensitivity.
import { median, SIGMA_PER_MEDIAN } from '../core/statistics.js';
import type { Colours } from '../inpaint/image.js';
import { boxMean } from '../inpaint/planes.js';
import type { Stroke } from './protocol.js';
import type { Capsule } from './raster.js';
import { stripAlong, type Strip } from './strip.js';

const SNAP = {
  /** A wider stroke is sampled more thinly, to this radius. */
  mostRadius: 24,
  /** Each row is averaged with this many on each side, which quietens grain and leaves a scratch as it is. */
  blurRows: 2,
  /** A ridge's height is in standard deviations of the ridges in the ground around it, measured in runs of this many rows. */
  groundRows: 48,
  /** In grey levels, for flat ground. */
  leastDeviation: 0.6,
  /** A line scores log(1 + height) in each row. These are taken off for a step sideways, and for lying at the stroke's rim. */
  turnCost: 1,
  rimCost: 0.6,
  /** Hysteresis on the mean height over `heightRows` each way: a scratch stays above `leastHeight`, and reaches `seedHeight`. */
  heightRows: 10,
  leastHeight: 1.2,
  seedHeight: 2.5,
  /** A speck is too short for such a mean, and is a seed from this height. */
  speckHeight: 6,
  /** The scratch's width is a median over this many rows each way. */
  widthRows: 16,
  /** A scratch ends where its contrast falls to this share. Its soft edge adds some pixels, and more for each pixel of half-width. */
  edgeShare: 0.4,
  softEdge: 0.6,
  softEdgePerWidth: 0.5,
};

/** For one sign: at each place within the stroke, the height of the best ridge there, and that ridge's half-width. */
interface Ridges {
  sign: number;
  heights: Float32Array;
  halfWidths: Uint8Array;
}

/** Where a ridge's sides start and end, counted from its middle. */
const sideOf = (halfWidth: number): [number, number] => [halfWidth + 2, halfWidth + 2 + Math.max(1, halfWidth >> 1)];

/** The mean over columns `from` to `to` of a row and its neighbours. */
type Mean = (row: number, from: number, to: number) => number;

function meansOf({ rows, reach, values }: Strip, span: number): Mean {
  const breadth = 2 * reach + 1;
  const sums = new Float32Array(rows * (breadth + 1));
  for (let row = 0; row < rows; row++) {
    const [first, last] = [Math.max(0, row - span), Math.min(rows - 1, row + span)];
    for (let x = 0, at = row * (breadth + 1); x < breadth; x++, at++) {
      let total = 0;
      for (let y = first; y <= last; y++) total += values[y * breadth + x];
      sums[at + 1] = sums[at] + total / (last + 1 - first);
    }
  }
  return (row, from, to) => {
    const middle = row * (breadth + 1) + reach;
    return (sums[middle + to + 1] - sums[middle + from]) / (to + 1 - from);
  };
}

/** Light ones, then dark ones. The ground is measured as far as `around`, as a wide scratch fills much of its stroke. */
function ridgesOf(mean: Mean, rows: number, radius: number, around: number, halfWidths: number[]): Ridges[] {
  const breadth = 2 * radius + 1;
  const [light, dark] = [1, -1].map((sign) => ({
    sign,
    heights: new Float32Array(rows * breadth),
    halfWidths: new Uint8Array(rows * breadth),
  }));
  const runs = Math.max(1, Math.round(rows / SNAP.groundRows));
  for (const half of halfWidths) {
    const [near, far] = sideOf(half);
    for (let run = 0; run < runs; run++) {
      const [first, end] = [run, run + 1].map((edge) => Math.round((edge * rows) / runs));
      const ground: number[] = [];
      for (let row = first; row < end; row += 3) {
        for (let x = -around; x <= around; x += 2) {
          const sides = mean(row, x - far, x - near) + mean(row, x + near, x + far);
          ground.push(Math.abs(mean(row, x - half, x + half) - sides / 2));
        }
      }
      const deviation = Math.hypot(SIGMA_PER_MEDIAN * median(Float64Array.from(ground)), SNAP.leastDeviation);
      for (let row = first, at = first * breadth; row < end; row++) {
        for (let x = -radius; x <= radius; x++, at++) {
          const middle = mean(row, x - half, x + half);
          const left = middle - mean(row, x - far, x - near);
          const right = middle - mean(row, x + near, x + far);
          if (left * right <= 0) continue;
          const ridges = left > 0 ? light : dark;
          const height = Math.min(Math.abs(left), Math.abs(right)) / deviation;
          if (height <= ridges.heights[at]) continue;
          ridges.heights[at] = height;
          ridges.halfWidths[at] = half;
        }
      }
    }
  }
  return [light, dark];
}

/** The column, in each row, of the line with the best score. */
function bestLine({ heights }: Ridges, radius: number): { columns: Int32Array; score: number } {
  const breadth = 2 * radius + 1;
  const rows = heights.length / breadth;
  const turns = new Int8Array(heights.length);
  let [scores, next] = [0, 1].map(() => new Float64Array(breadth));
  for (let row = 0, at = 0; row < rows; row++, [scores, next] = [next, scores]) {
    for (let x = 0; x < breadth; x++, at++) {
      let best = scores[x];
      for (let turn = x > 0 ? -1 : 1; turn <= 1 && x + turn < breadth; turn += 2) {
        if (scores[x + turn] - SNAP.turnCost <= best) continue;
        best = scores[x + turn] - SNAP.turnCost;
        turns[at] = turn;
      }
      next[x] = best + Math.log1p(heights[at]) - SNAP.rimCost * (x / radius - 1) ** 2;
    }
  }
  const score = Math.max(...scores);
  const columns = new Int32Array(rows);
  for (let row = rows - 1, x = scores.indexOf(score); row >= 0; x += turns[row * breadth + x], row--) columns[row] = x;
  return { columns, score };
}

/** The stretches, each from its first row to past its last, in which a line of these heights is a scratch. */
function stretchesOf(heights: Float32Array): [number, number][] {
  const { heightRows, leastHeight, seedHeight, speckHeight } = SNAP;
  const means = boxMean(heights, heights.length, heightRows);
  const stretches: [number, number][] = [];
  for (let first = 0, end = 0; first < means.length; first = ++end) {
    while (end < means.length && means[end] >= leastHeight) end++;
    const own = heights.subarray(first, end);
    if (!own.some((height, at) => height >= speckHeight || means[first + at] >= seedHeight)) continue;
    // The mean spreads a scratch beyond its ends.
    const isHigh = (height: number): boolean => height >= seedHeight;
    if (own.some(isHigh)) stretches.push([first + own.findIndex(isHigh), first + own.findLastIndex(isHigh) + 1]);
  }
  return stretches;
}

/** The last column, going this way from a ridge's middle, that still stands out from the ground on that side. */
function edgeOf(mean: Mean, row: number, middle: number, halfWidth: number, sign: number, way: number): number {
  const [near, far] = sideOf(halfWidth).map((distance) => middle + way * (distance + 1));
  const ground = mean(row, Math.min(near, far), Math.max(near, far));
  const least = SNAP.edgeShare * sign * (mean(row, middle - halfWidth, middle + halfWidth) - ground);
  let edge = middle;
  while (edge !== near && sign * (mean(row, edge + way, edge + way) - ground) > Math.abs(least)) edge += way;
  return edge;
}

/** The scratch as a line across it at each step of its length, or none if nothing stands out. It may overrun the stroke. */
export function snap(colours: Colours, stroke: Stroke): Capsule[] {
  const spacing = Math.max(1, stroke.radius / SNAP.mostRadius);
  const radius = Math.ceil(stroke.radius / spacing);
  const halfWidths = [0, 1, 2, 3, 5, 8, 12].filter((half) => half <= 0.6 * radius);
  const around = 2 * radius + 2;
  const strip = stripAlong(colours, stroke, around + sideOf(Math.max(...halfWidths))[1], spacing);
  const mean = meansOf(strip, SNAP.blurRows);
  const [light, dark] = ridgesOf(mean, strip.rows, radius, around, halfWidths).map((ridges) => ({
    ...ridges,
    ...bestLine(ridges, radius),
  }));
  const line = light.score >= dark.score ? light : dark;
  const placeOf = (row: number): number => row * (2 * radius + 1) + line.columns[row];
  const heights = Float32Array.from(line.columns, (_, row) => line.heights[placeOf(row)]);
  const widths = Float64Array.from(line.columns, (_, row) => line.halfWidths[placeOf(row)]);
  return stretchesOf(heights).flatMap(([first, end]) =>
    Array.from({ length: end - first }, (_, index) => {
      const row = first + index;
      // A scratch keeps its width, so a blot of the picture that it crosses is not taken with it.
      const nearby = widths.slice(Math.max(first, row - SNAP.widthRows), Math.min(end, row + SNAP.widthRows + 1));
      const [middle, halfWidth] = [line.columns[row] - radius, Math.ceil(median(nearby))];
      const [from, to] = [-1, 1].map((way) => strip.pointAt(row, edgeOf(mean, row, middle, halfWidth, line.sign, way)));
      return { from, to, radius: (0.5 + SNAP.softEdge + SNAP.softEdgePerWidth * halfWidth) * spacing };
    }),
  );
}
