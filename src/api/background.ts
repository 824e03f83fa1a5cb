import { OptionError } from '../core/errors.js';
import type { Run } from '../core/run.js';
import { ffmpegFinder } from '../io/ffmpeg/locate.js';
import { OUTPUTS, writeVideoOutputs, type FrameSink, type OutputName } from '../io/video-outputs.js';
import { checkLength, valuesPerFrame, type Clip } from '../video/clip.js';
import { learnFrameSeparator } from '../video/frame-cap/frame-separator.js';
import { sampleSize } from '../video/frame-cap/sample.js';
import { PixelSeparator } from '../video/pixel-cap/pixel-separator.js';
import { previewOf, timeScaleOf } from '../video/previews.js';
import { separateFrames, type SeparatedFrame } from '../video/separate.js';
import { modelOf, openPipeline, type VideoRequest } from '../video/separator.js';
import { BOOLEAN, checkOption, checkOptions, either, FUNCTION, listOf, oneOf, POSITIVE } from './options.js';
import { startRun, threadsOf, wholeNumber, withBackend, type CommonResult, type Rule } from './options.js';
import { openClip, type VideoInput } from './video-input.js';
import { followingWorkload, MODEL_RULES, shrinkOf, type ModelOptions } from './video-options.js';

export interface BackgroundOptions extends ModelOptions {
  /** The folder for the output files. Without it nothing is written. */
  out?: string;
  /** Default: all. `activity.csv` and `events.csv` are always written. */
  write?: readonly OutputName[];
  /** Default `mp4`. */
  format?: 'mp4' | 'png';
  /** What an outlier is: a `pixel`, or a whole `frame` as in the paper. Default `pixel`, or `frame` with `tau: 'paper'`. */
  cap?: 'pixel' | 'frame';
  /** The cap, with intensities from 0 to 1. Default `auto`. `Infinity` gives ordinary PCA. */
  tau?: number | 'auto' | 'paper';
  /** Default true: a truncated file gives the frames before the cut, with a warning. If false, it is refused. */
  partial?: boolean;
  /** Gets every frame, in order. The next one waits for the promise that it returns. */
  onFrame?: (frame: SeparatedFrame) => unknown;
}

export interface BackgroundResult extends CommonResult {
  frames: number;
  width: number;
  height: number;
  channels: 1 | 3;
  /** The frame cap and PCA also have a mean picture, which is not counted. */
  rank: number;
  /** With the automatic pixel cap, that of a typical pixel. */
  tau: number;
  /** The standard deviation of a typical pixel's noise; with `tau: 'paper'`, the scale in the paper's rule. */
  scale: number;
  /** The empty scene; where the camera is moved, that of its longest view. */
  still: Uint8Array;
}

const RULES: Record<keyof BackgroundOptions, Rule> = {
  ...MODEL_RULES,
  out: { expected: "a folder's path", accepts: (value) => typeof value === 'string' && value !== '' },
  write: {
    expected: `a list of ${listOf(OUTPUTS)}`,
    accepts: (value) => Array.isArray(value) && value.every((name) => OUTPUTS.includes(name)),
  },
  format: oneOf('mp4', 'png'),
  cap: oneOf('pixel', 'frame'),
  tau: either({ ...oneOf('auto', 'paper'), expected: 'auto, paper' }, POSITIVE),
  partial: BOOLEAN,
  onFrame: FUNCTION,
};

function requestOf({
  shrink = 'auto',
  rank = 'auto',
  tau = 'auto',
  cap = tau === 'paper' ? 'frame' : 'pixel',
}: BackgroundOptions): VideoRequest {
  if (tau === 'paper' && cap === 'pixel') {
    throw new OptionError(
      'tau',
      'paper is a distance between whole frames; use the frame cap with it, or give a number',
    );
  }
  const request = { rank, tau, cap };
  if (modelOf(request) === 'frame' && shrink !== 'auto' && shrink > 1) {
    throw new OptionError(
      'shrink',
      'is for the pixel cap alone, as the frame cap and PCA measure whole frames; leave it out',
    );
  }
  return request;
}

function separateClip(
  clip: Clip,
  options: BackgroundOptions,
  run: Run,
  sink?: FrameSink,
): Promise<Omit<BackgroundResult, 'seconds'>> {
  const request = requestOf(options);
  const byFrame = modelOf(request) === 'frame';
  const factor = byFrame ? 1 : shrinkOf(clip, options);
  const workload = byFrame ? { values: sampleSize(clip) * valuesPerFrame(clip) } : followingWorkload(clip, factor);
  return withBackend(options, workload, async (backend) => {
    const pipeline = openPipeline(backend, clip, factor, run);
    const preview = byFrame ? undefined : previewOf(clip);
    try {
      const separator = preview
        ? new PixelSeparator(pipeline, preview, request, timeScaleOf(clip.framesPerSecond))
        : await learnFrameSeparator(pipeline, clip, request);
      let frames = 0;
      for await (const frame of separateFrames(pipeline, separator, clip.read(1))) {
        await sink?.(frame);
        await options.onFrame?.(frame);
        await run.checkpoint({ stage: 'separating', done: ++frames, total: clip.frameCount });
      }
      checkLength(frames);
      const { width, height, channels, warnings } = clip;
      return { frames, width, height, channels, ...separator.summary(), warnings };
    } finally {
      await preview?.close();
    }
  });
}

/** Splits fixed-camera video into background and foreground. Its memory does not grow with the clip's length. */
export async function extractBackground(video: VideoInput, options: BackgroundOptions = {}): Promise<BackgroundResult> {
  const started = performance.now();
  checkOptions(options, RULES);
  const { out, write = OUTPUTS, format = 'mp4', grey = false, partial = true, signal } = options;
  if (out === undefined && (options.write ?? options.format))
    throw new OptionError('out', 'must name a folder when write or format is given');
  const request = requestOf(options);
  const run = startRun(options);

  const findFfmpeg = ffmpegFinder();
  const clip = await openClip(video, { grey, partial, threads: threadsOf(options), findFfmpeg, signal });
  checkLength(clip.frameCount);
  const most = modelOf(request) === 'frame' ? sampleSize(clip) : clip.frameCount;
  const reason = most < clip.frameCount ? 'the number of frames sampled' : 'the number of frames';
  checkOption('rank', request.rank, either(oneOf('auto'), wholeNumber(1, most, reason)));

  const job = (sink?: FrameSink): Promise<Omit<BackgroundResult, 'seconds'>> => separateClip(clip, options, run, sink);
  const input = typeof video === 'string' ? video : undefined;
  const result = await (out === undefined
    ? job()
    : writeVideoOutputs(clip, { folder: out, write, format, findFfmpeg, input, signal }, job));
  return { ...result, seconds: (performance.now() - started) / 1000 };
}
