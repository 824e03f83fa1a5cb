import type { Backend } from '../backend/backend.js';
import { gridOf, type PictureKernels } from '../backend/host/picture-kernels.js';
import type { Grid } from '../backend/video.js';
import { spreadIndices } from '../core/random.js';
import type { Run } from '../core/run.js';
import type { FrameFormat, Size } from './clip.js';
import { openRegion, watchedCells, type Region } from './region.js';
import type { VideoSettings } from './settings.js';

/** What every step of one video job works with. */
export interface VideoContext {
  backend: Backend;
  kernels: PictureKernels;
  run: Run;
  settings: VideoSettings;
  /** The pictures that the model sees. */
  grid: Grid;
  /** Their means over squares of `cellSize` pixels, which is enough to tell the light by. */
  cells: Grid;
  cellSize: number;
  region?: Region;
  /** A byte per cell, with no padding: 1 where it takes part in the fit. */
  watched: Uint8Array;
}

export interface ContextPlan extends Pick<VideoContext, 'backend' | 'run' | 'settings'> {
  format: FrameFormat;
  /** The model will see frames that are so many times smaller each way. */
  factor: number;
  /** A byte per pixel, which is 255 where that is not watched. */
  ignored?: Uint8Array;
}

// Larger frames are shrunk to this many pixels or fewer. The rules for objects then mean the same at every size.
const WORKING_PIXELS = 160_000;
// A grid of more pixels than this has the larger cells.
const LARGE_GRID = 40_000;
// A frame has only a few weights, and so many values determine them as well as all would.
const PROBES = 768;

export function automaticShrink({ width, height }: Size): number {
  return Math.ceil(Math.sqrt((width * height) / WORKING_PIXELS));
}

export function coarserGrid({ columns, rows, channels }: Grid, factor: number): Grid {
  return gridOf({ width: columns, height: rows, channels }, factor);
}

/** The plane of a picture that stands for its brightness: green, or the only one. */
export function middlePlane({ channels, pixels }: Grid, picture: Uint8Array): Uint8Array {
  return picture.subarray((channels >> 1) * pixels, ((channels >> 1) + 1) * pixels);
}

/** The probes: a random subset of the values of the watched cells, as indices into their planes with no padding, in order. */
export function chooseCellProbes({ cells, watched, run }: VideoContext): Int32Array {
  const open = [...watched.keys()].filter((cell) => watched[cell]);
  return spreadIndices(cells.channels * open.length, PROBES, run.random).map(
    (value) => Math.floor(value / open.length) * watched.length + open[value % open.length],
  );
}

export function openContext({ backend, run, settings, format, factor, ignored }: ContextPlan): VideoContext {
  const { width, height, channels } = format;
  const kernels = backend.openPictures({ width, height, channels }, factor);
  const { grid } = kernels;
  const cellSize = grid.columns * grid.rows > LARGE_GRID ? 8 : 4;
  const cells = coarserGrid(grid, cellSize);
  const region = ignored && openRegion(kernels, ignored);
  const watched = watchedCells(kernels, cells, cellSize, region);
  return { backend, kernels, run, settings, grid, cells, cellSize, region, watched };
}
