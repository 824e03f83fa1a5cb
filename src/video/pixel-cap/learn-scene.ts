// A scene from the samples ahead: align them, find their light, and then fit the pixels and find the objects by turns.
import type { Shift } from '../../backend/host/picture-kernels.js';
import { quantile } from '../../core/statistics.js';
import type { VideoContext } from '../context.js';
import { automaticCap, isShifted, NO_SHIFT } from '../detection.js';
import type { Pipeline } from '../separator.js';
import { nearestToMedian } from '../median-weights.js';
import { alignSamples } from './align-samples.js';
import type { Aligner } from './alignment.js';
import { shareCovered } from './blobs.js';
import { Clutter } from './clutter.js';
import { confirmedGhosts, excludeGhost, findGhosts, type Ghost } from './ghosts.js';
import type { Sample } from './look-ahead.js';
import { lightSamples, type SampleFrame } from './sample-lighting.js';
import { makeAlignedFrame, Scene } from './scene.js';

export interface FittedScene {
  scene: Scene;
  clutter: Clutter;
  /** The weights of the sample in median light, whose background is the aligner's reference and the upsampler's. */
  medianWeights: Float32Array;
  /** How like the reference a clear sample is. */
  similarity: number;
  /** The least and the most of the first weight for which the scene can be trusted. */
  exposures: [number, number];
  /** Whether a crowd hides much of every sample. */
  isCrowded: boolean;
  /** Whether it was started from the known empty scene. */
  isKnown: boolean;
  /** The share of the samples' pixels that are foreground under the automatic cap. */
  foregroundShare: number;
}

interface SceneRequest {
  rank: number | 'auto';
  /** See `timeScaleOf`. */
  timeScale: number;
  empty?: Sample;
}

// False objects shrink as the fit improves, so another round follows while the area falls below this share of the last.
const SHRINKING = 0.9;

function place({ kernels, cells, cellSize }: VideoContext, frame: SampleFrame, shift: Shift): void {
  if (isShifted(shift) && frame.picture === frame.sample.picture) frame.picture = kernels.picture();
  if (frame.picture !== frame.sample.picture) kernels.translate(frame.picture, frame.sample.picture, shift);
  kernels.shrink(frame.cells, cells, frame.picture, cellSize);
  frame.shift = shift;
}

/** The weights of the samples that are in clear view, if any are. */
function unoccluded(weights: Float32Array[], frames: SampleFrame[]): Float32Array[] {
  const clear = weights.filter((_, t) => !frames[t].occluded);
  return clear.length > 0 ? clear : weights;
}

/** The fit of the pixels to the samples, whose weights and exclusions it improves as it goes. */
class PixelFit {
  readonly clutter: Clutter;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly scene: Scene,
    private readonly frames: SampleFrame[],
    private readonly weights: Float32Array[],
    private readonly trimsNoise: boolean,
  ) {
    this.clutter = new Clutter(pipeline.context);
  }

  async fitPixels(): Promise<void> {
    const { context, detector } = this.pipeline;
    const { kernels, cells, cellSize, run } = context;
    for (const frame of this.frames) kernels.shrink(frame.excludedCells, cells, frame.excluded, cellSize);
    await this.scene.fit(this.frames, this.weights);
    if (this.trimsNoise) await this.scene.trimNoise();
    await this.clutter.drawFloors(detector.floors, this.scene);
    await run.checkpoint();
  }

  /** Leaves a sample's results in the detector. */
  async detect(t: number): Promise<void> {
    const { scene, weights } = this;
    const { context, detector } = this.pipeline;
    const { picture, shift, cells, excludedCells, occluded } = this.frames[t];
    if (!occluded) weights[t] = (await scene.fitWeights(cells, weights[t], excludedCells)).weights;
    const cap = automaticCap(context.settings, scene.scales);
    await detector.detect(scene.fine, { picture, weights: weights[t], cap, shift, withGhosts: true });
    await context.run.checkpoint();
  }

  /** Leaves the background in median light in the detector, and returns its weights. */
  async drawMedianBackground(): Promise<Float32Array> {
    const { context, detector } = this.pipeline;
    const weights = nearestToMedian(unoccluded(this.weights, this.frames));
    const cap = automaticCap(context.settings);
    await detector.detect(this.scene.fine, { picture: this.frames[0].picture, weights, cap, shift: NO_SHIFT });
    return weights;
  }

  /** Returns the objects' area in all the samples. */
  async refine(seeksGhosts: boolean): Promise<number> {
    const { context } = this.pipeline;
    const { mostRounds } = context.settings.learning;
    for (let round = 1, before = Infinity; ; round++) {
      const { area, candidates } = await this.excludeObjects(seeksGhosts && round < mostRounds);
      const ghosts = confirmedGhosts(context, candidates, this.frames.length);
      for (const ghost of ghosts) excludeGhost(context, ghost, this.frames, this.weights, this.scene.scales.least);
      await this.fitPixels();
      const improves = area < SHRINKING * before && (this.trimsNoise || this.clutter.flickers);
      if (round >= mostRounds || (ghosts.length === 0 && !improves)) return area;
      before = area;
    }
  }

  /** Finds the objects in every sample. Returns their area, and the ghosts among them. */
  private async excludeObjects(seeksGhosts: boolean): Promise<{ area: number; candidates: Ghost[] }> {
    const { context, detector } = this.pipeline;
    const { kernels, grid, cells, cellSize } = context;
    const candidates: Ghost[] = [];
    let area = 0;
    for (const [t, { sample, excluded, excludedCells, alwaysExcluded }] of this.frames.entries()) {
      if (sample.isEmpty) continue;
      await this.detect(t);
      area += detector.area;
      excluded.set(detector.excluded);
      kernels.shrink(excludedCells, cells, excluded, cellSize);
      this.clutter.noteSample(detector, excludedCells);
      if (alwaysExcluded) kernels.unite(excluded, alwaysExcluded);
      const ghosts = seeksGhosts ? findGhosts(context, detector, t) : [];
      candidates.push(
        ...ghosts.filter(({ blob }) => !alwaysExcluded || shareCovered(blob, alwaysExcluded, grid) < 0.5),
      );
    }
    this.clutter.endSamples();
    return { area, candidates };
  }
}

export async function learnScene(
  pipeline: Pipeline,
  aligner: Aligner,
  samples: Sample[],
  { rank, timeScale, empty }: SceneRequest,
): Promise<FittedScene> {
  const { context, detector, upsampler } = pipeline;
  const { kernels, grid, settings } = context;
  const frames = alignSamples(aligner, samples, empty).map(({ sample, shift }): SampleFrame => {
    const frame = { ...makeAlignedFrame(context, sample.picture, kernels.plane()), sample, shift };
    place(context, frame, shift);
    return frame;
  });
  const isKnown = frames.some(({ sample }) => sample.isEmpty);
  const { weights, scales, isCrowded } = await lightSamples(context, frames, rank);
  const scene = new Scene(context, weights[0].length, scales);
  const span = (Math.max(...frames.map(({ sample }) => sample.index)) - samples[0].index) / timeScale;
  const trims = scales.least < settings.contrast.trimBelowScale || span < settings.contrast.trimBelowFrames;
  const fit = new PixelFit(pipeline, scene, frames, weights, trims);

  await fit.fitPixels();
  if (frames.some((frame) => isShifted(frame.shift))) {
    await fit.drawMedianBackground();
    aligner.setReference(detector.background);
    for (const frame of frames) place(context, frame, aligner.shiftOf(frame.sample.picture, frame.shift));
  }
  const area = await fit.refine(settings.learning.seeksGhosts && !isKnown);

  const medianWeights = await fit.drawMedianBackground();
  aligner.setReference(detector.background);
  upsampler.reset(detector.background);
  for (const [t, { sample, excluded }] of frames.entries()) {
    if (!sample.image) continue;
    await fit.detect(t);
    detector.excluded.set(excluded);
    upsampler.learn(sample.image, detector);
  }
  const similarities = Float32Array.from(frames, ({ picture }) => aligner.similarity(picture));
  for (const { picture, sample, excluded, cells, excludedCells, alwaysExcluded } of frames) {
    kernels.free(excluded, cells, excludedCells, ...(picture === sample.picture ? [] : [picture]));
    if (alwaysExcluded) kernels.free(alwaysExcluded);
  }
  const seen = unoccluded(weights, frames).map(([exposure]) => exposure);
  const { wideExposure } = settings.lighting;
  const exposures: [number, number] = [Math.min(...seen) / wideExposure, Math.max(...seen) * wideExposure];
  return {
    scene,
    clutter: fit.clutter,
    medianWeights,
    similarity: quantile(similarities, 0.9),
    exposures,
    isCrowded,
    isKnown,
    foregroundShare: area / ((frames.length - Number(isKnown)) * grid.columns * grid.rows),
  };
}
