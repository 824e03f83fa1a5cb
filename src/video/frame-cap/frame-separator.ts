// Applies the paper's model: one fit to a sample of the whole clip, against which each frame is an inlier or an outlier.
import type { Layer } from '../../backend/video.js';
import { rowVector } from '../../core/matrix.js';
import { quantile, SIGMA_PER_MEDIAN } from '../../core/statistics.js';
import { stepWith } from '../../lowrank/gained-steps.js';
import { checkLength, valuesPerFrame, type Clip } from '../clip.js';
import { automaticCap } from '../detection.js';
import { summarise, WHITE, type Pipeline, type SceneSummary, type Separator, type VideoRequest } from '../separator.js';
import type { VideoContext } from '../context.js';
import { fitFrameModel, paperCap } from './frame-model.js';
import { chooseProbes, pickValues, sampleFrames, sampleSize } from './sample.js';
import { extendFit, type FrameScene } from './scene.js';
import { absorbedWarning, highRankWarning, missedFramesWarning } from './warnings.js';

// Caps follow the median residual, at about 2.7 standard deviations of normal noise.
const ROBUST_RULE = { share: 0.5, widening: 4, cap: 4 };
const ROBUST_STEPS = 4;

/** The scene as the kernels take it. It does not tell noise in brightness from noise in colour, so each gets half. */
function layerOf({ backend, grid }: VideoContext, { basis, noise }: FrameScene): Layer {
  const { columns, rows, width, pixels, channels } = grid;
  const planes = new Float32Array(basis.rows * channels * pixels);
  const variances = new Float32Array(2 * pixels);
  for (let y = 0, value = 0; y < rows; y++) {
    for (let at = y * width; at < y * width + columns; at++) {
      for (let c = 0; c < channels; c++, value++) {
        for (let k = 0; k < basis.rows; k++)
          planes[(k * channels + c) * pixels + at] = basis.data[k * basis.cols + value];
        variances[at] += noise[value] ** 2 / (channels === 1 ? 1 : 2 * channels);
      }
      if (channels > 1) variances[pixels + at] = variances[at];
    }
  }
  return {
    grid,
    basis: backend.upload({ data: planes, rows: basis.rows, cols: channels * pixels }),
    noise: backend.upload({ data: variances, rows: 2, cols: pixels }),
  };
}

/** Capped regression of a frame on the probes. */
function robustFitter(
  { backend }: VideoContext,
  scene: FrameScene,
  probes: Int32Array,
): (image: Uint8Array) => Promise<Float32Array> {
  const { data, rows, cols } = scene.basis;
  const probed = new Float32Array(rows * probes.length).map(
    (_, at) => data[Math.floor(at / probes.length) * cols + probes[at % probes.length]],
  );
  const basis = backend.upload({ data: probed, rows, cols: probes.length });
  const gains = Float32Array.from(probes, (value) => 1 / Math.max(scene.noise[value] / SIGMA_PER_MEDIAN, 1));
  return async (image) => {
    const weights = backend.upload({ data: scene.medianWeights, rows, cols: 1 });
    const lines = { data: backend.upload(pickValues([image], probes)), basis, weights };
    await stepWith(backend, lines, gains, ROBUST_RULE, ROBUST_STEPS);
    const found = await backend.download(weights);
    backend.release(lines.data, weights);
    return found;
  };
}

/** Returns a function that gives a frame's ignored pixels the values that they have in `first`. They then fit exactly. */
function ignoredPixelFiller(
  { region, grid: { channels } }: VideoContext,
  first: Uint8Array,
): (frame: Uint8Array) => void {
  return (frame) =>
    region?.frame.forEach((ignored, pixel) => {
      for (let at = pixel * channels; ignored && at < (pixel + 1) * channels; at++) frame[at] = first[at];
    });
}

/** The pipeline must work at the frames' own size. */
export async function learnFrameSeparator(
  pipeline: Pipeline,
  clip: Clip,
  request: VideoRequest,
  warn: (warning: string) => void,
): Promise<Separator> {
  const { context, detector } = pipeline;
  const { backend, kernels, run } = context;
  const frames = await sampleFrames(clip, sampleSize(clip), run);
  checkLength(frames.length);
  const sampled = frames.length;
  const rankWarning = highRankWarning(request);
  if (rankWarning) warn(rankWarning);
  const fillIgnored = ignoredPixelFiller(context, frames[0]);
  frames.forEach(fillIgnored);
  const probes = chooseProbes(clip, run.random, context.region?.frame);
  const byRow = backend.upload(pickValues(frames, probes));
  const probed = { byRow, byColumn: backend.transpose(byRow) };
  const paper = request.tau === 'paper' ? await paperCap(clip, run, context.region?.frame) : undefined;
  const given = typeof request.tau === 'number' ? request.tau * WHITE : paper?.tau;
  const fit = await fitFrameModel(
    backend,
    probed,
    valuesPerFrame(clip) - (context.region ? clip.channels * kernels.countSet(context.region.frame) : 0),
    { rank: request.rank, tau: given ?? 'auto' },
    run,
  );
  backend.release(probed.byRow, probed.byColumn);

  const scene = await extendFit(backend, frames.splice(0), fit, run);
  const { medianWeights } = scene;
  const basis = backend.upload(scene.basis);
  const layer = layerOf(context, scene);
  const fitRobustly = robustFitter(context, scene, probes);
  const picture = kernels.picture();
  const summary = {
    still: (await summarise(pipeline, layer, medianWeights)).still,
    rank: basis.rows - 1,
    tau: typeof request.tau === 'number' ? request.tau : fit.tau / WHITE,
    scale: (paper?.scale ?? quantile(scene.noise, 0.5)) / WHITE,
  };

  const counts = { frames: 0, flagged: 0, missed: 0 };
  // Least squares on all values gives the frame's distance. As in the paper, only a frame beyond the cap has foreground;
  // under PCA any may. The loss leaves such a frame's weights free, and least squares would bend them towards the object.
  const separate = async (_: unknown, image: Uint8Array): Promise<boolean> => {
    fillIgnored(image);
    const start = backend.upload({ data: medianWeights, rows: basis.rows, cols: 1 });
    const lines = { data: backend.upload(rowVector(image)), basis, weights: start };
    await backend.regress(lines, { cap: Infinity, frozen: 1 });
    const { squares } = await backend.regress(lines, { cap: Infinity, frozen: basis.rows });
    const outlier = Math.sqrt(squares[0]) > fit.tau;
    const weights = await (outlier ? fitRobustly(image) : backend.download(lines.weights));
    backend.release(lines.data, lines.weights);

    kernels.toPicture(picture, image);
    await detector.detect(layer, { picture, weights, cap: automaticCap(context.settings) });
    counts.frames++;
    if (outlier) counts.flagged++;
    else if (fit.tau < Infinity) {
      counts.missed += Number(detector.area > 0);
      detector.clear();
    }
    return outlier;
  };
  const finish = (): SceneSummary => {
    const mayHaveAbsorbed = counts.flagged === 0 && !rankWarning;
    const warning = missedFramesWarning(request, counts) ?? (mayHaveAbsorbed && absorbedWarning(summary.rank, sampled));
    if (warning) warn(warning);
    return summary;
  };
  return { separate, finish };
}
