// A short video of each event.
import { join } from 'node:path';
import type { Clip } from '../video/clip.js';
import type { MotionEvent } from '../video/events.js';
import type { Ffmpeg } from './ffmpeg/locate.js';
import { encodingFailure, EVEN_SIDES, Mp4Writer, playable, videoCodec } from './ffmpeg/mp4-writer.js';
import { inputArguments } from './ffmpeg/probe.js';
import { FfmpegProcess } from './ffmpeg/process.js';
import type { RecordedClip, Recording } from './ffmpeg/video-file.js';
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

// These containers have an index, which finds a time exactly. Of the others, some allow a jump to somewhere near it.
const INDEXED = ['mov', 'matroska', 'avi'];
const SEEKABLE = ['mpegts', 'mpeg', 'flv', 'asf', 'ogg'];
const RUN_UP_SECONDS = 30;

/** Events are numbered as the rows of their table. */
export const clipName = (event: number): string => frameName(event, 'mp4');

/** It is encoded again, so that it starts on time and plays in a browser. */
async function cut(
  { facts, start }: Recording,
  file: string,
  span: number[],
  path: string,
  plan: ClipPlan,
): Promise<void> {
  const { ffmpeg, signal } = plan;
  const from = start + span[0];
  const runUp = INDEXED.includes(facts.container) ? 0 : SEEKABLE.includes(facts.container) ? RUN_UP_SECONDS : Infinity;
  const jump = Math.max(0, from - runUp);
  const input = [...(jump > 0 ? ['-ss', jump.toFixed(6)] : []), ...inputArguments(file)];
  const times = ['-ss', (from - jump).toFixed(6), '-t', (span[1] - span[0]).toFixed(6)];
  const streams = ['-map', `0:${facts.index}`, '-map', '0:a:0?', '-map_chapters', '-1'];
  const picture = [...videoCodec(ffmpeg, ['veryfast']), '-vf', EVEN_SIDES, ffmpeg.everyFrame[0], 'vfr'];
  // A recorder's sound may start long after its picture, which must wait for it.
  const sound = ['-c:a', 'aac', '-max_muxing_queue_size', '100000'];
  const args = [...input, ...times, ...streams, ...picture, ...sound, ...playable(), `file:${path}`];
  const encoder = new FfmpegProcess(ffmpeg, args, signal);
  try {
    encoder.child.stdout?.resume();
    const failure = await encodingFailure(encoder, signal);
    if (failure) throw failure;
  } finally {
    await encoder.stop();
  }
}

/** For frames that are no recording, or that a player would show as black: one more pass over them. */
async function draw(clip: Clip, spans: number[][], { ffmpeg, folder, signal }: ClipPlan): Promise<void> {
  const open = new Map<number, Mp4Writer>();
  let next = 0;
  try {
    for await (const { pixels, seconds } of clip.read(1)) {
      for (; next < spans.length && spans[next][0] <= seconds; next++)
        open.set(next, new Mp4Writer(ffmpeg, join(folder, clipName(next)), clip, signal));
      for (const [event, writer] of open) {
        if (seconds < spans[event][1]) await writer.write(pixels, seconds - spans[event][0]);
        else await writer.finish().then(() => open.delete(event));
      }
      if (next === spans.length && open.size === 0) return;
    }
    for (const writer of open.values()) await writer.finish();
  } finally {
    await Promise.all([...open.values()].map((writer) => writer.stop()));
  }
}

export async function writeEventClips(clip: RecordedClip, events: MotionEvent[], plan: ClipPlan): Promise<void> {
  const { recording } = clip;
  const spans = events.map(({ start, end }) => [Math.max(0, start - plan.padding), end + plan.padding]);
  if (spans.length === 0) return;
  if (!recording || !plan.file || (recording.facts.deep && !clip.isLive)) return draw(clip, spans, plan);
  for (const [event, span] of spans.entries())
    await cut(recording, plan.file, span, join(plan.folder, clipName(event)), plan);
}
