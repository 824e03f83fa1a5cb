// The connected parts of a mask, and whether each is an object or a fault of the background.
import { overlapOf, RUN_FIELDS, type Box } from '../../backend/host/picture-kernels.js';
import type { Grid } from '../../backend/video.js';
import type { Detector } from '../detection.js';
import type { VideoContext } from '../context.js';

export interface Blob extends Box {
  /** Three numbers a run: its row, its first column, and the column after its last. */
  runs: number[];
  area: number;
}

// The outline is judged from so many pixels inside it to so many outside, because its own pixels are a blend.
const INSIDE = 1;
const OUTSIDE = 2;
const LEAST_CROSSINGS = 8;

/** Without `withRuns` the blobs have only their boxes and areas, which is much quicker. */
export function blobsOf({ kernels }: VideoContext, mask: Uint8Array, withRuns = true): Blob[] {
  const runs = kernels.listRuns(mask);
  const blobs = new Map<number, Blob>();
  for (let at = 0; at < runs.length; at += RUN_FIELDS) {
    const y = runs[at];
    const start = runs[at + 1];
    const end = runs[at + 2];
    let blob = blobs.get(runs[at + 3]);
    if (!blob) blobs.set(runs[at + 3], (blob = { runs: [], area: 0, left: start, top: y, right: end, bottom: y }));
    if (withRuns) blob.runs.push(y, start, end);
    blob.area += end - start;
    blob.left = Math.min(blob.left, start);
    blob.right = Math.max(blob.right, end);
    blob.bottom = y + 1;
  }
  return [...blobs.values()];
}

/** Sets the blob, grown by `margin`, to `value` in a plane. */
export function paintBlob(plane: Uint8Array, grid: Grid, { runs }: Blob, margin: number, value: number): void {
  for (let at = 0; at < runs.length; at += 3) {
    const [start, end] = [Math.max(0, runs[at + 1] - margin), Math.min(grid.columns, runs[at + 2] + margin)];
    for (let y = Math.max(0, runs[at] - margin); y <= Math.min(grid.rows - 1, runs[at] + margin); y++) {
      plane.fill(value, y * grid.width + start, y * grid.width + end);
    }
  }
}

/** The share of the blob where a plane on a grid `factor` times coarser is not 0. */
export function shareCovered({ runs, area }: Blob, plane: Uint8Array, { width }: Grid, factor = 1): number {
  let covered = 0;
  for (let at = 0; at < runs.length; at += 3) {
    const row = Math.floor(runs[at] / factor) * width;
    for (let x = runs[at + 1]; x < runs[at + 2]; x++) if (plane[row + ((x / factor) | 0)] !== 0) covered++;
  }
  return covered / area;
}

/** Pairs of pixels, one just inside the blob and one just outside. */
export function crossingsOf(grid: Grid, { mask, shift }: Detector, { runs }: Blob): number[] {
  const { width } = grid;
  const box = overlapOf(grid, shift);
  const crossings: number[] = [];
  const cross = (edge: number, outwards: number): void => {
    const outer = edge + OUTSIDE * outwards;
    if (mask[outer] === 0) crossings.push(mask[edge - INSIDE * outwards] ? edge - INSIDE * outwards : edge, outer);
  };
  for (let at = 0; at < runs.length; at += 3) {
    const y = runs[at];
    const start = y * width + runs[at + 1];
    const end = y * width + runs[at + 2];
    if (runs[at + 1] - OUTSIDE >= box.left) cross(start, -1);
    if (runs[at + 2] + OUTSIDE <= box.right) cross(end - 1, 1);
    if (y - OUTSIDE >= box.top) for (let x = start; x < end; x += 2) if (mask[x - width] === 0) cross(x, -width);
    if (y + OUTSIDE < box.bottom) for (let x = start; x < end; x += 2) if (mask[x + width] === 0) cross(x, width);
  }
  return crossings;
}

/** The typical step in a picture at the crossings. Roots are averaged, so that a few strong edges do not decide. */
export function stepAcross({ pixels, channels }: Grid, picture: Uint8Array, crossings: number[]): number {
  let total = 0;
  for (let at = 0; at < crossings.length; at += 2) {
    let step = channels;
    for (let plane = 0; plane < channels * pixels; plane += pixels) {
      step += Math.abs(picture[plane + crossings[at]] - picture[plane + crossings[at + 1]]);
    }
    total += Math.sqrt(step);
  }
  return (total / (crossings.length / 2)) ** 2;
}

/**
 * The step across a blob's outline in the picture, over that in the background. An object has its outline in the picture,
 * so this is above 1. A ghost, where the background holds something that has gone, has it in the background.
 */
export function outlineRatio(grid: Grid, { picture, background }: Detector, crossings: number[]): number {
  if (crossings.length < 2 * LEAST_CROSSINGS) return 1;
  return stepAcross(grid, picture, crossings) / stepAcross(grid, background, crossings);
}
