// Somebody who stands still for most of the samples gets into the first fit. The samples without them then show a ghost,
// whose outline tells it from an object; the background takes that place from such a sample.
import type { Detector } from '../detection.js';
import type { VideoContext } from '../context.js';
import { boxArea, sharedArea } from '../boxes.js';
import { blobsOf, crossingsOf, outlineRatio, paintBlob, stepAcross, type Blob } from './blobs.js';
import type { AlignedFrame } from './scene.js';

export interface Ghost {
  sample: number;
  blob: Blob;
  crossings: number[];
  /** Its `outlineRatio`. */
  ratio: number;
}

// So many pixels around a ghost count as its place.
const MARGIN = 3;

/** The ghosts in the detector's results for a sample. */
export function findGhosts(context: VideoContext, detector: Detector, sample: number): Ghost[] {
  return blobsOf(context, detector.mask)
    .map((blob) => {
      const crossings = crossingsOf(context.grid, detector, blob);
      return { sample, blob, crossings, ratio: outlineRatio(context.grid, detector, crossings) };
    })
    .filter(({ ratio }) => ratio < context.settings.objects.likelyGhost);
}

/** The best candidate for each ghost that enough samples show: the one that takes the most outline from the background. */
export function confirmedGhosts({ settings }: VideoContext, candidates: Ghost[], samples: number): Ghost[] {
  const { mostByChance, samePlace } = settings.ghosts;
  const gain = ({ blob, ratio }: Ghost): number => Math.sqrt(blob.area) * (1 - ratio);
  const chosen: Ghost[] = [];
  for (const ghost of candidates.toSorted((a, b) => gain(b) - gain(a))) {
    if (chosen.some((other) => sharedArea(other.blob, ghost.blob) > 0)) continue;
    const alike = candidates.filter(
      ({ blob }) => sharedArea(blob, ghost.blob) > samePlace * Math.max(boxArea(blob), boxArea(ghost.blob)),
    );
    if (alike.length > Math.min(mostByChance, samples / 8)) chosen.push(ghost);
  }
  return chosen;
}

/**
 * At a ghost's place, excludes the cells of every sample that do not look as they do in the ghost's sample. The first weight
 * stands for a sample's exposure.
 */
export function excludeGhost(
  { grid, cells, cellSize, settings }: VideoContext,
  { sample, blob, crossings }: Ghost,
  frames: AlignedFrame[],
  weights: Float32Array[],
  capScale: number,
): void {
  const { plainShare, noOutline, widening } = settings.ghosts;
  const cap = capScale * settings.lighting.cellCap;
  const place = new Uint8Array(grid.pixels);
  paintBlob(place, grid, blob, MARGIN, 1);
  const touched = new Set<number>();
  for (let y = Math.max(0, blob.top - MARGIN); y < Math.min(grid.rows, blob.bottom + MARGIN); y++) {
    for (let x = Math.max(0, blob.left - MARGIN); x < Math.min(grid.columns, blob.right + MARGIN); x++) {
      if (place[y * grid.width + x]) touched.add(Math.floor(y / cellSize) * cells.width + Math.floor(x / cellSize));
    }
  }
  const wanted = frames[sample].cells;
  const plainStep = noOutline * stepAcross(grid, frames[sample].picture, crossings);
  const exposures = weights.map(([own]) => own / weights[sample][0]);
  const plainFrames = frames.map(
    ({ picture }, t) => stepAcross(grid, picture, crossings) <= plainStep * Math.max(1, exposures[t]),
  );
  const isEmptyPlace = plainFrames.filter(Boolean).length >= plainShare * frames.length;
  frames.forEach(({ excluded, cells: own }, t) => {
    const [exposure, plain] = [exposures[t], isEmptyPlace && plainFrames[t]];
    const isLike = (at: number): boolean =>
      Math.abs(own[at] - exposure * wanted[at]) <= (plain ? widening * cap : cap) ||
      (plain && Math.abs(own[at] - wanted[at]) <= widening * cap);
    for (const cell of touched) {
      let unlike = 0;
      for (let at = cell; at < own.length; at += cells.pixels) if (!isLike(at)) unlike = 255;
      const [left, top] = [(cell % cells.width) * cellSize, Math.floor(cell / cells.width) * cellSize];
      for (let y = top; y < Math.min(grid.rows, top + cellSize); y++) {
        for (let at = y * grid.width + left; at < y * grid.width + left + cellSize; at++)
          if (place[at]) excluded[at] = unlike;
      }
    }
  });
}
