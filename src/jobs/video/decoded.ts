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
  /** Default 25. */
  framesPerSecond?: number;
}

/** `given` is the object that the caller gave, which must have the fields in `shape`. */
export function checkFormat(given: Omit<DecodedVideo, 'frames'>, hasFrames: boolean, shape: string): void {
  const { width, height, channels, framesPerSecond = DEFAULT_FRAME_RATE } = given ?? {};
  const sized = [width, height].every((size) => Number.isInteger(size) && size > 0) && [1, 3].includes(channels);
  if (!hasFrames || !sized) {
    throw new InputError(`${shape} { frames, width, height, channels } with 1 or 3 channels; got ${describe(given)}`);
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
    throw new InputError(`frame ${index} must be a Uint8Array of ${size} bytes (${width} × ${height} × ${channels})`);
  }
  return new Uint8Array(frame.buffer, frame.byteOffset, size);
}
