// Leaves in the wind reach pixels that are calm most of the time, so a pixel's own noise does not cover them. As in SuBSENSE
// (St-Charles, Bilodeau and Bergevin, 2015), neighbours share their noise, and a flickering label raises the threshold. That
// applies only to seeds, the pixels that prove a blob to be an object, so the object's outline is unchanged.
import type { VideoContext } from '../context.js';
import type { Detector } from '../detection.js';
import { boxMeans, dilated, pad } from '../cell-planes.js';
import type { Scene } from './scene.js';
import { cellDifferences } from './cell-motion.js';

// A running median moves by this factor at each step.
const MEDIAN_STEP = 1.1;
// Makes up for the rounding of residuals, and lets a median of 0 grow.
const HALF_LEVEL = 0.5;
/** A cell's label is on when a quarter of it is excluded. */
const COVERED = 64;
// Objects come and go between samples too, so an onset there is weaker evidence than one between frames.
const SAMPLE_ONSET = 0.5;

export class Clutter {
  /** Per cell: how often its label has lately turned on, that label, and its median residual. */
  private readonly onsets: Float32Array;
  private readonly labels: Uint8Array;
  private readonly medians: Float32Array;
  private residuals: Uint8Array[] = [];

  constructor(private readonly context: VideoContext) {
    const { length } = context.watched;
    this.onsets = new Float32Array(length);
    this.labels = new Uint8Array(length);
    this.medians = new Float32Array(length).fill(Infinity);
  }

  get flickers(): boolean {
    return this.onsets.some((count) => count > this.context.settings.clutter.freeOnsets);
  }

  /** Notes one sample of a pass over all of them, which `endSamples` ends. */
  noteSample({ picture, background }: Detector, excludedCells: Uint8Array): void {
    if (this.residuals.length === 0) {
      this.onsets.fill(0);
      this.labels.fill(1);
    }
    this.residuals.push(cellDifferences(this.context, picture, background));
    this.noteLabels(excludedCells, SAMPLE_ONSET, 1);
  }

  endSamples(): void {
    const { residuals, medians } = this;
    const counts = new Uint16Array(256);
    for (let cell = 0; cell < medians.length; cell++) {
      counts.fill(0);
      for (let t = 0; t < residuals.length; t++) counts[residuals[t][cell]]++;
      let level = 0;
      for (let seen = counts[0]; 2 * seen < residuals.length;) seen += counts[++level];
      medians[cell] = level + HALF_LEVEL;
    }
    this.residuals = [];
  }

  /** Notes a frame's labels. `timeScale` comes from `timeScaleOf`. */
  noteFrame(excludedCells: Uint8Array, timeScale: number): void {
    this.noteLabels(excludedCells, 1, 1 - 1 / (this.context.settings.clutter.memory * timeScale));
  }

  noteResiduals({ picture, background }: Detector): void {
    const { medians } = this;
    const residuals = cellDifferences(this.context, picture, background);
    for (let cell = 0; cell < medians.length; cell++) {
      medians[cell] *= residuals[cell] + HALF_LEVEL > medians[cell] ? MEDIAN_STEP : 1 / MEDIAN_STEP;
    }
  }

  /** Writes the least residual of a seed at each pixel. */
  async drawFloors(floors: Uint8Array, scene: Scene): Promise<void> {
    const { kernels, cells, cellSize, watched, settings } = this.context;
    const { sigmas, mostAddedSigmas, freeOnsets, mostPerMedian } = settings.clutter;
    const noise = await scene.pixelNoiseByCell();
    for (let cell = 0; cell < noise.length; cell++) {
      noise[cell] = watched[cell] * Math.min(noise[cell], mostPerMedian * this.medians[cell]);
    }
    const [shared, onsets] = [dilated(boxMeans(noise, cells, 1), cells), dilated(this.onsets, cells)];
    const values = new Uint8Array(noise.length);
    for (let cell = 0; cell < values.length; cell++) {
      const added = Math.min(mostAddedSigmas, Math.max(0, onsets[cell] - freeOnsets));
      values[cell] = Math.min(255, (sigmas + added) * shared[cell]);
    }
    const plane = kernels.plane(cells);
    pad(plane, values, cells, 0);
    kernels.spread(floors, plane, cells, cellSize);
    kernels.free(plane);
  }

  private noteLabels(excludedCells: Uint8Array, weight: number, kept: number): void {
    const { onsets, labels } = this;
    const { columns, rows, width } = this.context.cells;
    for (let y = 0, cell = 0; y < rows; y++) {
      for (let at = y * width; at < y * width + columns; at++, cell++) {
        const label = excludedCells[at] > COVERED ? 1 : 0;
        onsets[cell] = kept * onsets[cell] + (label > labels[cell] ? weight : 0);
        labels[cell] = label;
      }
    }
  }
}
