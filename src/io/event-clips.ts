// A short video of each event.
import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Clip } from '../video/clip.js';
import type { MotionEvent } from '../video/events.js';
import { cutClips, type Cut } from './ffmpeg/cut-clips.js';
import type { Ffmpeg } from './ffmpeg/locate.js';
import { Mp4Writer } from './ffmpeg/mp4-writer.js';
import type { RecordedClip } from './ffmpeg/video-file.js';
import { frameName } from './output-folder.js';

export interface ClipPlan {
  ffmpeg: Ffmpeg;
  /** Absolute. */
  folder: string;
  /** Seconds before and after each event. */
  padding: number;
  /** The file that holds the clip's recording, if it has one. */
  file?: string;
  signal?: AbortSignal;
}

/** In seconds. */
export const DEFAULT_PADDING = 2;
/** An MP4 file with a frame in it is larger. */
const EMPTY_BYTES = 600;

/** Events are numbered as the rows of their table. */
export const clipName = (event: number): string => frameName(event, 'mp4');

/** Frames that come from no video file are read once more, and encoded. */
async function draw(clip: Clip, cuts: Cut[], { ffmpeg, signal }: ClipPlan): Promise<void> {
  const open = new Map<Cut, Mp4Writer>();
  let next = 0;
  try {
    for await (const { pixels, seconds } of clip.read(1)) {
      for (; next < cuts.length && cuts[next].from <= seconds; next++)
        open.set(cuts[next], new Mp4Writer(ffmpeg, cuts[next].path, clip, signal));
      for (const [cut, writer] of open) {
        if (seconds < cut.to) await writer.write(pixels, seconds - cut.from);
        else await writer.finish().then(() => open.delete(cut));
      }
      if (next === cuts.length && open.size === 0) return;
    }
    for (const writer of open.values()) await writer.finish();
  } finally {
    await Promise.all([...open.values()].map((writer) => writer.stop()));
  }
}

/** What goes wrong with the recording itself is added to the clip's warnings, as the other results still hold. */
export async function writeEventClips(clip: RecordedClip, events: MotionEvent[], plan: ClipPlan): Promise<void> {
  const { ffmpeg, folder, padding, file, signal } = plan;
  const cuts = events.map(({ start, end }, event) => ({
    from: Math.max(0, start - padding),
    to: end + padding,
    path: join(folder, clipName(event)),
  }));
  if (cuts.length === 0) return;
  if (!clip.recording || !file) return draw(clip, cuts, plan);
  const job = { ffmpeg, file, info: clip.recording.info, levels: clip.original?.levels, signal };
  const cut = (withSound: boolean): Promise<boolean> =>
    cutClips({ ...job, withSound }, cuts).then(
      () => true,
      (error: NodeJS.ErrnoException) => (error.code || signal?.aborted ? Promise.reject(error) : false),
    );
  if (!(await cut(true)) && (await cut(false)))
    clip.warnings.push('ffmpeg could not read the sound, so the clips have none');
  for (const { path, from } of cuts) {
    if (((await stat(path).catch(() => undefined))?.size ?? 0) > EMPTY_BYTES) continue;
    clip.warnings.push(
      `ffmpeg could not cut the clip ${basename(path)}; watch the recording from ${from.toFixed(1)} s`,
    );
  }
}
