import type { Backend } from '../backend/backend.js';
import { gridOf, type PictureKernels } from '../backend/host/picture-kernels.js';
import type { Grid } from '../backend/video.js';
import type { Run } from '../core/run.js';
import type { FrameFormat } from './clip.js';

/** What every step of one video job works with. */
export interface VideoContext {
  backend: Backend;
  kernels: PictureKernels;
  run: Run;
  /** The pictures that the model sees. */
  grid: Grid;
  /** Their means over squares of `cellSize` pixels, which is enough to tell the light by. */
  cells: Grid;
  cellSize: number;
}

// Larger frames are shrunk to this many pixels or fewer. The rules for objects then mean the same at every size.
const WORKING_PIXELS = 160_000;
const LARGE_GRID = 40_000;

export function automaticShrink({ width, height }: FrameFormat): number {
  return Math.ceil(Math.sqrt((width * height) / WORKING_PIXELS));
}

export function coarserGrid({ columns, rows, channels }: Grid, factor: number): Grid {
  return gridOf({ width: columns, height: rows, channels }, factor);
}

export function openContext(backend: Backend, kernels: PictureKernels, run: Run): VideoContext {
  const { grid } = kernels;
  const cellSize = grid.columns * grid.rows > LARGE_GRID ? 8 : 4;
  return { backend, kernels, run, grid, cells: coarserGrid(grid, cellSize), cellSize };
}
