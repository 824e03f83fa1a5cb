// Stationary blobs are absorbed into the background: a ghost at once, and an object only if it is there for good.
import type { Detector } from '../detection.js';
import type { VideoContext } from '../context.js';
import { timeScaleOf } from '../settings.js';
import { blobsOf, crossingsOf, outlineRatio, paintBlob, shareCovered, type Blob } from './blobs.js';
import type { Scene, AlignedFrame } from './scene.js';

/** The cells of the samples ahead, aligned, with their frames' indices. */
export type CellsAhead = { index: number; cells: Uint8Array }[];

interface AbsorbedBlobs {
  blobs: Blob[];
  /** Over so many frames they fade into the background. */
  frames: number;
}

/** The seconds for which an object must keep still to become background. With `auto`, that depends on what lies ahead. */
export type SettleTime = number | 'auto' | 'never';

// The samples ahead are consulted at most once in so many frames at 25 a second.
const READ_AHEAD_INTERVAL = 48;

/** The share of its age that a cell keeps when something passes in front of it. */
const AGE_KEPT = 0.9;
// So many pixels around a blob are absorbed with it.
const MARGIN = 3;

/** Makes `into` a frame that shows the blobs of `source` and excludes all else. */
export function showOnly(
  { kernels, grid, cells, cellSize }: VideoContext,
  into: AlignedFrame,
  source: AlignedFrame,
  blobs: Blob[],
): void {
  into.picture.set(source.picture);
  into.cells.set(source.cells);
  into.excluded.fill(0);
  for (const blob of blobs) paintBlob(into.excluded, grid, blob, MARGIN, 255);
  kernels.shrink(into.excludedCells, cells, into.excluded, cellSize);
  for (const plane of [into.excluded, into.excludedCells])
    for (let at = 0; at < plane.length; at++) plane[at] = plane[at] ? 0 : 255;
}

export class Absorption {
  /** Per cell of the foreground: the colour that it has kept, for how long, and whether it has that colour now. */
  private readonly keptColours: Uint8Array;
  private readonly ages: Float32Array;
  private readonly matches: Uint8Array;
  private readonly flags: Uint8Array;
  private readonly backgroundCells: Uint8Array;
  private sinceReadAhead = Infinity;

  /** Ages are counted in frames at 25 a second. */
  private readonly timeScale: number;
  /** The age at which an object is absorbed, unless that is decided by reading ahead. */
  private readonly fullAge: number;

  constructor(
    private readonly context: VideoContext,
    framesPerSecond: number,
    private readonly settle: SettleTime,
  ) {
    this.timeScale = timeScaleOf(framesPerSecond);
    const { liveObjectAge } = context.settings.absorption;
    this.fullAge = typeof settle === 'number' ? (settle * framesPerSecond) / this.timeScale : liveObjectAge;
    const { pixels, channels } = context.cells;
    this.keptColours = new Uint8Array(channels * pixels);
    this.ages = new Float32Array(pixels);
    this.matches = new Uint8Array(pixels);
    this.flags = new Uint8Array(pixels);
    this.backgroundCells = context.kernels.picture(context.cells);
  }

  reset(): void {
    this.ages.fill(0);
  }

  /** Notes a frame, `elapsed` frames after the last one noted. A passer-by sets a cell's age back, but not to nothing. */
  observe({ cells, excludedCells }: AlignedFrame, scene: Scene, elapsed: number): void {
    const { ages, keptColours, matches } = this;
    const step = elapsed / this.timeScale;
    this.markAlike(matches, cells, keptColours, scene);
    for (let cell = 0; cell < ages.length; cell++) {
      const age = matches[cell] ? ages[cell] + step : AGE_KEPT * Math.min(ages[cell], this.fullAge) - step;
      ages[cell] = excludedCells[cell] && age > 0 ? age : 0;
      if (ages[cell] === 0) for (let at = cell; at < cells.length; at += ages.length) keptColours[at] = cells[at];
    }
    this.sinceReadAhead += step;
  }

  /** The blobs of the frame last noted that should become background. `readAhead` is absent for a live source. */
  async dueBlobs(
    detector: Detector,
    scene: Scene,
    index: number,
    readAhead?: () => Promise<CellsAhead>,
  ): Promise<AbsorbedBlobs | undefined> {
    const { context, timeScale } = this;
    const { ghostAge, ghostFade, objectAge, objectStay, objectFade } = context.settings.absorption;
    const steady = this.steadyFor(Math.min(ghostAge, this.fullAge), blobsOf(context, detector.mask));
    const ghosts = steady.filter(
      (blob) =>
        outlineRatio(context.grid, detector, crossingsOf(context.grid, detector, blob)) <
        context.settings.objects.likelyGhost,
    );
    if (ghosts.length > 0) return { blobs: ghosts, frames: Math.ceil(ghostFade * timeScale) };

    if (this.settle === 'never') return undefined;
    const looksAhead = readAhead && this.settle === 'auto';
    let blobs = this.steadyFor(looksAhead ? objectAge : this.fullAge, steady);
    if (looksAhead && blobs.length > 0) {
      if (this.sinceReadAhead < READ_AHEAD_INTERVAL) return undefined;
      this.sinceReadAhead = 0;
      const ahead = await readAhead();
      const remaining = ((ahead.at(-1)?.index ?? index) - index) / timeScale;
      context.kernels.shrink(this.backgroundCells, context.cells, detector.background, context.cellSize);
      blobs = this.steadyFor(objectStay - remaining, blobs).filter((blob) => this.lasts(blob, ahead, scene));
    }
    return blobs.length > 0 ? { blobs, frames: Math.ceil(objectFade * timeScale) } : undefined;
  }

  private steadyFor(age: number, blobs: Blob[]): Blob[] {
    const { flags, ages, matches } = this;
    if (blobs.length === 0) return blobs;
    for (let cell = 0; cell < flags.length; cell++) flags[cell] = ages[cell] >= age ? matches[cell] : 0;
    return blobs.filter((blob) => this.flaggedShare(blob) >= this.context.settings.absorption.steadyShare);
  }

  private lasts(blob: Blob, ahead: CellsAhead, scene: Scene): boolean {
    const shareLike = (cells: Uint8Array, other: Uint8Array): number => {
      this.markAlike(this.flags, cells, other, scene);
      return this.flaggedShare(blob);
    };
    let present = 0;
    for (const { cells } of ahead) {
      const stays = shareLike(cells, this.keptColours);
      if (stays >= this.context.settings.absorption.steadyShare) present++;
      else if (shareLike(cells, this.backgroundCells) > Math.max(0.5, stays)) return false;
    }
    return present >= this.context.settings.absorption.leastPresence * ahead.length;
  }

  private flaggedShare(blob: Blob): number {
    return shareCovered(blob, this.flags, this.context.cells, this.context.cellSize);
  }

  private markAlike(out: Uint8Array, cells: Uint8Array, other: Uint8Array, { cellNoise, scales }: Scene): void {
    const { leastTolerance, toleranceInSigmas } = this.context.settings.absorption;
    for (let cell = 0; cell < out.length; cell++) {
      let most = 0;
      for (let at = cell; at < cells.length; at += out.length) most = Math.max(most, Math.abs(cells[at] - other[at]));
      out[cell] = Number(most <= scales.least * leastTolerance + toleranceInSigmas * cellNoise[cell]);
    }
  }
}
