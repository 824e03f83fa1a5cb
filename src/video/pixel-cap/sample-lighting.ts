// The first fit to the samples, by their cells alone: each one's light, and what must not be learnt from it.
import { overlapOf, type Shift } from '../../backend/host/picture-kernels.js';
import { quantile } from '../../core/statistics.js';
import type { VideoContext } from '../context.js';
import { isShifted, type CapScales } from '../detection.js';
import { pad, unpadded } from '../cell-planes.js';
import { capScalesOf } from './contrast.js';
import { fitLighting } from './lighting.js';
import type { Sample } from './look-ahead.js';
import type { AlignedFrame } from './scene.js';
import { startingScene, type CellSamples, type Start } from './start.js';
import { stationaryCells } from './cell-motion.js';

/** A sample, aligned with the model. */
export interface SampleFrame extends AlignedFrame {
  sample: Sample;
  shift: Shift;
  /** Whether objects hide much of it. Its light is then what its stationary cells say, and it is learnt from there alone. */
  occluded?: boolean;
  /** What stays excluded, whatever objects are found. */
  alwaysExcluded?: Uint8Array;
}

// Limiting the steps between cells lets faint texture count as much as the edge of an object.
const STEP_LIMIT = 12;

/** The correlation of the steps between neighbouring cells, in a sample and in the starting scene. */
function similarityToStart(
  { cells, watched }: VideoContext,
  sample: Uint8Array,
  exposure: number,
  { colours }: Start,
): number {
  const middle = (cells.channels >> 1) * watched.length;
  let [product, own, expected] = [0, 0, 0];
  for (const step of [1, cells.columns]) {
    for (let cell = 0, at = middle; cell + cells.columns < watched.length; cell++, at++) {
      if (!watched[cell] || !watched[cell + step]) continue;
      const a = Math.max(-STEP_LIMIT, Math.min(STEP_LIMIT, (sample[at] - sample[at + step]) / exposure));
      const b = Math.max(-STEP_LIMIT, Math.min(STEP_LIMIT, colours[at] - colours[at + step]));
      product += a * b;
      own += a * a;
      expected += b * b;
    }
  }
  return product / Math.sqrt(own * expected + 1);
}

/** A quantile of the watched values' distances from what is expected of them, by sample and place. */
function residualQuantile(
  { watched }: VideoContext,
  values: Uint8Array[],
  share: number,
  expected: (t: number, at: number) => number,
): number {
  const residuals = Float32Array.from({ length: 1024 }, (_, i) => {
    const [t, at] = [i % values.length, Math.floor(((i + 0.5) * values[0].length) / 1024)];
    return watched[at % watched.length] ? Math.abs(values[t][at] - expected(t, at)) : NaN;
  });
  return quantile(residuals, share);
}

/** Where the fit starts, and which samples are occluded. */
function initialEstimate(
  context: VideoContext,
  frames: SampleFrame[],
): { samples: CellSamples; start: Start; occluded: boolean[]; isCrowded: boolean } {
  const { cells, watched } = context;
  const { crowd, occlusion } = context.settings;
  const values = frames.map((frame) => unpadded(frame.cells, cells));
  const motions = frames.map(({ sample }) => sample.motion);
  const empty = frames.findIndex(({ sample }) => sample.isEmpty);
  const samples = { values, empty, stationary: stationaryCells(context, motions, 'around') };
  const start = startingScene(context, samples);
  const similarities = Float32Array.from(values, (own, t) =>
    similarityToStart(context, own, start.exposures[t], start),
  );
  const clearest = quantile(similarities, 0.9);
  const expected = (t: number, at: number): number => start.exposures[t] * start.colours[at];
  if (clearest < crowd.similarity && residualQuantile(context, values, 0.5, expected) > crowd.residual) {
    // In a dense crowd a whole neighbourhood is never stationary, so each cell is judged by its own motion.
    samples.stationary = stationaryCells(context, motions, 'own');
    return {
      samples,
      start: startingScene(context, samples),
      occluded: frames.map((_, t) => t !== empty),
      isCrowded: true,
    };
  }
  const count = (own: Uint8Array): number => own.reduce((total, set, cell) => total + set * watched[cell], 0);
  const leastStationary = occlusion.stationaryShare * count(watched);
  const occluded = samples.stationary.map(
    (own, t) => similarities[t] < occlusion.keptSimilarity * clearest && count(own) < leastStationary,
  );
  return { samples, start, occluded, isCrowded: false };
}

/** Per sample and cell, the largest residual of a channel, in units that allow for the sample's own cap. */
function cellResiduals(
  { values }: CellSamples,
  expected: Float32Array,
  gains: Float32Array,
  cells: number,
): Float32Array[] {
  return values.map((own, t) => {
    const residuals = new Float32Array(cells);
    for (let at = 0; at < own.length;) {
      for (let cell = 0; cell < cells; cell++, at++) {
        residuals[cell] = Math.max(residuals[cell], gains[t] * Math.abs(own[at] - expected[t * own.length + at]));
      }
    }
    return residuals;
  });
}

function excludeBorder({ grid }: VideoContext, { excluded, shift }: SampleFrame): void {
  const { left, top, right, bottom } = overlapOf(grid, shift);
  excluded.fill(255, 0, top * grid.width + left).fill(255, (bottom - 1) * grid.width + right);
  for (let y = top; y < bottom - 1; y++) excluded.fill(255, y * grid.width + right, (y + 1) * grid.width + left);
}

/** Sets what each sample excludes. Every cell keeps at least its best sample, or nothing would be known of it. */
function exclude(
  context: VideoContext,
  frames: SampleFrame[],
  residuals: Float32Array[],
  moving: Uint8Array[],
  cap: number,
): void {
  const { kernels, cells, cellSize, watched } = context;
  const outliers = frames.map(() => new Uint8Array(watched.length));
  for (let cell = 0; cell < watched.length; cell++) {
    let [best, least] = [0, Infinity];
    for (let t = 0; t < frames.length; t++) {
      const residual = residuals[t][cell] + 2 * moving[t][cell];
      if (residual > cap && !frames[t].sample.isEmpty) outliers[t][cell] = 255;
      if (residual < least) [best, least] = [t, residual];
    }
    outliers[best][cell] = 0;
  }
  const spread = (out: Uint8Array, frame: SampleFrame, values: Uint8Array): Uint8Array => {
    pad(frame.excludedCells, values, cells, 255);
    kernels.spread(out, frame.excludedCells, cells, cellSize);
    return out;
  };
  frames.forEach((frame, t) => {
    spread(frame.excluded, frame, outliers[t]);
    if (isShifted(frame.shift)) excludeBorder(context, frame);
    // No objects are sought where the scene is not watched, so the outlying cells stay excluded there.
    if (!frame.occluded && !context.region) return;
    const alwaysExcluded = moving[t].map((own, cell) => (watched[cell] ? own : outliers[t][cell]));
    frame.alwaysExcluded = spread(kernels.plane(), frame, alwaysExcluded);
  });
}

/** Sets what the samples exclude, and returns their weights. */
export async function lightSamples(
  context: VideoContext,
  frames: SampleFrame[],
  rank: number | 'auto',
): Promise<{ weights: Float32Array[]; scales: CapScales; isCrowded: boolean }> {
  const { watched, settings } = context;
  const { samples, start, occluded, isCrowded } = initialEstimate(context, frames);
  const { weights, gains, expected } = await fitLighting(context, samples, start, occluded, rank);

  const size = start.colours.length;
  const residual = residualQuantile(context, samples.values, 0.75, (t, at) => expected[t * size + at]);
  const pictures = frames.map(({ picture }) => picture);
  const scales = capScalesOf(context, pictures, residual);
  frames.forEach((frame, t) => (frame.occluded = occluded[t]));
  const moving = samples.stationary.map((own, t) => own.map((stationary) => (occluded[t] && !stationary ? 255 : 0)));
  const residuals = cellResiduals(samples, expected, gains, watched.length);
  exclude(context, frames, residuals, moving, scales.least * settings.lighting.cellCap);
  return { weights, scales, isCrowded };
}
