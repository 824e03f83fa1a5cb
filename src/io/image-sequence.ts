// Frames that are stored as images: the files of a folder, photographs, or the pages of a TIFF stack.
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Sharp } from 'sharp';
import { firstLineOf, InputError } from '../core/errors.js';
import { checkImageSize } from '../inpaint/image.js';
import { DEFAULT_FRAME_RATE, fitsInMemory, inGrey, sampledIndices } from '../video/clip.js';
import type { Clip, Frame, FrameFormat, Pixels, Size } from '../video/clip.js';
import { inBytes } from '../video/depth.js';
import { bitmapFormat, decodeBitmaps } from './ffmpeg/bitmaps.js';
import type { ReadOptions } from './ffmpeg/decoder.js';
import { statInput, withFileErrors } from './file-errors.js';
import { listFiles } from './list-files.js';
import { loadSharp, spaceOf } from './sharp.js';

const EXTENSIONS = ['.png', '.jpg', '.jpeg', '.webp', '.tif', '.tiff', '.bmp'];
/** Photographs too large to be frames are read with so many pixels or fewer, but for the still. */
const REDUCED_PIXELS = 1920 * 1080;

interface Page {
  path: string;
  page: number;
}

interface Header extends FrameFormat {
  deep: boolean;
  pages: number;
}

export const isImageName = (path: string): boolean => EXTENSIONS.includes(extname(path).toLowerCase());
export const isTiffName = (path: string): boolean => /\.tiff?$/i.test(path);
const isBitmap = (path: string): boolean => extname(path).toLowerCase() === '.bmp';

export async function listFrames(folder: string): Promise<string[]> {
  const paths = await listFiles(folder, isImageName);
  if (paths.length > 0) return paths;
  throw new InputError(
    `${folder} holds no frames (PNG, JPEG, WebP, TIFF or BMP files), and subfolders are not searched; name the videos or their own folder`,
  );
}

async function withImageErrors<Result>(path: string, use: () => Promise<Result>): Promise<Result> {
  try {
    return await use();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is not a readable image (${firstLineOf(error)}); replace or remove it`);
  }
}

const bytesOf = (path: string): Promise<Buffer> => withFileErrors('read', path, () => readFile(path));

/** Opens images from their bytes, as libvips would remember a file that has since changed. A stack's are read once. */
async function pageOpener(): Promise<(page: Page, ignoreIcc?: boolean) => Promise<Sharp>> {
  const sharp = await loadSharp();
  let last: { path: string; bytes: Buffer } | undefined;
  return async ({ path, page }, ignoreIcc) => {
    if (last?.path !== path) last = { path, bytes: await bytesOf(path) };
    return sharp(last.bytes, { page, ignoreIcc, limitInputPixels: false, failOn: 'truncated' });
  };
}

export async function headerOf(path: string): Promise<Header> {
  await statInput(path);
  const open = await pageOpener();
  return withImageErrors(path, async (): Promise<Header> => {
    if (isBitmap(path)) return { ...bitmapFormat(await bytesOf(path)), deep: false, pages: 1 };
    const { autoOrient, channels, depth, pages = 1 } = await (await open({ path, page: 0 })).metadata();
    if (depth !== 'uchar' && depth !== 'ushort')
      throw new InputError(`${path} has ${depth} values; save the frames with 8 or 16 unsigned bits`);
    const header: Header = { ...autoOrient, channels: channels > 2 ? 3 : 1, deep: depth === 'ushort', pages: 1 };
    if (!isTiffName(path) || pages === 1) return header;
    // A photograph's second page is its thumbnail.
    const { width, height } = (await (await open({ path, page: 1 })).metadata()).autoOrient;
    return width === header.width && height === header.height ? { ...header, pages } : header;
  });
}

/** Every header is read first, so that a stray image is named before any work is done. */
async function listPages(paths: string[], signal?: AbortSignal): Promise<{ pages: Page[]; format: Header }> {
  const stray = paths.find((path) => isBitmap(path) !== isBitmap(paths[0]));
  if (stray)
    throw new InputError(
      `${stray} and ${paths[0]} mix BMP with another format; keep the frames in a folder of their own`,
    );
  const pages: Page[] = [];
  let format: Header | undefined;
  for (const path of paths) {
    signal?.throwIfAborted();
    const header = await headerOf(path);
    checkImageSize(header, path);
    format ??= header;
    if (header.width !== format.width || header.height !== format.height) {
      throw new InputError(
        `${path} is ${header.width} × ${header.height} but ${paths[0]} is ${format.width} × ${format.height}; all frames must have one size`,
      );
    }
    if (header.deep !== format.deep)
      throw new InputError(`${path} and ${paths[0]} mix 8 and 16 bits; save all frames with one depth`);
    if (header.channels === 3) format.channels = 3;
    for (let page = 0; page < header.pages; page++) pages.push({ path, page });
  }
  return { pages, format: format as Header };
}

async function* decodePages(pages: Page[], { channels, deep, ...full }: Header, size: Size): AsyncGenerator<Pixels> {
  const open = await pageOpener();
  const space = spaceOf(channels === 1, deep);
  for (const page of pages) {
    yield await withImageErrors(page.path, async () => {
      // Sixteen bits are measurements, which no profile may change.
      const image = (await open(page, deep)).autoOrient().removeAlpha().toColourspace(space);
      if (size.width < full.width) image.resize(size.width, size.height, { fit: 'fill' });
      const { data, info } = await image
        .raw({ depth: deep ? 'ushort' : 'uchar' })
        .toBuffer({ resolveWithObject: true });
      if (info.width !== size.width || info.height !== size.height)
        throw new Error(`page ${page.page + 1} has another size`);
      return deep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data;
    });
  }
}

export async function openImageSequence(paths: string[], { findFfmpeg, grey, signal }: ReadOptions): Promise<Clip> {
  const { pages, format } = await listPages(paths, signal);
  const reader = (size: Size) =>
    async function* (stride: number, paired?: boolean): AsyncGenerator<Frame<Pixels>> {
      const indices = [...sampledIndices(pages.length, stride, paired)];
      const chosen = indices.map((index) => pages[index]);
      const files = chosen.map(({ path }) => path);
      const images = isBitmap(paths[0])
        ? decodeBitmaps(await findFfmpeg(), files, { ...size, channels: 3 }, signal)
        : decodePages(chosen, format, size);
      let position = 0;
      for await (const pixels of images) {
        const index = indices[position++];
        yield { index, pixels, seconds: index / DEFAULT_FRAME_RATE };
      }
    };
  const { width, height, channels, deep } = format;
  const factor = fitsInMemory(format) ? 1 : Math.ceil(Math.sqrt((width * height) / REDUCED_PIXELS));
  const size = { width: Math.ceil(width / factor), height: Math.ceil(height / factor) };
  const coloured: Clip<Pixels> = {
    ...size,
    channels,
    frameCount: pages.length,
    framesPerSecond: DEFAULT_FRAME_RATE,
    even: true,
    original: factor > 1 ? { width, height, read: reader(format) } : undefined,
    warnings: [],
    read: reader(size),
  };
  const clip = grey ? inGrey(coloured) : coloured;
  return deep ? inBytes(clip) : (clip as Clip);
}
