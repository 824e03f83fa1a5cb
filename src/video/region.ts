// The part of the frame that is watched. The rest is never foreground, and takes no part in the fit.
import type { PictureKernels } from '../backend/host/picture-kernels.js';
import type { Grid } from '../backend/video.js';
import { unpadded } from './cell-planes.js';

/** Each array is 255 where something is ignored, and 0 elsewhere. */
export interface Region {
  /** A byte per pixel of the frame. */
  frame: Uint8Array;
  /** On the model's grid, wherever any pixel of the frame is. */
  ignored: Uint8Array;
}

/** `frame` has a byte per pixel, which is 255 where that is ignored. */
export function openRegion(kernels: PictureKernels, frame: Uint8Array): Region {
  const { size, grid, factor } = kernels;
  const region = { frame: kernels.bytes(frame.length), ignored: kernels.plane().fill(0) };
  region.frame.set(frame);
  for (let y = 0, at = 0; y < size.height; y++) {
    const row = Math.floor(y / factor) * grid.width;
    for (let x = 0; x < size.width; x++) region.ignored[row + ((x / factor) | 0)] |= frame[at++];
  }
  return region;
}

/** A byte per cell, with no padding: 1 where it is watched whole. A region too thin for that gets its best cells. */
export function watchedCells(kernels: PictureKernels, cells: Grid, cellSize: number, region?: Region): Uint8Array {
  if (!region) return new Uint8Array(cells.columns * cells.rows).fill(1);
  const plane = kernels.plane(cells);
  kernels.shrink(plane, cells, region.ignored, cellSize);
  const shares = unpadded(plane, cells);
  kernels.free(plane);
  const least = shares.reduce((a, b) => Math.min(a, b));
  return shares.map((share) => Number(share === least));
}
