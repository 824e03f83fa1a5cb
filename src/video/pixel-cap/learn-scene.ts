// A scene from the samples ahead: align them, find their light, and then fit the pixels and find the objects by turns.
import type { Shift } from '../../backend/host/picture-kernels.js';
import { quantile } from '../../core/statistics.js';
import type { VideoContext } from '../context.js';
import { automaticCap, isShifted, NO_SHIFT } from '../detection.js';
import type { Pipeline } from '../separator.js';
import { typicalWeights } from '../typical.js';
import { alignSamples } from './align-samples.js';
import type { Aligner } from './alignment.js';
import { shareCovered } from './blobs.js';
import { Clutter } from './clutter.js';
import { confirmedGhosts, excludeGhost, sightGhosts, type Ghost } from './ghosts.js';
import type { Sample } from './look-ahead.js';
import { lightSamples, type SampleView } from './sample-lighting.js';
import { makeView, Scene } from './scene.js';

export interface FittedScene {
  scene: Scene;
  clutter: Clutter;
  /** The weights of a typical sample, whose background is the aligner's reference and the upsampler's. */
  typical: Float32Array;
  /** How like the reference a clear sample is. */
  similarity: number;
  /** The least and the most of the first weight for which the scene can be trusted. */
  exposures: [number, number];
  /** Whether a crowd hides much of every sample. */
  isCrowded: boolean;
  /** Whether it was started from the known empty scene. */
  isKnown: boolean;
}

export interface SceneRequest {
  rank: number | 'auto';
  /** The number of frames to one at 25 a second. */
  timeScale: number;
  empty?: Sample;
}

// Another round follows while the objects' area falls below this share of the last, as that of false ones does.
const SHRINKING = 0.9;

function place({ kernels, cells, cellSize }: VideoContext, view: SampleView, shift: Shift): void {
  if (isShifted(shift) && view.picture === view.sample.picture) view.picture = kernels.picture();
  if (view.picture !== view.sample.picture) kernels.translate(view.picture, view.sample.picture, shift);
  kernels.shrink(view.cells, cells, view.picture, cellSize);
  view.shift = shift;
}

/** The weights of the samples that are in clear view, if any are. */
function trusted(weights: Float32Array[], views: SampleView[]): Float32Array[] {
  const clear = weights.filter((_, t) => !views[t].occluded);
  return clear.length > 0 ? clear : weights;
}

/** The fit of the pixels to the samples, whose weights and exclusions it improves as it goes. */
class SampleFit {
  readonly clutter: Clutter;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly scene: Scene,
    private readonly views: SampleView[],
    private readonly weights: Float32Array[],
    private readonly trimsNoise: boolean,
  ) {
    this.clutter = new Clutter(pipeline.context);
  }

  async fitPixels(): Promise<void> {
    const { context, detector } = this.pipeline;
    const { kernels, cells, cellSize, run } = context;
    for (const view of this.views) kernels.shrink(view.excludedCells, cells, view.excluded, cellSize);
    await this.scene.fit(this.views, this.weights);
    if (this.trimsNoise) await this.scene.trimNoise();
    await this.clutter.drawFloors(detector.floors, this.scene);
    await run.checkpoint();
  }

  /** Leaves a sample's results in the detector. */
  async detect(t: number): Promise<void> {
    const { scene, weights } = this;
    const { context, detector } = this.pipeline;
    const { picture, shift, cells, excludedCells, occluded } = this.views[t];
    if (!occluded) weights[t] = (await scene.fitWeights(cells, weights[t], excludedCells)).weights;
    const cap = automaticCap(context.settings, scene.scales);
    await detector.detect(scene.fine, { picture, weights: weights[t], cap, shift, withGhosts: true });
    await context.run.checkpoint();
  }

  /** Leaves the background in a typical light in the detector, and returns its weights. */
  async showTypical(): Promise<Float32Array> {
    const { context, detector } = this.pipeline;
    const weights = typicalWeights(trusted(this.weights, this.views));
    const cap = automaticCap(context.settings);
    await detector.detect(this.scene.fine, { picture: this.views[0].picture, weights, cap, shift: NO_SHIFT });
    return weights;
  }

  async refine(seeksGhosts: boolean): Promise<void> {
    const { context } = this.pipeline;
    const { mostRounds } = context.settings.learning;
    for (let round = 1, before = Infinity; round <= mostRounds; round++) {
      const { area, sightings } = await this.excludeObjects(seeksGhosts && round < mostRounds);
      const ghosts = confirmedGhosts(context, sightings, this.views.length);
      for (const ghost of ghosts) excludeGhost(context, ghost, this.views, this.weights, this.scene.scales.least);
      await this.fitPixels();
      const improves = area < SHRINKING * before && (this.trimsNoise || this.clutter.flickers);
      if (ghosts.length === 0 && !improves) return;
      before = area;
    }
  }

  /** Finds the objects in every sample. Returns their area, and the ghosts among them. */
  private async excludeObjects(seeksGhosts: boolean): Promise<{ area: number; sightings: Ghost[] }> {
    const { context, detector } = this.pipeline;
    const { kernels, grid, cells, cellSize } = context;
    const sightings: Ghost[] = [];
    let area = 0;
    for (const [t, { sample, excluded, excludedCells, doubtful }] of this.views.entries()) {
      if (sample.isEmpty) continue;
      await this.detect(t);
      area += detector.area;
      excluded.set(detector.excluded);
      kernels.shrink(excludedCells, cells, excluded, cellSize);
      this.clutter.noteSample(detector, excludedCells);
      if (doubtful) kernels.unite(excluded, doubtful);
      const ghosts = seeksGhosts ? sightGhosts(context, detector, t) : [];
      sightings.push(...ghosts.filter(({ blob }) => !doubtful || shareCovered(blob, doubtful, grid) < 0.5));
    }
    this.clutter.endSamples();
    return { area, sightings };
  }
}

export async function learnScene(
  pipeline: Pipeline,
  aligner: Aligner,
  samples: Sample[],
  { rank, timeScale, empty }: SceneRequest,
): Promise<FittedScene> {
  const { context, detector, upsampler } = pipeline;
  const { kernels, settings } = context;
  const views = alignSamples(aligner, samples, empty).map(({ sample, shift }): SampleView => {
    const view = { ...makeView(context, sample.picture, kernels.plane()), sample, shift };
    place(context, view, shift);
    return view;
  });
  const isKnown = views.some(({ sample }) => sample.isEmpty);
  const { weights, scales, isCrowded } = await lightSamples(context, views, rank);
  const scene = new Scene(context, weights[0].length, scales);
  const span = (Math.max(...views.map(({ sample }) => sample.index)) - samples[0].index) / timeScale;
  const trims = scales.least < settings.contrast.trimBelowScale || span < settings.contrast.trimBelowFrames;
  const fit = new SampleFit(pipeline, scene, views, weights, trims);

  await fit.fitPixels();
  if (views.some((view) => isShifted(view.shift))) {
    await fit.showTypical();
    aligner.setReference(detector.background);
    for (const view of views) place(context, view, aligner.shiftOf(view.sample.picture, view.shift));
  }
  await fit.refine(settings.learning.seeksGhosts && !isKnown);

  const typical = await fit.showTypical();
  aligner.setReference(detector.background);
  upsampler.reset(detector.background);
  for (const [t, { sample, excluded }] of views.entries()) {
    if (!sample.image) continue;
    await fit.detect(t);
    detector.excluded.set(excluded);
    upsampler.learn(sample.image, detector);
  }
  const similarities = Float32Array.from(views, ({ picture }) => aligner.similarity(picture));
  for (const { picture, sample, excluded, cells, excludedCells, doubtful } of views) {
    kernels.free(excluded, cells, excludedCells, ...(picture === sample.picture ? [] : [picture]));
    if (doubtful) kernels.free(doubtful);
  }
  const seen = trusted(weights, views).map(([exposure]) => exposure);
  const { wideExposure } = settings.lighting;
  const exposures: [number, number] = [Math.min(...seen) / wideExposure, Math.max(...seen) * wideExposure];
  return {
    scene,
    clutter: fit.clutter,
    typical,
    similarity: quantile(similarities, 0.9),
    exposures,
    isCrowded,
    isKnown,
  };
}
