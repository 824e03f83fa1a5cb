import { extname } from 'node:path';
import { InputError } from '../../core/errors.js';
import type { Clip } from '../../video/clip.js';
import { ffmpegClip, type ReadOptions } from './decoder.js';
import { likeliestPath } from './locate.js';
import { inputArguments, probeVideo } from './probe.js';
import type { StreamInfo } from './stream-info.js';

/** What it takes to cut a clip from the encoded video, with its sound. */
export interface Recording {
  info: StreamInfo;
  /** Gives the path of a file that holds it. A stream is copied into `folder`, so this comes before it is read. */
  keep(folder: string): string;
}

export interface RecordedClip extends Clip {
  recording?: Recording;
  /** Lets go of a stream's source. */
  close?(): void;
}

const VIDEO_EXTENSIONS = new Set(
  'mp4 m4v mov mkv webm avi ts mts m2ts mpg mpeg vob flv wmv asf 3gp ogv mxf dav h264 264 h265 265 hevc mjpeg mjpg y4m'.split(
    ' ',
  ),
);

export const isVideoName = (name: string): boolean => VIDEO_EXTENSIONS.has(extname(name).slice(1).toLowerCase());

export async function openVideoFile(path: string, options: ReadOptions): Promise<RecordedClip> {
  // ffmpeg is slow to start, so the likeliest one reads the file at once, and its banner spares a run of `-version`.
  const likely = { path: likeliestPath() };
  const [probed] = await Promise.allSettled([probeVideo(likely, path, options.signal)]);
  const ffmpeg = await options.findFfmpeg(probed.status === 'fulfilled' ? probed.value.banner : undefined);
  if (ffmpeg.path === likely.path && probed.status === 'rejected') throw probed.reason;
  const { info, truncated, frameCount, framesPerSecond, even } =
    ffmpeg.path === likely.path && probed.status === 'fulfilled'
      ? probed.value
      : await probeVideo(ffmpeg, path, options.signal);
  const timing = { frameCount, framesPerSecond, even };
  if (truncated && !options.partial) {
    throw new InputError(
      `${path} is truncated after ${timing.frameCount} frames; copy it again, or allow the use of those frames with --partial`,
    );
  }
  const recording = { info, keep: () => path };
  const clip = await ffmpegClip({ ffmpeg, name: path, info, input: inputArguments(path) }, timing, options);
  if (truncated) clip.warnings.splice(0, 1, `${path} is truncated; the frames before the cut were used`);
  return Object.assign(clip, { recording });
}
