import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { InputError, firstLineOf } from '../core/errors.js';
import {
  checkFrameSize,
  DEFAULT_FRAME_RATE,
  sampledIndices,
  type Clip,
  type Frame,
  type FrameFormat,
} from '../video/clip.js';
import { bitmapFormat, decodeBitmaps } from './ffmpeg/bitmaps.js';
import type { FfmpegFinder } from './ffmpeg/locate.js';
import { withFileErrors } from './file-errors.js';
import { listFiles } from './list-files.js';
import { loadSharp } from './sharp.js';

const EXTENSIONS = ['.png', '.jpg', '.jpeg', '.webp', '.tif', '.tiff', '.bmp'];

function isBitmap(path: string): boolean {
  return extname(path).toLowerCase() === '.bmp';
}

async function listFrames(folder: string): Promise<string[]> {
  const paths = await listFiles(folder, (name) => EXTENSIONS.includes(extname(name).toLowerCase()));
  if (paths.length === 0) {
    throw new InputError(
      `${folder} holds no frames; give a folder of PNG, JPEG, WebP, TIFF or BMP files, or a video file`,
    );
  }
  if (paths.some(isBitmap) && !paths.every(isBitmap)) {
    throw new InputError(`${folder} mixes BMP files with other images; keep the frames in a folder of their own`);
  }
  return paths;
}

async function withImageErrors<Result>(path: string, use: (bytes: Buffer) => Promise<Result>): Promise<Result> {
  const bytes = await withFileErrors('read', path, () => readFile(path));
  try {
    return await use(bytes);
  } catch (error) {
    throw new InputError(`${path} is not a readable image (${firstLineOf(error)}); replace or remove it`);
  }
}

/** Every header is read first, so that a stray image is named before any work is done. */
async function commonFormat(paths: string[], signal?: AbortSignal): Promise<FrameFormat> {
  const sharp = await loadSharp();
  let common: FrameFormat | undefined;
  for (const path of paths) {
    signal?.throwIfAborted();
    const format = await withImageErrors(path, async (bytes): Promise<FrameFormat> => {
      if (isBitmap(path)) return bitmapFormat(bytes);
      const { autoOrient, channels } = await sharp(bytes, { limitInputPixels: false }).metadata();
      return { ...autoOrient, channels: channels > 2 ? 3 : 1 };
    });
    checkFrameSize(format, path);
    common ??= format;
    if (format.width !== common.width || format.height !== common.height) {
      throw new InputError(
        `${path} is ${format.width} × ${format.height} but ${paths[0]} is ${common.width} × ${common.height}; all frames must have one size`,
      );
    }
    if (format.channels === 3) common.channels = 3;
  }
  return common as FrameFormat;
}

async function* decodeImages(paths: string[], { channels }: FrameFormat): AsyncGenerator<Uint8Array> {
  const sharp = await loadSharp();
  for (const path of paths) {
    yield await withImageErrors(path, (bytes) =>
      sharp(bytes, { failOn: 'truncated' })
        .autoOrient()
        .removeAlpha()
        .toColourspace(channels === 1 ? 'b-w' : 'srgb')
        .raw()
        .toBuffer(),
    );
  }
}

export async function openFrameFolder(folder: string, findFfmpeg: FfmpegFinder, signal?: AbortSignal): Promise<Clip> {
  const paths = await listFrames(folder);
  const format = await commonFormat(paths, signal);

  async function* read(stride: number): AsyncGenerator<Frame> {
    const indices = [...sampledIndices(paths.length, stride)];
    const chosen = indices.map((index) => paths[index]);
    const images = isBitmap(paths[0])
      ? decodeBitmaps(await findFfmpeg(), chosen, format, signal)
      : decodeImages(chosen, format);
    let position = 0;
    for await (const pixels of images) {
      const index = indices[position++];
      yield { index, pixels, seconds: index / DEFAULT_FRAME_RATE };
    }
  }
  return { ...format, frameCount: paths.length, framesPerSecond: DEFAULT_FRAME_RATE, even: true, warnings: [], read };
}
