// A scene from the samples ahead: align them, find their light, and then fit the pixels and find the objects by turns.
import { overlapOf, type Shift } from '../../backend/host/picture-kernels.js';
import { quantile } from '../../core/statistics.js';
import { isShifted, NO_SHIFT, pixelCap, type Detector } from '../detection.js';
import type { Upsampler } from '../upsampler.js';
import { typicalWeights } from '../typical.js';
import type { VideoContext } from '../context.js';
import type { Aligner } from './alignment.js';
import { confirmedGhosts, excludeGhost, sightGhosts, type Ghost } from './ghosts.js';
import { fitLighting, WIDE_EXPOSURE } from './lighting.js';
import { makeView, Scene, type View } from './scene.js';
import type { Sample } from './look-ahead.js';

export interface SceneBuffers {
  context: VideoContext;
  aligner: Aligner;
  detector: Detector;
  upsampler: Upsampler;
  /** A view to work in. */
  spare: View;
}

export interface FittedScene {
  scene: Scene;
  /** The weights of a typical sample, whose background is the aligner's reference and the upsampler. */
  typical: Float32Array;
  /** How like the reference a typical sample is. */
  similarity: number;
  /** The least and the most of the first weight for which the scene can be trusted. */
  exposures: [number, number];
}

interface Compared {
  sample: Sample;
  shift: Shift;
  similarity: number;
}

type Placed = View & Compared;

// Samples less like the first than this are of another view, if they are more like each other than that.
const OTHER_VIEW = 0.2;
const SAME_VIEW = 0.5;
const MOVED_SAMPLES = 3;
// A sample that keeps less than this share of the usual similarity is mostly hidden.
const HIDDEN_SIMILARITY = 0.5;
const RESTING_SAMPLES = 4;
const GHOST_ROUNDS = 3;

/** The samples up to where the camera is moved, each with its shift from the first and its similarity to that. */
function samplesOfOneView({ aligner, spare }: SceneBuffers, samples: Sample[]): Compared[] {
  const compare = (sample: Sample): Compared => ({ sample, ...aligner.compare(sample.picture, spare.picture) });
  aligner.setReference(samples[0].picture);
  const compared = samples.map(compare);
  // A first sample with no texture, such as the start of a fade, is not even like itself.
  if (compared[0].similarity < SAME_VIEW) return compared;
  const end = compared.findIndex(({ sample }, t) => {
    const run = compared.slice(t, t + MOVED_SAMPLES);
    if (run.some(({ similarity }) => similarity >= OTHER_VIEW)) return false;
    aligner.setReference(sample.picture);
    return run.every((next) => compare(next.sample).similarity >= SAME_VIEW);
  });
  return end < 0 ? compared : compared.slice(0, end);
}

/** The model is put where the camera rests now, or else in the middle of its shaking. */
function centred(shifts: Shift[]): Shift[] {
  if (!shifts.slice(0, RESTING_SAMPLES).some(isShifted)) return shifts;
  const [right, down] = (['right', 'down'] as const).map((way) =>
    quantile(
      Float32Array.from(shifts, (shift) => shift[way]),
      0.5,
    ),
  );
  return shifts.map((shift) => ({ right: shift.right - right, down: shift.down - down }));
}

function place({ kernels, cells, cellSize }: VideoContext, view: Placed, shift: Shift): void {
  if (isShifted(shift) && view.picture === view.sample.picture) view.picture = kernels.picture();
  if (view.picture !== view.sample.picture) kernels.translate(view.picture, view.sample.picture, shift);
  kernels.shrink(view.cells, cells, view.picture, cellSize);
  view.shift = shift;
}

/** Sets what the views exclude from the low-rank model of their cells, and returns their weights. */
async function light(context: VideoContext, views: Placed[], rank: number | 'auto'): Promise<Float32Array[]> {
  const { grid, cells, cellSize } = context;
  const count = cells.columns * cells.rows;
  const data = new Uint8Array(views.length * cells.channels * count);
  let at = 0;
  for (const view of views) {
    for (let row = 0; row < view.cells.length; row += cells.width) {
      for (let x = 0; x < cells.columns; x++) data[at++] = view.cells[row + x];
    }
  }
  const usual = quantile(
    Float32Array.from(views, ({ similarity }) => similarity),
    0.5,
  );
  const hidden = views.map(({ similarity }) => usual > OTHER_VIEW && similarity < HIDDEN_SIMILARITY * usual);
  const samples = { data, rows: views.length, cols: cells.channels * count };
  const { weights, outliers } = await fitLighting(context, samples, hidden, rank);

  views.forEach(({ excluded, excludedCells, shift }, t) => {
    excludedCells.fill(255);
    for (let y = 0, at = t * count; y < cells.rows; y++) {
      for (let x = 0; x < cells.columns; x++) excludedCells[y * cells.width + x] = outliers[at++];
    }
    context.kernels.spread(excluded, excludedCells, cells, cellSize);
    if (!isShifted(shift)) return;
    const { left, top, right, bottom } = overlapOf(grid, shift);
    excluded.fill(255, 0, top * grid.width + left).fill(255, (bottom - 1) * grid.width + right);
    for (let y = top; y < bottom - 1; y++) excluded.fill(255, y * grid.width + right, (y + 1) * grid.width + left);
  });
  return views.map((_, t) => Float32Array.from({ length: weights.rows }, (_, k) => weights.data[k * weights.cols + t]));
}

export async function learnScene(buffers: SceneBuffers, all: Sample[], rank: number | 'auto'): Promise<FittedScene> {
  const { context, aligner, detector, upsampler } = buffers;
  const { kernels, cells, cellSize, run } = context;
  const compared = samplesOfOneView(buffers, all);
  const views = centred(compared.map(({ shift }) => shift)).map((shift, t): Placed => {
    const view = { ...makeView(context, all[t].picture, kernels.plane()), ...compared[t] };
    place(context, view, shift);
    return view;
  });
  const weights = await light(context, views, rank);
  const scene = new Scene(context, weights[0].length);

  const fit = async (): Promise<void> => {
    for (const view of views) kernels.shrink(view.excludedCells, cells, view.excluded, cellSize);
    await scene.fit(views, weights);
    await run.checkpoint();
  };
  const detect = async (t: number): Promise<void> => {
    const { picture, shift, cells: own, excludedCells } = views[t];
    weights[t] = (await scene.fitWeights(own, weights[t], excludedCells)).weights;
    await detector.detect(scene.fine, { picture, weights: weights[t], cap: pixelCap(undefined) }, shift, true);
    await run.checkpoint();
  };
  const showTypical = async (): Promise<Float32Array> => {
    const typical = typicalWeights(weights);
    await detector.detect(
      scene.fine,
      { picture: views[0].picture, weights: typical, cap: pixelCap(undefined) },
      NO_SHIFT,
    );
    aligner.setReference(detector.background);
    return typical;
  };

  await fit();
  if (views.some((view) => isShifted(view.shift))) {
    await showTypical();
    for (const view of views) place(context, view, aligner.shiftOf(view.sample.picture, view.shift));
  }
  for (let round = 0; round <= GHOST_ROUNDS; round++) {
    const sightings: Ghost[] = [];
    for (const [sample, view] of views.entries()) {
      await detect(sample);
      view.excluded.set(detector.excluded);
      if (round < GHOST_ROUNDS) sightings.push(...sightGhosts(context, detector, sample));
    }
    const ghosts = confirmedGhosts(sightings, views.length);
    for (const ghost of ghosts) excludeGhost(context, ghost, views, weights);
    await fit();
    if (ghosts.length === 0) break;
  }

  const typical = await showTypical();
  upsampler.reset(detector.background);
  for (const [t, { sample, excluded }] of views.entries()) {
    if (!sample.image) continue;
    await detect(t);
    detector.excluded.set(excluded);
    upsampler.learn(sample.image, detector);
  }
  const similarity = quantile(
    Float32Array.from(views, ({ picture }) => aligner.similarity(picture)),
    0.5,
  );
  for (const { picture, sample, excluded, cells: own, excludedCells } of views) {
    kernels.free(excluded, own, excludedCells, ...(picture === sample.picture ? [] : [picture]));
  }
  const seen = weights.map(([exposure]) => exposure);
  return {
    scene,
    typical,
    similarity,
    exposures: [Math.min(...seen) / WIDE_EXPOSURE, Math.max(...seen) * WIDE_EXPOSURE],
  };
}
