import type { Layer } from '../backend/video.js';
import { quantile } from '../core/statistics.js';
import type { Frame } from './clip.js';
import { automaticCap, Detector, type CapScales } from './detection.js';
import { Upsampler } from './upsampler.js';
import { openContext, type ContextPlan, type VideoContext } from './context.js';

export const WHITE = 255;

export interface VideoRequest {
  cap: 'pixel' | 'frame';
  rank: number | 'auto';
  /** On a scale of 0 to 1. */
  tau: number | 'auto' | 'paper';
}

/** What a job reports of its model. */
export interface SceneSummary {
  rank: number;
  /** Both on a scale of 0 to 1. */
  tau: number;
  scale: number;
  still: Uint8Array;
}

/** A model that takes a clip's frames in order. */
export interface Separator {
  /** Leaves the frame's background and mask in the detector. The frame cap returns whether the frame is an outlier. */
  separate(frame: Pick<Frame, 'index' | 'seconds'>, image: Uint8Array): Promise<boolean | undefined>;
  /** After the last frame. */
  finish(): SceneSummary;
}

/** What a separator and the drawing of its results share. */
export interface Pipeline {
  context: VideoContext;
  detector: Detector;
  upsampler: Upsampler;
}

export function openPipeline(plan: ContextPlan): Pipeline {
  const context = openContext(plan);
  return { context, detector: new Detector(context), upsampler: new Upsampler(context) };
}

/** An infinite cap means ordinary PCA, which the frame model does, as only that has a mean picture. */
export function modelOf({ cap, tau }: VideoRequest): VideoRequest['cap'] {
  return tau === Infinity ? 'frame' : cap;
}

/** The median pixel's cap and noise, and the scene under these weights. It overwrites the detector's results. */
export async function summarise(
  { context, detector, upsampler }: Pipeline,
  layer: Layer,
  weights: Float32Array,
  scales?: CapScales,
): Promise<SceneSummary> {
  const { backend, kernels, grid } = context;
  const cap = automaticCap(context.settings, scales);
  await detector.detect(layer, { picture: detector.background, weights, cap });
  const still = new Uint8Array(kernels.size.width * kernels.size.height * grid.channels);
  upsampler.drawBackground(still, still, detector);

  const noise = await backend.download(layer.noise);
  const shown = (at: number): number => Math.floor(at / grid.columns) * grid.width + (at % grid.columns);
  const pixels = Float32Array.from({ length: Math.min(1024, grid.columns * grid.rows) }, (_, i) => i);
  const medianOf = (measure: (at: number) => number): number =>
    quantile(pixels, 0.5, (i) => measure(shown(Math.floor((i * grid.columns * grid.rows) / pixels.length))));
  const brightness = medianOf((at) => detector.background[(grid.channels >> 1) * grid.pixels + at]);
  const tau = Math.sqrt(cap.least[0] + cap.perNoise[0] * medianOf((at) => noise[at]) + (cap.glare * brightness) ** 2);
  const scale = Math.sqrt(medianOf((at) => noise[at] + noise[grid.pixels + at]));
  return { rank: layer.basis.rows, tau: tau / WHITE, scale: scale / WHITE, still };
}
