// What a video file holds: its stream, and the number and the times of its frames.
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { InputError } from '../../core/errors.js';
import { checkFrameSize, DEFAULT_FRAME_RATE, type Clip } from '../../video/clip.js';
import { withFileErrors } from '../file-errors.js';
import { isShorterThanDeclared } from './container.js';
import type { Ffmpeg } from './locate.js';
import { FfmpegProcess } from './process.js';
import { StreamList, type StreamInfo } from './stream-info.js';

interface VideoInfo extends Pick<Clip, 'frameCount' | 'framesPerSecond' | 'even'> {
  info: StreamInfo;
  banner: string;
  /** Whether the file ends before its container says that it should. */
  truncated: boolean;
}

const TRUNCATION = /partial file|ended prematurely/;
// Containers round their times, some to a millisecond.
const ROUNDING_SECONDS = 0.0015;

/** The prefix keeps a name with a colon or a dash a file, and the whitelist keeps a playlist off the network. */
export function inputArguments(path: string): string[] {
  return ['-protocol_whitelist', 'file', '-i', `file:${resolve(path)}`];
}

interface Listing {
  info: StreamInfo;
  /** Of each packet, in seconds; NaN where it has none. */
  times: number[];
  banner: string;
  truncated: boolean;
}

/**
 * Copies a stream into ffmpeg's `framecrc` format: a few header lines, then a line per packet. Nothing is decoded. The first
 * video stream is nearly always the one to show, so that is tried first.
 */
async function listPackets(
  ffmpeg: Pick<Ffmpeg, 'path'>,
  path: string,
  signal?: AbortSignal,
  index?: number,
): Promise<Listing> {
  const [list, times] = [new StreamList(), [] as number[]];
  const args = [...inputArguments(path), '-map', `0:${index ?? 'V:0'}`, '-c', 'copy', '-f', 'framecrc', 'pipe:1'];
  const process = new FfmpegProcess(ffmpeg, args, signal, (line) => list.note(line));
  try {
    let tick = 0;
    for await (const line of createInterface({ input: process.child.stdout as Readable })) {
      const [, a, b] = /^#tb 0: (\d+)\/(\d+)/.exec(line) ?? [];
      if (a) tick = Number(a) / Number(b);
      if (line.startsWith('#')) continue;
      const [decoded, shown] = line.split(',', 3).slice(1).map(Number);
      times.push(([shown, decoded].find(Number.isSafeInteger) ?? NaN) * tick);
    }
    const code = await process.ended;
    signal?.throwIfAborted();
    if (typeof code !== 'number') throw new Error(`ffmpeg was stopped while reading ${path} (${code})`);
  } finally {
    await process.stop();
  }
  const info = list.chosen();
  if (info && info.index !== (index ?? list.firstIndex)) return listPackets(ffmpeg, path, signal, info.index);
  // ffmpeg repeats the file's name, which could hold any word.
  const errorLines = process.errorLines.map((line) => line.replaceAll(`file:${resolve(path)}`, 'input'));
  if (!info || times.length === 0) throw notVideo(path, errorLines);
  checkFrameSize(info, path);
  return {
    info,
    times,
    banner: process.banner,
    truncated: errorLines.some((line) => TRUNCATION.test(line)),
  };
}

function notVideo(path: string, errorLines: string[]): InputError {
  const said = errorLines.join('\n');
  if (/matches no streams/.test(said))
    return new InputError(`${path} has no video stream; give a video file or a folder of frames`);
  if (/moov atom not found/.test(said) || TRUNCATION.test(said)) {
    return new InputError(`${path} is truncated or is not a video, and no frame can be read; copy or export it again`);
  }
  return new InputError(`${path} is not a video that ffmpeg can read; give a video file or a folder of frames`);
}

/** The stated rate is the more exact one, where the frames keep to it. */
function timing({ info: { statedRate: stated }, times }: Listing): Pick<VideoInfo, 'framesPerSecond' | 'even'> {
  const known = Float64Array.from(times.filter(Number.isFinite)).sort();
  const measured = (known.length - 1) / (known[known.length - 1] - known[0]);
  if (!(measured > 0 && measured < Infinity)) return { framesPerSecond: stated || DEFAULT_FRAME_RATE, even: true };
  // The log rounds television's 30000/1001 to 29.97.
  const rate = [(Math.round(stated) * 1000) / 1001, stated]
    .sort((a, b) => Math.abs(a - measured) - Math.abs(b - measured))
    .concat(measured)
    .find((own) => known.every((time, index) => Math.abs(time - known[0] - index / own) < ROUNDING_SECONDS));
  return { framesPerSecond: rate ?? measured, even: rate !== undefined };
}

export async function probeVideo(ffmpeg: Pick<Ffmpeg, 'path'>, path: string, signal?: AbortSignal): Promise<VideoInfo> {
  const short = await withFileErrors('read', path, () => isShorterThanDeclared(path));
  const stored = await listPackets(ffmpeg, path, signal);
  return {
    info: stored.info,
    banner: stored.banner,
    frameCount: stored.times.length,
    ...timing(stored),
    truncated: short || stored.truncated,
  };
}
