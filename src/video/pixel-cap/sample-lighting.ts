// The first look at the samples, by their cells alone: each one's light, and what must not be learnt from it.
import { overlapOf, type Shift } from '../../backend/host/picture-kernels.js';
import { quantile } from '../../core/statistics.js';
import type { VideoContext } from '../context.js';
import { isShifted, type CapScales } from '../detection.js';
import { pad, unpadded } from '../cell-planes.js';
import { capScalesOf } from './contrast.js';
import { fitLighting, type CellSamples } from './lighting.js';
import type { Sample } from './look-ahead.js';
import type { View } from './scene.js';
import { startingScene, type Start } from './start.js';
import { stillCells } from './stillness.js';

/** A sample, aligned with the model. */
export interface SampleView extends View {
  sample: Sample;
  shift: Shift;
  /** Whether objects hide much of it. Its light is then what its still cells say, and it is learnt from there alone. */
  occluded?: boolean;
  /** What stays excluded, whatever objects are found. */
  doubtful?: Uint8Array;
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
function firstLook(
  context: VideoContext,
  views: SampleView[],
): { samples: CellSamples; start: Start; occluded: boolean[]; isCrowded: boolean } {
  const { cells, watched } = context;
  const { crowd, occlusion } = context.settings;
  const values = views.map((view) => unpadded(view.cells, cells));
  const motions = views.map(({ sample }) => sample.motion);
  const empty = views.findIndex(({ sample }) => sample.isEmpty);
  const samples = { values, empty, still: stillCells(context, motions, 'around') };
  const start = startingScene(context, samples);
  const similarities = Float32Array.from(values, (own, t) =>
    similarityToStart(context, own, start.exposures[t], start),
  );
  const clearest = quantile(similarities, 0.9);
  const expected = (t: number, at: number): number => start.exposures[t] * start.colours[at];
  if (clearest < crowd.similarity && residualQuantile(context, values, 0.5, expected) > crowd.residual) {
    // In such a crowd a cell comes to rest now and then, and its neighbourhood does not.
    samples.still = stillCells(context, motions, 'own');
    return {
      samples,
      start: startingScene(context, samples),
      occluded: views.map((_, t) => t !== empty),
      isCrowded: true,
    };
  }
  const count = (own: Uint8Array): number => own.reduce((total, set, cell) => total + set * watched[cell], 0);
  const leastStill = occlusion.stillShare * count(watched);
  const occluded = samples.still.map(
    (own, t) => similarities[t] < occlusion.keptSimilarity * clearest && count(own) < leastStill,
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

function excludeBorder({ grid }: VideoContext, { excluded, shift }: SampleView): void {
  const { left, top, right, bottom } = overlapOf(grid, shift);
  excluded.fill(255, 0, top * grid.width + left).fill(255, (bottom - 1) * grid.width + right);
  for (let y = top; y < bottom - 1; y++) excluded.fill(255, y * grid.width + right, (y + 1) * grid.width + left);
}

/** Sets what each view excludes. Every cell keeps at least its best sample, or nothing would be known of it. */
function exclude(
  context: VideoContext,
  views: SampleView[],
  residuals: Float32Array[],
  moving: Uint8Array[],
  cap: number,
): void {
  const { kernels, cells, cellSize, watched } = context;
  const outliers = views.map(() => new Uint8Array(watched.length));
  for (let cell = 0; cell < watched.length; cell++) {
    let [best, least] = [0, Infinity];
    for (let t = 0; t < views.length; t++) {
      const residual = residuals[t][cell] + 2 * moving[t][cell];
      if (residual > cap && !views[t].sample.isEmpty) outliers[t][cell] = 255;
      if (residual < least) [best, least] = [t, residual];
    }
    outliers[best][cell] = 0;
  }
  const spread = (out: Uint8Array, view: SampleView, values: Uint8Array): Uint8Array => {
    pad(view.excludedCells, values, cells, 255);
    kernels.spread(out, view.excludedCells, cells, cellSize);
    return out;
  };
  views.forEach((view, t) => {
    spread(view.excluded, view, outliers[t]);
    if (isShifted(view.shift)) excludeBorder(context, view);
    // No objects are sought where the scene is not watched, so the cells' verdict stands there.
    if (!view.occluded && !context.region) return;
    const doubtful = moving[t].map((own, cell) => (watched[cell] ? own : outliers[t][cell]));
    view.doubtful = spread(kernels.plane(), view, doubtful);
  });
}

/** Sets what the views exclude, and returns their weights. */
export async function lightSamples(
  context: VideoContext,
  views: SampleView[],
  rank: number | 'auto',
): Promise<{ weights: Float32Array[]; scales: CapScales; isCrowded: boolean }> {
  const { watched, settings } = context;
  const { samples, start, occluded, isCrowded } = firstLook(context, views);
  const { weights, gains, expected } = await fitLighting(context, samples, start, occluded, rank);

  const size = start.colours.length;
  const residual = residualQuantile(context, samples.values, 0.75, (t, at) => expected[t * size + at]);
  const pictures = views.map(({ picture }) => picture);
  const scales = capScalesOf(context, pictures, residual);
  views.forEach((view, t) => (view.occluded = occluded[t]));
  const moving = samples.still.map((own, t) => own.map((still) => (occluded[t] && !still ? 255 : 0)));
  const residuals = cellResiduals(samples, expected, gains, watched.length);
  exclude(context, views, residuals, moving, scales.least * settings.lighting.cellCap);
  return { weights, scales, isCrowded };
}
