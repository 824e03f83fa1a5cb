import { InputError } from '../core/errors.js';
import { warn as emitWarning } from '../platform/runtime.js';
import { DEFAULT_FRAME_RATE, toGrey, type Frame } from '../video/clip.js';
import { PixelSeparator } from '../video/pixel-cap/pixel-separator.js';
import { liveFeed, WARM_UP } from '../video/previews.js';
import { separateFrames, type SeparatedFrame } from '../video/separate.js';
import { openPipeline } from '../video/separator.js';
import { VIDEO_SETTINGS } from '../video/settings.js';
import { checkedPixels, checkFormat, type DecodedVideo } from './decoded-video.js';
import type { CanvasPixels } from './image-input.js';
import {
  backendFor,
  checkOptions,
  describe,
  either,
  listOf,
  oneOf,
  startRun,
  wholeNumber,
  type Rule,
} from './options.js';
import { followingWorkload, MODEL_RULES, shrinkOf, type ModelOptions } from './video-options.js';
import { openView } from './video-view.js';

type Pixels = Uint8Array | Uint8ClampedArray | CanvasPixels;
type TimedFrame = { pixels: Pixels; seconds: number };
/** A frame with no time of its own is timed by `framesPerSecond`. */
type LiveFrame = Pixels | TimedFrame;

const PICTURES = ['background', 'foreground', 'overlay'] as const;
type PictureName = (typeof PICTURES)[number];

/** Frames that come once, as from a camera. Each is copied, so the source may reuse its buffer. */
export interface LiveVideo extends Omit<DecodedVideo, 'frames'> {
  frames: AsyncIterable<LiveFrame> | Iterable<LiveFrame>;
}

export interface StreamOptions extends ModelOptions {
  /** The cap, with intensities from 0 to 1. Default `auto`. */
  tau?: number | 'auto';
  /** The pictures to draw beside the mask. Default: `background`. */
  pictures?: readonly PictureName[];
  /** A scene is learnt from so many frames, whose results wait until then. Default 50. */
  warmUp?: number;
}

/** One frame's results. The arrays are the caller's to keep. */
export type StreamedFrame = Omit<SeparatedFrame, PictureName | 'width' | 'height'> &
  Partial<Pick<SeparatedFrame, PictureName>>;

const MOST_WARM_UP = 1000;

const RULES: Record<keyof StreamOptions, Rule> = {
  ...MODEL_RULES,
  tau: either(oneOf('auto'), {
    expected: 'a finite positive number',
    accepts: (value) => Number.isFinite(value) && Number(value) > 0,
  }),
  pictures: {
    expected: `a list of ${listOf(PICTURES)}`,
    accepts: (value) => Array.isArray(value) && value.every((name) => PICTURES.includes(name)),
  },
  warmUp: wholeNumber(1, MOST_WARM_UP),
};

const isTimed = (frame: LiveFrame): frame is TimedFrame => (frame as Partial<TimedFrame> | null)?.pixels !== undefined;
const isCanvas = (pixels: Pixels): pixels is CanvasPixels =>
  (pixels as Partial<CanvasPixels> | null)?.data instanceof Uint8ClampedArray;

/** In the video's own channels, with no alpha. */
function fromCanvas({ data, width, height }: CanvasPixels, index: number, video: LiveVideo): Uint8Array {
  if (width !== video.width || height !== video.height || data.length !== 4 * width * height) {
    throw new InputError(
      `frame ${index} must be an ImageData of ${video.width} × ${video.height}; got ${width} × ${height} in ${data.length} bytes`,
    );
  }
  const colours = new Uint8Array(3 * width * height);
  for (let from = 0, at = 0; at < colours.length; from += 4, at += 3) {
    colours[at] = data[from];
    colours[at + 1] = data[from + 1];
    colours[at + 2] = data[from + 2];
  }
  return video.channels === 1 ? toGrey(colours) : colours;
}

async function* checkedFrames(video: LiveVideo, toLuma: boolean): AsyncGenerator<Frame> {
  let index = 0;
  for await (const frame of video.frames) {
    const timed = isTimed(frame);
    const given = timed ? frame.pixels : frame;
    const pixels = isCanvas(given) ? fromCanvas(given, index, video) : checkedPixels(given, index, video);
    const seconds = timed ? frame.seconds : index / (video.framesPerSecond ?? DEFAULT_FRAME_RATE);
    if (!Number.isFinite(seconds))
      throw new InputError(`frame ${index} must have a finite time; got ${describe(seconds)}`);
    yield { index: index++, seconds, pixels: toLuma ? toGrey(pixels) : pixels };
  }
}

/** A camera may never send its next frame, and an abort must not wait for that. */
function abortable(source: AsyncGenerator<Frame>, signal?: AbortSignal): AsyncIterator<Frame> {
  const next = (): Promise<IteratorResult<Frame>> =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => reject(signal?.reason);
      signal?.addEventListener('abort', abort);
      void source
        .next()
        .then(resolve, reject)
        .finally(() => signal?.removeEventListener('abort', abort));
    });
  return { next };
}

/**
 * Splits live video into background and foreground. A frame is read only when a result is asked for, so a slow consumer
 * slows the source. Leaving the loop closes the source and frees the model.
 */
export async function* streamBackground(
  video: LiveVideo,
  options: StreamOptions = {},
): AsyncGenerator<StreamedFrame, void> {
  checkOptions(options, RULES);
  const given = Object(video?.frames);
  checkFormat(video, Symbol.asyncIterator in given || Symbol.iterator in given, 'the stream must be');
  const { rank = 'auto', tau = 'auto', pictures = ['background'], warmUp = WARM_UP, grey, signal } = options;
  const run = startRun(options);
  const format = { width: video.width, height: video.height, channels: grey ? 1 : video.channels } as const;
  const factor = shrinkOf(format, options);
  const view = await openView(options, format);
  const source = checkedFrames(video, format.channels < video.channels);
  const feed = liveFeed(abortable(source, signal), warmUp);

  const backend = await backendFor(options, followingWorkload(format, factor));
  try {
    const pipeline = openPipeline({ backend, run, settings: VIDEO_SETTINGS, format, factor, ignored: view.ignored });
    const framesPerSecond = video.framesPerSecond ?? DEFAULT_FRAME_RATE;
    const { onWarning: warn = emitWarning } = options;
    for (const warning of view.warnings) warn(warning);
    const separator = new PixelSeparator(pipeline, feed, { ...view, rank, tau, framesPerSecond, warn });
    for await (const frame of separateFrames(pipeline, separator, feed.frames())) {
      const { index, seconds, foregroundFraction, outlier } = frame;
      const copies = { input: frame.input.slice(), mask: frame.mask.slice() };
      const drawn = Object.fromEntries(pictures.map((name) => [name, frame[name].slice()]));
      await run.checkpoint({ stage: 'separating', done: index + 1 });
      yield { index, seconds, foregroundFraction, outlier, ...copies, ...drawn };
    }
    separator.finish();
  } finally {
    await backend.close();
    // After an abort the source may still be waiting for a frame, and closes once that comes.
    const closed = source.return(undefined);
    if (signal?.aborted) closed.catch(() => undefined);
    else await closed;
  }
}
