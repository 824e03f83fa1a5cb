// The frames of a live source, checked and timed.
import { twoDigits } from '../../core/figures.js';
import { InputError } from '../../core/errors.js';
import { DEFAULT_FRAME_RATE, toGrey, type Frame } from '../../video/clip.js';
import type { CanvasPixels } from '../image/input.js';
import { describe } from '../options.js';
import { checkedPixels, swappedSidesWarning, type DecodedVideo } from './decoded.js';
import type { VideoOptions } from './video-options.js';

type LivePixels = Uint8Array | Uint8ClampedArray | CanvasPixels;
type TimedFrame = { pixels: LivePixels; seconds: number };
/** A frame with no time of its own is timed by `framesPerSecond`. */
type LiveFrame = LivePixels | TimedFrame;

/** Frames that come once, as from a camera. Each is copied, so the source may reuse its buffer. */
export interface LiveVideo extends Omit<DecodedVideo, 'frames'> {
  /** Each a frame's bytes, a canvas's `ImageData`, or either as `{ pixels, seconds }` to give its time. */
  frames: AsyncIterable<LiveFrame> | Iterable<LiveFrame>;
}

// The rate is measured over so many frames, and gets a warning if it is off by this factor.
const TIMED_FRAMES = 25;
const RATE_RATIO = 2;

const isTimed = (frame: LiveFrame): frame is TimedFrame => (frame as Partial<TimedFrame> | null)?.pixels !== undefined;
const isCanvas = (pixels: LivePixels): pixels is CanvasPixels =>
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

/** The model counts time in frames, so a rate that the frames' own times contradict would stretch `settle`. */
function rateWarning({ framesPerSecond }: LiveVideo, { settle }: VideoOptions, seconds: number): string | undefined {
  if (framesPerSecond === undefined && typeof settle !== 'number') return undefined;
  const [assumed, measured] = [framesPerSecond ?? DEFAULT_FRAME_RATE, TIMED_FRAMES / seconds];
  if (!(seconds > 0) || Math.max(assumed / measured, measured / assumed) < RATE_RATIO) return undefined;
  return (
    `by their times the frames come at ${twoDigits(measured)} a second, but settle and the model's other times are ` +
    `counted at ${assumed}; give the true rate as framesPerSecond, and the times in seconds`
  );
}

export async function* checkedFrames(
  video: LiveVideo,
  options: VideoOptions,
  warn: (warning: string | undefined) => void,
): AsyncGenerator<Frame> {
  const toLuma = options.grey && video.channels === 3;
  let [index, start] = [0, 0];
  for await (const frame of video.frames) {
    const timed = isTimed(frame);
    const given = timed ? frame.pixels : frame;
    const pixels = isCanvas(given) ? fromCanvas(given, index, video) : checkedPixels(given, index, video);
    const seconds = timed ? frame.seconds : index / (video.framesPerSecond ?? DEFAULT_FRAME_RATE);
    if (!Number.isFinite(seconds))
      throw new InputError(`frame ${index} must have a finite time; got ${describe(seconds)}`);
    if (index === 0) {
      start = seconds;
      warn(swappedSidesWarning(pixels, video));
    }
    if (index === TIMED_FRAMES && timed) warn(rateWarning(video, options, seconds - start));
    yield { index: index++, seconds, pixels: toLuma ? toGrey(pixels) : pixels };
  }
}

/** A camera may never send its next frame, and an abort must not wait for that. */
export function abortable(source: AsyncGenerator<Frame>, signal?: AbortSignal): AsyncIterator<Frame> {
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
