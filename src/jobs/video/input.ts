import { InputError } from '../../core/errors.js';
import type { ReadOptions } from '../../io/ffmpeg/decoder.js';
import { isVideoName, openVideoFile, type RecordedClip } from '../../io/ffmpeg/video-file.js';
import { openVideoStream } from '../../io/ffmpeg/video-stream.js';
import { statInput } from '../../io/file-errors.js';
import { isTiffName, listFrames, openImageSequence } from '../../io/image-sequence.js';
import { DEFAULT_FRAME_RATE, inGrey, sampledIndices, type Clip, type Frame } from '../../video/clip.js';
import type { ImageInput } from '../image/input.js';
import { checkedPixels, checkFormat, swappedSidesWarning, type DecodedVideo } from './decoded.js';
import { frameListWarnings } from './frame-list-warnings.js';

/**
 * The path of a video file, a TIFF stack or a folder of frames; the paths of frames; the bytes of an encoded stream, which is
 * read once; or decoded frames.
 */
export type VideoInput = string | readonly string[] | AsyncIterable<Uint8Array> | DecodedVideo;

const URL_SCHEME = /^([a-z][\w+.-]+):\/\//i;

/** The message does not repeat a URL, which may hold a password. */
export function checkNotUrl(path: string): void {
  const scheme = URL_SCHEME.exec(path)?.[1];
  if (!scheme) return;
  throw new InputError(
    `capfit opens no ${scheme}:// address itself; pipe the camera in: ` +
      'ffmpeg -i URL -c copy -f matroska - | capfit background - --out DIR --write events',
  );
}

function decodedClip(video: DecodedVideo): Clip {
  if (Symbol.asyncIterator in Object(video?.frames))
    throw new InputError('frames must be an array; for frames that come one at a time, use streamBackground');
  checkFormat(video, Array.isArray(video?.frames), 'the video must be a path, or');
  const { width, height, channels, framesPerSecond = DEFAULT_FRAME_RATE } = video;
  const frames = Array.from(video.frames, (frame, index) => checkedPixels(frame, index, video));
  const isOneArray = frames.length > 1 && video.frames.every((frame) => frame === video.frames[0]);
  const warnings = [
    isOneArray && 'every frame is the same array, so nothing moves; copy a buffer that is reused, with slice()',
    frames.length > 0 && swappedSidesWarning(frames[0], video),
  ].filter((warning) => typeof warning === 'string');
  async function* read(stride: number, paired?: boolean): AsyncGenerator<Frame> {
    for (const index of sampledIndices(frames.length, stride, paired))
      yield { index, pixels: frames[index], seconds: index / framesPerSecond };
  }
  return { width, height, channels, frameCount: frames.length, framesPerSecond, even: true, warnings, read };
}

async function openFrameFiles(paths: string[], options: ReadOptions, region?: ImageInput): Promise<Clip> {
  const clip = await openImageSequence(paths, options);
  clip.warnings.push(...frameListWarnings(paths, region));
  return clip;
}

/** `region` is only compared with the paths of the frames. */
export async function openClip(video: VideoInput, options: ReadOptions, region?: ImageInput): Promise<RecordedClip> {
  if (Array.isArray(video) && video.length > 0 && video.every((path) => typeof path === 'string')) {
    const other = video.find(isVideoName);
    if (other)
      throw new InputError(
        `a list of paths gives the frames of one clip, and ${other} is a video; give each video by itself`,
      );
    return openFrameFiles(video, options, region);
  }
  if (Symbol.asyncIterator in Object(video)) return openVideoStream(video as AsyncIterable<Uint8Array>, options);
  if (typeof video !== 'string') {
    const clip = decodedClip(video as DecodedVideo);
    return options.grey ? inGrey(clip) : clip;
  }
  checkNotUrl(video);
  const stats = await statInput(video);
  if (stats.isDirectory()) return openFrameFiles(await listFrames(video), options, region);
  if (!stats.isFile())
    throw new InputError(
      `${video} is not a regular file; save it to a file first, or pipe it to "capfit background -"`,
    );
  return isTiffName(video) ? openImageSequence([video], options) : openVideoFile(video, options);
}
