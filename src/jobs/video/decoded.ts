import { InputError } from '../../core/errors.js';
import { checkFrameSize, DEFAULT_FRAME_RATE, valuesPerFrame, type FrameFormat } from '../../video/clip.js';
import { describe } from '../options.js';

/** Frames that are already decoded. */
export interface DecodedVideo {
  /** Each `height × width × channels` bytes, rows from the top, channels interleaved. */
  frames: readonly (Uint8Array | Uint8ClampedArray)[];
  width: number;
  height: number;
  /** 1 for grey, 3 for RGB. */
  channels: 1 | 3;
  /** What times the frames. Default 25. */
  framesPerSecond?: number;
}

// Rows that differ so many times more than they would with the sides swapped are no rows of a picture.
const SWAPPED_RATIO = 2;
// In a smaller frame that can happen by chance.
const LEAST_JUDGED_SIDE = 16;

/** Checks the object that the caller gave. `opening` starts the message if it lacks a field. */
export function checkFormat(given: Omit<DecodedVideo, 'frames'>, hasFrames: boolean, opening: string): void {
  const { width, height, channels, framesPerSecond = DEFAULT_FRAME_RATE } = given ?? {};
  const sized = [width, height].every((size) => Number.isInteger(size) && size > 0) && [1, 3].includes(channels);
  if (!hasFrames || !sized) {
    throw new InputError(`${opening} { frames, width, height, channels } with 1 or 3 channels; got ${describe(given)}`);
  }
  if (!(Number.isFinite(framesPerSecond) && framesPerSecond > 0)) {
    throw new InputError(`framesPerSecond must be a positive number; got ${describe(framesPerSecond)}`);
  }
  checkFrameSize(given, 'the video');
}

export function checkedPixels(frame: unknown, index: number, format: FrameFormat): Uint8Array {
  const size = valuesPerFrame(format);
  if (!(frame instanceof Uint8Array || frame instanceof Uint8ClampedArray) || frame.length !== size) {
    const { width, height, channels } = format;
    const isBytes = frame instanceof Uint8Array || frame instanceof Uint8ClampedArray;
    const hint = isBytes && frame.length === 4 * width * height ? ', so drop its alpha channel' : '';
    const got = isBytes ? `${frame.length}${hint}` : describe(frame);
    throw new InputError(
      `frame ${index} must be a Uint8Array of ${size} bytes (${width} × ${height} × ${channels}); got ${got}`,
    );
  }
  return new Uint8Array(frame.buffer, frame.byteOffset, size);
}

/** An array's shape has the height first, and a frame has as many bytes either way. But only true rows are like their neighbours. */
export function swappedSidesWarning(pixels: Uint8Array, { width, height, channels }: FrameFormat): string | undefined {
  const differenceOfRows = (length: number): number => {
    let total = 0;
    for (let at = channels * Math.max(width, height); at < pixels.length; at++)
      total += Math.abs(pixels[at] - pixels[at - channels * length]);
    return total;
  };
  if (Math.min(width, height) < LEAST_JUDGED_SIDE) return undefined;
  if (differenceOfRows(width) <= SWAPPED_RATIO * differenceOfRows(height)) return undefined;
  return `the first frame looks ${height} pixels wide and ${width} high, so width and height seem to be swapped; give width ${height} and height ${width}`;
}
