// What a video file holds, from ffmpeg alone: the bundled build comes without ffprobe.
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { InputError } from '../../core/errors.js';
import { checkFrameSize, DEFAULT_FRAME_RATE } from '../../video/clip.js';
import { withFileErrors } from '../file-errors.js';
import { isShorterThanDeclared } from './container.js';
import type { Ffmpeg } from './locate.js';
import { FfmpegProcess } from './process.js';

export interface VideoFacts {
  /** As shown, after any rotation tag. */
  width: number;
  height: number;
  grey: boolean;
  packets: number;
  framesPerSecond: number;
  /** Whether the file ends before its container says that it should. */
  truncated: boolean;
}

// ffmpeg can draw any text file as a video.
const TEXT_CODECS = /Video: (ansi|bintext|xbin|idf)\b/;
const TRUNCATION = /partial file|ended prematurely/;
const STATED_RATE_TOLERANCE = 0.01;

/** The prefix keeps a name with a colon or a dash a file, and the whitelist keeps a playlist off the network. */
export function inputArguments(path: string): string[] {
  return ['-protocol_whitelist', 'file', '-i', `file:${resolve(path)}`, '-map', '0:V:0'];
}

interface Listing {
  /** ffmpeg's description of the input's video stream. */
  stream: string;
  width: number;
  height: number;
  packets: number;
  /** From the first packet's time to the last one's. */
  seconds: number;
  truncated: boolean;
}

/** Runs ffmpeg into its `framecrc` format: a few header lines, then a line per packet. */
async function listPackets(ffmpeg: Ffmpeg, path: string, output: string[], signal?: AbortSignal): Promise<Listing> {
  const listing = { stream: '', width: 0, height: 0, packets: 0, seconds: 0, truncated: false };
  const process = new FfmpegProcess(
    ffmpeg,
    [...inputArguments(path), ...output, '-f', 'framecrc', 'pipe:1'],
    signal,
    (line) => {
      if (!listing.stream && /Stream #0:\d+.*: Video: (?!.*attached pic)/.test(line)) listing.stream = line;
    },
  );
  try {
    let [tick, first, last] = [0, Infinity, -Infinity];
    for await (const line of createInterface({ input: process.child.stdout })) {
      const [, key, a, b] = /^#(tb|dimensions) 0: (\d+)[/x](\d+)/.exec(line) ?? [];
      if (key === 'tb') tick = Number(a) / Number(b);
      if (key === 'dimensions') [listing.width, listing.height] = [Number(a), Number(b)];
      if (line.startsWith('#')) continue;
      const time = Number(line.split(',')[2]);
      if (Number.isSafeInteger(time)) [first, last] = [Math.min(first, time), Math.max(last, time)];
      listing.packets++;
    }
    listing.seconds = (last - first) * tick;
    const code = await process.ended;
    signal?.throwIfAborted();
    if (typeof code !== 'number') throw new Error(`ffmpeg was stopped while reading ${path} (${code})`);
    // ffmpeg repeats the file's name, which could hold any word.
    const complaints = process.complaints.map((complaint) => complaint.replaceAll(`file:${resolve(path)}`, 'input'));
    listing.truncated = complaints.some((complaint) => TRUNCATION.test(complaint));
    if (listing.packets === 0 || TEXT_CODECS.test(listing.stream)) throw notVideo(path, complaints);
    return listing;
  } finally {
    await process.stop();
  }
}

function notVideo(path: string, complaints: string[]): InputError {
  const said = complaints.join('\n');
  if (/matches no streams/.test(said))
    return new InputError(`${path} has no video stream; give a video file or a folder of frames`);
  if (/moov atom not found/.test(said) || TRUNCATION.test(said)) {
    return new InputError(`${path} is truncated or is not a video, and no frame can be read; copy or export it again`);
  }
  return new InputError(`${path} is not a video that ffmpeg can read; give a video file or a folder of frames`);
}

function frameRate({ stream, packets, seconds }: Listing): number {
  const stated = Number(/([\d.]+) fps/.exec(stream)?.[1]);
  const measured = (packets - 1) / seconds;
  if (!(measured > 0 && measured < Infinity)) return stated || DEFAULT_FRAME_RATE;
  // Containers round their times, so the stated rate is the more exact one where the two agree.
  return Math.abs(stated / measured - 1) < STATED_RATE_TOLERANCE ? stated : measured;
}

export async function probeVideo(ffmpeg: Ffmpeg, path: string, signal?: AbortSignal): Promise<VideoFacts> {
  const short = await withFileErrors('read', path, () => isShorterThanDeclared(path));
  const stored = await listPackets(ffmpeg, path, ['-c', 'copy'], signal);
  checkFrameSize(stored, path);
  const { width, height } = await listPackets(ffmpeg, path, ['-frames:v', '1', '-c:v', 'rawvideo'], signal);
  const grey = /, (gray|ya\d|mono[bw])/.test(stored.stream);
  return {
    width,
    height,
    grey,
    packets: stored.packets,
    framesPerSecond: frameRate(stored),
    truncated: short || stored.truncated,
  };
}
