// One video from its input to its files.
import { basename, resolve } from 'node:path';
import { OptionError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import { DEFAULT_PADDING } from '../../io/event-clips.js';
import { ffmpegFinder, type FfmpegFinder } from '../../io/ffmpeg/locate.js';
import { PICTURE_OUTPUTS, writeVideoOutputs, type OutputName, type ResultSink } from '../../io/video-outputs.js';
import type { PageVideo } from '../../report/video-page.js';
import { checkLength, fullSizeOf, valuesPerFrame, type Clip, type FrameFormat } from '../../video/clip.js';
import { fullStills } from '../../video/composite.js';
import { EventFinder, type MotionEvent } from '../../video/events.js';
import { learnFrameSeparator } from '../../video/frame-cap/frame-separator.js';
import { sampleSize } from '../../video/frame-cap/sample.js';
import { PixelSeparator } from '../../video/pixel-cap/pixel-separator.js';
import { openSource } from '../../video/pixel-cap/frame-source.js';
import { detectionsOf, separateFrames, type SeparatedFrame } from '../../video/separate.js';
import { modelOf, openPipeline, type Pipeline, type VideoRequest } from '../../video/separator.js';
import { VIDEO_SETTINGS, type VideoSettings } from '../../video/settings.js';
import { defaultDuration, FILE_HOLD, LIVE_HOLD, Tracker } from '../../video/tracker.js';
import { requestOf, type BackgroundOptions } from './background-options.js';
import {
  checkOption,
  either,
  oneOf,
  startRun,
  threadsOf,
  wholeNumber,
  withBackend,
  type CommonResult,
} from '../options.js';
import { TrackExtremes } from './event-warnings.js';
import { openClip, type VideoInput } from './input.js';
import { shrinkWarning } from './model-warnings.js';
import { optionWarnings } from './option-warnings.js';
import { pixelWorkload, shrinkOf } from './video-options.js';
import { countWatched, openView, type KnownView } from './view.js';

/** What `extractBackground` found. */
export interface BackgroundResult extends CommonResult {
  /** The number of frames that were read. */
  frames: number;
  width: number;
  height: number;
  /** 1 for grey, 3 for RGB. */
  channels: 1 | 3;
  /** The number of pictures that a background is mixed from. The frame cap and PCA also have a mean, which is not counted. */
  rank: number;
  /** The cap, with intensities from 0 to 1. With the automatic pixel cap, that of a typical pixel. */
  tau: number;
  /** The standard deviation of a typical pixel's noise; with `tau: 'paper'`, the scale in the paper's rule. */
  scale: number;
  /** The empty scene, as `height × width × channels` bytes; where the camera is moved, that of its longest view. */
  still: Uint8Array;
  /** For frames of 16 bits, the same in their own values. */
  still16?: Uint16Array;
  /** The spans in which an object is in view. */
  events: MotionEvent[];
}

interface Job {
  clip: Clip;
  options: BackgroundOptions;
  request: VideoRequest;
  view: KnownView;
  /** The model sees the clip's frames so many times smaller each way. */
  factor: number;
  settings: VideoSettings;
  run: Run;
  warn(warning: string): void;
}

type Results = { result: Omit<BackgroundResult, 'seconds'> & { flagged: number }; page?: PageVideo };

// Fewer frames than this are taken to be photographs.
const LEAST_VIDEO_FRAMES = 25;

const isPicture = (name: OutputName): boolean => (PICTURE_OUTPUTS as readonly string[]).includes(name);

/** Without `write`, the user is taken to want the events of a video, and the still of photographs. */
function wantsEvents({ write, onEvent }: BackgroundOptions, frames: number): boolean {
  return onEvent !== undefined || (write ? !write.every(isPicture) : frames >= LEAST_VIDEO_FRAMES);
}

/** Hands on the frames, and the objects and events that they prove to hold. */
async function trackFrames(
  { clip, options, run, warn }: Job,
  pipeline: Pipeline,
  frames: AsyncIterable<SeparatedFrame>,
  sink?: ResultSink,
): Promise<{ frames: number; flagged: number; events: MotionEvent[] }> {
  const { minDuration = defaultDuration(clip.framesPerSecond), minArea = 0 } = options;
  const full = fullSizeOf(clip);
  const longestHold = clip.isLive ? LIVE_HOLD : FILE_HOLD;
  const limits = { minDuration, minArea: minArea * full.width * full.height, longestHold };
  const tracker = new Tracker(limits, 1 / clip.framesPerSecond);
  const finder = new EventFinder(1 / clip.framesPerSecond);
  const extremes = new TrackExtremes(clip, { minDuration, minArea });
  const events: MotionEvent[] = [];
  const report = async (event?: MotionEvent): Promise<void> => {
    if (!event) return;
    events.push(event);
    await sink?.event(event);
    await options.onEvent?.(event);
  };
  const release = async (isEnd: boolean): Promise<void> => {
    for (const tracked of tracker.release(isEnd)) {
      await report(finder.add(tracked));
      sink?.objects(tracked);
    }
  };
  let [done, flagged] = [0, 0];
  for await (const frame of frames) {
    const observations = tracker.add(frame, detectionsOf(pipeline, full));
    extremes.add(observations);
    flagged += Number(frame.outlier);
    await sink?.frame(frame, observations);
    await options.onFrame?.(frame);
    await release(false);
    await run.checkpoint({ stage: 'separating', done: ++done, total: clip.isLive ? undefined : clip.frameCount });
  }
  checkLength(done);
  await release(true);
  await report(finder.close());
  const noEvent = events.length === 0;
  for (const warning of [
    noEvent && extremes.warning(wantsEvents(options, done)),
    shrinkWarning(full, options, noEvent),
  ])
    if (warning) warn(warning);
  return { frames: done, flagged, events };
}

async function separateClip(job: Job, sink?: ResultSink): Promise<Results['result']> {
  const { clip, options, request, view, factor, settings, run, warn } = job;
  const { channels, framesPerSecond, warnings } = clip;
  const byFrame = modelOf(request) === 'frame';
  const workload = byFrame ? { values: sampleSize(clip) * valuesPerFrame(clip) } : pixelWorkload(clip, factor);
  const found = await withBackend(options, workload, async (backend) => {
    const pipeline = openPipeline({ backend, run, settings, format: clip, factor, ignored: view.ignored });
    const frameSource = byFrame ? undefined : openSource(clip, view.settle);
    try {
      const separator = frameSource
        ? new PixelSeparator(pipeline, frameSource, { ...request, ...view, framesPerSecond, warn })
        : await learnFrameSeparator(pipeline, clip, request, warn);
      const frames = separateFrames(pipeline, separator, frameSource?.frames() ?? clip.read(1));
      const tracked = await trackFrames(job, pipeline, frames, sink);
      return { ...tracked, ...separator.finish() };
    } finally {
      await frameSource?.close();
    }
  });
  return { ...found, ...fullSizeOf(clip), channels, ...(await fullStills(clip, found.still, run)), warnings };
}

function checkAgainstClip(request: VideoRequest, clip: Clip): void {
  const byFrame = modelOf(request) === 'frame';
  if (byFrame && clip.isLive) {
    const [option, value] =
      request.tau === Infinity || request.tau === 'paper' ? ['tau', request.tau] : ['cap', 'frame'];
    throw new OptionError(option, `${value} reads the video twice, and a stream comes once; save it to a file first`);
  }
  checkLength(clip.frameCount);
  const most = byFrame ? sampleSize(clip) : clip.frameCount;
  const reason = most < clip.frameCount ? 'the number of frames sampled' : 'the number of frames';
  checkOption('rank', request.rank, either(oneOf('auto'), wholeNumber(1, most, reason)));
}

function separateInto(out: string, job: Job, video: VideoInput, findFfmpeg: FfmpegFinder): Promise<Results> {
  const { clip, options } = job;
  const { write = PICTURE_OUTPUTS, format = 'mp4', padding = DEFAULT_PADDING, region, background, signal } = options;
  const inputs = [video, region, background].flat().filter((input) => typeof input === 'string');
  const name = typeof video === 'string' ? basename(resolve(video)) : clip.isLive ? 'the stream' : 'the frames';
  const plan = { folder: out, write, format, padding, name, findFfmpeg, inputs, signal };
  return writeVideoOutputs(clip, plan, (sink) => separateClip(job, sink));
}

/**
 * Only the benchmarks give other settings. `flagged` counts the outlying frames, and `page` is what the video's page shows,
 * for one that joins several. `watchedShare` is the share of the frame that is not ignored.
 */
export async function separateVideo(
  video: VideoInput,
  options: BackgroundOptions,
  settings = VIDEO_SETTINGS,
): Promise<{ result: BackgroundResult; flagged: number; watchedShare: number; page?: PageVideo }> {
  const started = performance.now();
  const request = requestOf(options);
  const { out, write = PICTURE_OUTPUTS, grey = false, partial = true, signal } = options;
  const run = startRun(options);

  // With no picture wanted at full size, ffmpeg shrinks the frames, and spares converting and piping them whole.
  const byFrame = modelOf(request) === 'frame';
  const shrinksEarly = !byFrame && !options.onFrame && write.length > 0 && !write.some(isPicture);
  const shrink = shrinksEarly ? (frames: FrameFormat): number => shrinkOf(frames, options) : undefined;
  const findFfmpeg = ffmpegFinder();
  const reading = { grey, partial, threads: threadsOf(options), shrink, findFfmpeg, signal };
  const clip = await openClip(video, reading, options.region);
  try {
    checkAgainstClip(request, clip);
    const view = await openView(options, clip);
    const warn = (warning: string): void => {
      clip.warnings.push(warning);
      options.onWarning?.(warning);
    };
    [...optionWarnings(options, clip), ...view.warnings].forEach(warn);
    const factor = byFrame || (shrinksEarly && clip.recording) ? 1 : shrinkOf(clip, options);
    const job = { clip, options, request, view, factor, settings, run, warn };
    const results: Results =
      out === undefined ? { result: await separateClip(job) } : await separateInto(out, job, video, findFfmpeg);
    const { flagged, ...result } = results.result;
    const watchedShare = view.ignored ? countWatched(view.ignored) / view.ignored.length : 1;
    return {
      result: { ...result, seconds: (performance.now() - started) / 1000 },
      flagged,
      watchedShare,
      page: results.page,
    };
  } finally {
    clip.close?.();
  }
}
