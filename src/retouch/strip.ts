// The picture along a stroke, straightened: a row for each pixel of the stroke's length, with the stroke down the middle.
import { brightnessAt, type Colours } from '../inpaint/image.js';
import type { Point, Stroke } from './protocol.js';

export interface Strip {
  rows: number;
  /** Columns on each side of the middle one. */
  reach: number;
  /** Brightness, in rows of 2 × reach + 1. */
  values: Float32Array;
  /** Where a place of the strip is in the picture. `offset` counts from the middle. */
  pointAt(row: number, offset: number): Point;
}

/** Points at every `spacing` along the path. */
function resampled(points: Point[], spacing: number): Point[] {
  const even = [points[0]];
  for (let i = 1, next = spacing; i < points.length; i++) {
    const [[x, y], [dx, dy]] = [points[i - 1], [0, 1].map((axis) => points[i][axis] - points[i - 1][axis])];
    const length = Math.hypot(dx, dy);
    for (; next <= length; next += spacing) even.push([x + (dx * next) / length, y + (dy * next) / length]);
    next -= length;
  }
  return even;
}

/** Of length 1, and to the right if the points are the same. */
function direction(from: Point, to: Point): Point {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  return length > 0 ? [(to[0] - from[0]) / length, (to[1] - from[1]) / length] : [1, 0];
}

/** The stroke's middle line from the tip of one round end to the other, without the shake of a hand. */
function middleLine({ points, radius }: Stroke, spacing: number): Point[] {
  const even = resampled(points, spacing);
  const [span, last] = [Math.ceil(radius / spacing), even.length - 1];
  const back = Math.min(last, 2 * span);
  const beyond = ([x, y]: Point, [dx, dy]: Point, steps: number): Point => [
    x + dx * steps * spacing,
    y + dy * steps * spacing,
  ];
  const [start, end] = [direction(even[0], even[back]), direction(even[last - back], even[last])];
  const at = (i: number): Point =>
    i < 0 ? beyond(even[0], start, i) : i > last ? beyond(even[last], end, i - last) : even[i];
  const smooth = Array.from({ length: even.length + 2 * span }, (_, row): Point => {
    const mean: Point = [0, 0];
    for (let i = -span; i <= span; i++) {
      const [point, weight] = [at(row - span + i), (span + 1 - Math.abs(i)) / (span + 1) ** 2];
      mean[0] += weight * point[0];
      mean[1] += weight * point[1];
    }
    return mean;
  });
  return resampled(smooth, spacing);
}

/** Interpolated. Beyond the border the last pixels are repeated. */
function brightnessNear(colours: Colours, x: number, y: number): number {
  const { width, height } = colours;
  const across = Math.min(width - 1, Math.max(0, x - 0.5));
  const down = Math.min(height - 1, Math.max(0, y - 0.5));
  const u = across - Math.floor(across);
  const v = down - Math.floor(down);
  const pixel = Math.floor(down) * width + Math.floor(across);
  const right = u > 0 ? 1 : 0;
  const below = v > 0 ? pixel + width : pixel;
  const upper = (1 - u) * brightnessAt(colours, pixel) + u * brightnessAt(colours, pixel + right);
  return (1 - v) * upper + v * ((1 - u) * brightnessAt(colours, below) + u * brightnessAt(colours, below + right));
}

/** Rows and columns are `spacing` pixels apart. */
export function stripAlong(colours: Colours, stroke: Stroke, reach: number, spacing: number): Strip {
  const line = middleLine(stroke, spacing);
  const tangents = line.map((_, row) =>
    direction(line[Math.max(0, row - 2)], line[Math.min(line.length - 1, row + 2)]),
  );
  const values = new Float32Array(line.length * (2 * reach + 1));
  for (let row = 0, at = 0; row < line.length; row++) {
    const [[x, y], [dx, dy]] = [line[row], tangents[row]];
    for (let offset = -reach; offset <= reach; offset++)
      values[at++] = brightnessNear(colours, x - dy * offset * spacing, y + dx * offset * spacing);
  }
  const pointAt = (row: number, offset: number): Point => [
    line[row][0] - tangents[row][1] * offset * spacing,
    line[row][1] + tangents[row][0] * offset * spacing,
  ];
  return { rows: line.length, reach, values, pointAt };
}
