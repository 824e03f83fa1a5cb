// Cuts spans out of a recording, with their sound. They are encoded again, so that they start on time and play in a browser.
import { rm } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import type { Levels } from '../../video/clip.js';
import type { Ffmpeg } from './locate.js';
import { encodingFailure, EVEN_SIDES, playable, videoCodec } from './mp4-writer.js';
import { inputArguments } from './probe.js';
import { FfmpegProcess, inMicroseconds } from './process.js';
import type { StreamInfo } from './stream-info.js';

export interface CutJob {
  ffmpeg: Ffmpeg;
  file: string;
  info: Pick<StreamInfo, 'index' | 'container'>;
  /** Of 16-bit video, which a player would show as black. */
  levels?: Levels;
  withSound: boolean;
  signal?: AbortSignal;
}

/** In seconds from the first frame. The path is absolute. */
export interface Cut {
  from: number;
  to: number;
  path: string;
}

// These containers have an index, which finds a time exactly.
const INDEXED = ['mov', 'matroska', 'avi'];
// These have none, and their clocks may jump. Any other is a bare stream, which has no times to seek by.
const STREAMED = ['mpegts', 'mpeg', 'flv', 'asf', 'ogg', 'dhav', 'nut', 'mxf'];

/** Runs ffmpeg to its end, and returns the lines that it prints. */
async function run({ ffmpeg, signal }: CutJob, args: string[]): Promise<string[]> {
  const process = new FfmpegProcess(ffmpeg, ['-y', ...args], signal);
  try {
    const lines: string[] = [];
    for await (const line of createInterface({ input: process.child.stdout as Readable })) lines.push(line);
    const failure = await encodingFailure(process, signal);
    if (failure) throw failure;
    return lines;
  } finally {
    await process.stop();
  }
}

function streamsOf({ info, withSound }: CutJob): string[] {
  // A recorder's sound may start long after its picture, which must wait for it.
  const sound = withSound ? ['-map', '0:a:0?', '-c:a', 'aac', '-max_muxing_queue_size', '100000'] : [];
  return ['-map', `0:${info.index}`, ...sound, '-map_chapters', '-1'];
}

/** On the recording's own clock, which may start with the sound. */
async function timeOfFirstFrame(job: CutJob): Promise<number> {
  const output = [...inMicroseconds(job.ffmpeg), '-frames:v', '1', '-f', 'framecrc', 'pipe:1'];
  const lines = await run(job, [...inputArguments(job.file), '-map', `0:${job.info.index}`, ...output]);
  return Number(lines.find((line) => !line.startsWith('#'))?.split(',')[2] ?? 0) / 1e6;
}

function stretching({ black, white }: Levels): string[] {
  const curve = `'clip((val-${black})*65535/${white - black},0,65535)'`;
  return ['format=rgb48le', `lutrgb=r=${curve}:g=${curve}:b=${curve}`];
}

export async function cutClips(job: CutJob, cuts: Cut[]): Promise<void> {
  const { ffmpeg, file, info, levels } = job;
  if (STREAMED.includes(info.container)) {
    const indexed = `${cuts[0].path}.mkv`;
    try {
      await run(job, [
        '-fflags',
        '+genpts',
        ...inputArguments(file),
        ...streamsOf(job),
        '-c:v',
        'copy',
        `file:${indexed}`,
      ]);
      return await cutClips({ ...job, file: indexed, info: { index: 0, container: 'matroska' } }, cuts);
    } finally {
      await rm(indexed, { force: true });
    }
  }
  const start = await timeOfFirstFrame(job);
  const filters = [...(levels ? stretching(levels) : []), EVEN_SIDES].join(',');
  const picture = [...videoCodec(ffmpeg, ['veryfast']), '-vf', filters, ffmpeg.everyFrame[0], 'vfr', ...playable()];
  for (const { from, to, path } of cuts) {
    const seek = ['-ss', (start + from).toFixed(6)];
    const input = INDEXED.includes(info.container)
      ? [...seek, ...inputArguments(file)]
      : [...inputArguments(file), ...seek];
    await run(job, [...input, '-t', (to - from).toFixed(6), ...streamsOf(job), ...picture, `file:${path}`]);
  }
}
