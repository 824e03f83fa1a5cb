// BMP frames, the form in which many surveillance data sets come. sharp does not read them, so ffmpeg does.
import { readFile } from 'node:fs/promises';
import { InputError } from '../../core/errors.js';
import { valuesPerFrame, type FrameFormat } from '../../video/clip.js';
import { withFileErrors } from '../file-errors.js';
import { FrameChannel } from './frame-channel.js';
import type { Ffmpeg } from './locate.js';
import { FfmpegProcess, rawOutput } from './process.js';

const HEADER_BYTES = 54;

export function bitmapFormat(bytes: Buffer): FrameFormat {
  if (bytes.length < HEADER_BYTES || bytes.toString('latin1', 0, 2) !== 'BM') throw new Error('it has no BMP header');
  if (bytes.readUInt32LE(2) > bytes.length) throw new Error('it is truncated');
  // A negative height only says that the top row comes first.
  return { width: bytes.readUInt32LE(18), height: Math.abs(bytes.readInt32LE(22)), channels: 3 };
}

export async function* decodeBitmaps(
  ffmpeg: Ffmpeg,
  paths: string[],
  format: FrameFormat,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const output = ['-map', '0:v:0', '-vf', `scale=${format.width}:${format.height}`, ...rawOutput(ffmpeg, format)];
  const channel = await FrameChannel.open(valuesPerFrame(format));
  const input = ['-f', 'image2pipe', '-c:v', 'bmp', '-i', 'pipe:0'];
  const decoder = new FfmpegProcess(ffmpeg, [...input, ...output], signal, undefined, channel);
  const feeding = (async (): Promise<void> => {
    for (const path of paths) {
      if (!(await decoder.write(await withFileErrors('read', path, () => readFile(path))))) return;
    }
  })().finally(() => decoder.child.stdin.end());
  // A failure is raised below, once the frames before it have been taken.
  feeding.catch(() => undefined);

  try {
    let count = 0;
    for await (const pixels of channel.frames(decoder.child.stdout)) if (count++ < paths.length) yield pixels;
    await feeding;
    await decoder.ended;
    signal?.throwIfAborted();
    if (count !== paths.length) {
      throw new InputError(
        `only ${count} of ${paths.length} BMP files beside ${paths[0]} could be decoded (${decoder.errorLines.at(-1)}); convert them to PNG`,
      );
    }
  } finally {
    await decoder.stop();
  }
}
