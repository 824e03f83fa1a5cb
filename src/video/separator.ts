// The first pass over a clip: everything that is needed to split its frames, learnt from a sample of them.
import type { Backend, DeviceMatrix } from '../backend/backend.js';
import { InputError } from '../core/errors.js';
import { rowVector } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { quantile } from '../core/statistics.js';
import { valuesPerFrame, type Clip } from './clip.js';
import { fitFrameModel, paperCap } from './frame-model.js';
import { fitPixelModel } from './pixel-model.js';
import { chooseProbes, pickValues, sampleFrames, sampleSize } from './sample.js';
import { learnScene, pixelCaps } from './scene.js';
import { frameWeigher, pixelWeigher, type Weigher } from './weighing.js';

export interface VideoRequest {
  cap: 'pixel' | 'frame';
  rank: number | 'auto';
  /** On a scale of 0 to 1. */
  tau: number | 'auto' | 'paper';
}

export interface Separator {
  weigh: Weigher;
  basis: DeviceMatrix;
  pixelGains: DeviceMatrix;
  still: Uint8Array;
  rank: number;
  /** Both on a scale of 0 to 1. */
  tau: number;
  scale: number;
}

const WHITE = 255;
const LEAST_FRAMES = 3;
// The frame model throws whole frames away and has more components, so it needs more of them.
const SAMPLED_FRAMES = { pixel: 120, frame: 500 };

/** With no cap the two models are the same, and the frame model has ordinary PCA's mean. */
function modelOf({ cap, tau }: VideoRequest): VideoRequest['cap'] {
  return tau === Infinity ? 'frame' : cap;
}

export function framesToSample(clip: Clip, request: VideoRequest): number {
  return sampleSize(clip, SAMPLED_FRAMES[modelOf(request)]);
}

export function checkLength(frames: number): void {
  if (frames < LEAST_FRAMES) {
    throw new InputError(
      `the clip has ${frames} frame(s); it takes at least ${LEAST_FRAMES} to tell the background from what moves`,
    );
  }
}

export async function learnSeparator(
  backend: Backend,
  clip: Clip,
  request: VideoRequest,
  run: Run,
): Promise<Separator> {
  const frames = await sampleFrames(clip, framesToSample(clip, request), run);
  checkLength(frames.length);
  const probes = chooseProbes(clip, run.random);
  const byRow = backend.upload(pickValues(frames, probes));
  const probed = { byRow, byColumn: backend.transpose(byRow) };

  const paper = request.tau === 'paper' ? await paperCap(clip, run) : undefined;
  const given = typeof request.tau === 'number' ? request.tau * WHITE : paper?.tau;
  const frameFit =
    modelOf(request) === 'frame'
      ? await fitFrameModel(backend, probed, valuesPerFrame(clip), { rank: request.rank, tau: given ?? 'auto' }, run)
      : undefined;
  const fit = frameFit ?? (await fitPixelModel(backend, probed, request.rank, run));
  backend.release(probed.byRow, probed.byColumn);

  const scene = await learnScene(backend, frames, fit, run);
  const basis = backend.upload(scene.basis);
  const caps = pixelCaps(scene, clip);
  if (!frameFit && given !== undefined) caps.fill(given);
  const tau = frameFit?.tau ?? given ?? quantile(caps, 0.5);
  const byPixel = pixelWeigher(backend, scene, probes, given === undefined);
  return {
    weigh: frameFit ? frameWeigher(backend, scene, basis, tau, byPixel) : byPixel,
    basis,
    pixelGains: backend.upload(rowVector(caps.map((cap) => 1 / cap))),
    still: scene.still,
    rank: basis.rows - (frameFit ? 1 : 0),
    tau: typeof request.tau === 'number' ? request.tau : tau / WHITE,
    scale: (paper?.scale ?? quantile(scene.noise, 0.5)) / WHITE,
  };
}
