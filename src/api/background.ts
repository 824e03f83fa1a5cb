import { OptionError } from '../core/errors.js';
import { ffmpegFinder } from '../io/ffmpeg/locate.js';
import { OUTPUTS, writeVideoOutputs, type FrameSink, type OutputName } from '../io/video-outputs.js';
import { valuesPerFrame } from '../video/clip.js';
import { separateFrames, type SeparatedFrame } from '../video/separate.js';
import { checkLength, framesToSample, learnSeparator, type VideoRequest } from '../video/separator.js';
import {
  BOOLEAN,
  checkOption,
  checkOptions,
  COMMON_RULES,
  either,
  FUNCTION,
  listOf,
  oneOf,
  POSITIVE,
  startRun,
  threadsOf,
  wholeNumber,
  withBackend,
  type CommonOptions,
  type CommonResult,
  type Rule,
} from './options.js';
import { openClip, type VideoInput } from './video-input.js';

export interface BackgroundOptions extends CommonOptions {
  /** The folder for the output files. Without it nothing is written. */
  out?: string;
  /** Default: all four. `activity.csv` is always written. */
  write?: readonly OutputName[];
  /** Default `mp4`. */
  format?: 'mp4' | 'png';
  /** The highest rank to use. Default `auto`. */
  rank?: number | 'auto';
  /** What an outlier is: a `pixel`, or a whole `frame` as in the paper. Default `pixel`, or `frame` with `tau: 'paper'`. */
  cap?: 'pixel' | 'frame';
  /** The cap, with intensities from 0 to 1. Default `auto`. `Infinity` gives ordinary PCA. */
  tau?: number | 'auto' | 'paper';
  /** Convert colour to grey first. */
  grey?: boolean;
  /** Use the frames before the cut of a truncated file, which is otherwise refused. */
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
  /** The empty scene. */
  still: Uint8Array;
}

const RULES: Record<keyof BackgroundOptions, Rule> = {
  ...COMMON_RULES,
  out: { expected: "a folder's path", accepts: (value) => typeof value === 'string' && value !== '' },
  write: {
    expected: `a list of ${listOf(OUTPUTS)}`,
    accepts: (value) => Array.isArray(value) && value.every((name) => OUTPUTS.includes(name)),
  },
  format: oneOf('mp4', 'png'),
  rank: either(oneOf('auto'), { expected: 'a whole number of 1 or more', accepts: wholeNumber(1, Infinity).accepts }),
  cap: oneOf('pixel', 'frame'),
  tau: either({ ...oneOf('auto', 'paper'), expected: 'auto, paper' }, POSITIVE),
  grey: BOOLEAN,
  partial: BOOLEAN,
  onFrame: FUNCTION,
};

function requestOf({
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
  return { rank, tau, cap };
}

/** Splits fixed-camera video into background and foreground. Its memory does not grow with the clip's length. */
export async function extractBackground(video: VideoInput, options: BackgroundOptions = {}): Promise<BackgroundResult> {
  const started = performance.now();
  checkOptions(options, RULES);
  const { out, write = OUTPUTS, format = 'mp4', grey = false, partial = false, signal, onFrame } = options;
  if (out === undefined && (options.write ?? options.format))
    throw new OptionError('out', 'must name a folder when write or format is given');
  const request = requestOf(options);
  const run = startRun(options);

  const findFfmpeg = ffmpegFinder();
  const clip = await openClip(video, { grey, partial, threads: threadsOf(options), findFfmpeg, signal });
  checkLength(clip.frameCount);
  const sampled = framesToSample(clip, request);
  const reason = sampled < clip.frameCount ? 'the number of frames sampled' : 'the number of frames';
  checkOption('rank', request.rank, either(oneOf('auto'), wholeNumber(1, sampled, reason)));

  const job = (sink?: FrameSink): Promise<Omit<BackgroundResult, 'seconds'>> =>
    withBackend(options, { values: sampled * valuesPerFrame(clip) }, async (backend) => {
      const separator = await learnSeparator(backend, clip, request, run);
      const deliver: FrameSink = async (frame) => {
        await sink?.(frame);
        await onFrame?.(frame);
      };
      const frames = await separateFrames(backend, clip, separator, deliver, run);
      const { width, height, channels, warnings } = clip;
      const { rank, tau, scale, still } = separator;
      return { frames, width, height, channels, rank, tau, scale, still, warnings };
    });
  const input = typeof video === 'string' ? video : undefined;
  const result = await (out === undefined
    ? job()
    : writeVideoOutputs(clip, { folder: out, write, format, findFfmpeg, input, signal }, job));
  return { ...result, seconds: (performance.now() - started) / 1000 };
}
