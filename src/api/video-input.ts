import { InputError } from '../core/errors.js';
import { openVideoFile, type ReadOptions } from '../io/ffmpeg/video-file.js';
import { statInput } from '../io/file-errors.js';
import { openFrameFolder } from '../io/frame-folder.js';
import { checkFrameSize, DEFAULT_FRAME_RATE, inGrey, sampledIndices, valuesPerFrame } from '../video/clip.js';
import type { Clip, Frame } from '../video/clip.js';
import { describe } from './options.js';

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

/** The path of a video file or of a folder of frames, or decoded frames. */
export type VideoInput = string | DecodedVideo;

function checkDecoded(video: DecodedVideo): void {
  const { frames, width, height, channels, framesPerSecond = DEFAULT_FRAME_RATE } = video ?? {};
  const sized = [width, height].every((size) => Number.isInteger(size) && size > 0) && [1, 3].includes(channels);
  if (!Array.isArray(frames) || !sized) {
    throw new InputError(
      `the video must be a path, or { frames, width, height, channels } with 1 or 3 channels; got ${describe(video)}`,
    );
  }
  if (!(Number.isFinite(framesPerSecond) && framesPerSecond > 0)) {
    throw new InputError(`framesPerSecond must be a positive number; got ${describe(framesPerSecond)}`);
  }
  checkFrameSize(video, 'the video');
  const size = valuesPerFrame(video);
  const wrong = frames.findIndex(
    (frame) => !(frame instanceof Uint8Array || frame instanceof Uint8ClampedArray) || frame.length !== size,
  );
  if (wrong >= 0)
    throw new InputError(`frame ${wrong} must be a Uint8Array of ${size} bytes (${width} × ${height} × ${channels})`);
}

function decodedClip(video: DecodedVideo): Clip {
  checkDecoded(video);
  const { frames, width, height, channels, framesPerSecond = DEFAULT_FRAME_RATE } = video;
  async function* read(stride: number): AsyncGenerator<Frame> {
    for (const index of sampledIndices(frames.length, stride)) {
      const pixels = new Uint8Array(frames[index].buffer, frames[index].byteOffset, frames[index].length);
      yield { pixels, seconds: index / framesPerSecond };
    }
  }
  return { width, height, channels, frameCount: frames.length, framesPerSecond, warnings: [], read };
}

export async function openClip(video: VideoInput, options: ReadOptions): Promise<Clip> {
  const asAsked = (clip: Clip): Clip => (options.grey ? inGrey(clip) : clip);
  if (typeof video !== 'string') return asAsked(decodedClip(video));
  const stats = await statInput(video);
  if (stats.isDirectory()) return asAsked(await openFrameFolder(video, options.findFfmpeg, options.signal));
  if (!stats.isFile())
    throw new InputError(`${video} is not a regular file, and the clip is read twice; save it to a file first`);
  return openVideoFile(video, options);
}
