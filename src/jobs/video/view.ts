// What the user knows of the camera's view: where to watch, and how it looks when empty.
import { InputError, OptionError } from '../../core/errors.js';
import { readRegion } from '../../inpaint/drawn-mask.js';
import { coloursOf, type Image } from '../../inpaint/image.js';
import { fullSizeOf, toGrey, type Clip, type FrameFormat, type Size } from '../../video/clip.js';
import type { SettleTime } from '../../video/pixel-cap/absorption.js';
import { resize } from '../../video/resize.js';
import { IMAGE, nameOf, type ImageInput } from '../image/input.js';
import { openImage } from '../image/open.js';
import { either, oneOf, POSITIVE, type Rule } from '../options.js';

/** What is known of the camera's view. */
export interface ViewOptions {
  /** Where to watch: an image of the frames' size, white on black. */
  region?: ImageInput;
  /** Boxes to leave out, such as a clock, in pixels from the top left. */
  ignore?: readonly (readonly [x: number, y: number, width: number, height: number])[];
  /** The seconds after which an object that keeps still becomes background. Default `auto`, or `never` with `background`. */
  settle?: number | 'auto' | 'never';
  /** A picture of the empty scene, of the frames' size. */
  background?: ImageInput;
}

type Box = NonNullable<ViewOptions['ignore']>[number];

const isBox = (box: unknown): boolean =>
  Array.isArray(box) && box.length === 4 && box.every((value, k) => Number.isInteger(value) && value >= Number(k > 1));

export const VIEW_RULES: Record<keyof ViewOptions, Rule> = {
  region: IMAGE,
  ignore: {
    expected: 'boxes of four whole numbers each: x, y, and a width and height above 0',
    accepts: (value) => Array.isArray(value) && value.every(isBox),
  },
  settle: either(
    { ...oneOf('auto', 'never'), expected: 'auto, never' },
    { ...POSITIVE, expected: 'a number of seconds above 0' },
  ),
  background: IMAGE,
};

/** Its pictures have the size at which the frames are read. */
export interface KnownView {
  /** A byte per pixel, which is 255 where that is not watched. */
  ignored?: Uint8Array;
  /** The empty scene. */
  empty?: Uint8Array;
  settle: SettleTime;
  warnings: string[];
}

type Frames = FrameFormat & Pick<Clip, 'original' | 'isLive'>;

export const countWatched = (ignored: Uint8Array): number =>
  ignored.reduce((count, value) => count + Number(!value), 0);

async function openFullSize(input: ImageInput, role: string, { width, height }: Size): Promise<Image> {
  const { image } = await openImage(input, role);
  if (image.width === width && image.height === height) return image;
  throw new InputError(
    `${nameOf(input, role)} is ${image.width} × ${image.height} but the frames are ${width} × ${height}; make it from a frame, or from the still of a run without it`,
  );
}

// Fewer watched pixels than this cannot hold an object.
const LEAST_WATCHED = 16;

/** A box that reaches beyond the frame, but would fit if its last two numbers were a corner, was probably meant so. */
function cornersWarning([x, y, across, down]: Box, { width, height }: Size): string | undefined {
  const overshoots = x + across > width || y + down > height;
  const fitsAsCorners = across > x && down > y && across <= width && down <= height;
  const isSameBox = Math.min(width, x + across) === across && Math.min(height, y + down) === down;
  if (!overshoots || !fitsAsCorners || isSameBox) return undefined;
  return (
    `--ignore ${[x, y, across, down]} reaches beyond the frames of ${width} × ${height}, as its last two numbers are a ` +
    `width and a height; if they are a corner, give ${[x, y, across - x, down - y]}`
  );
}

async function ignoredPixels(
  { region, ignore = [] }: ViewOptions,
  frames: Frames,
  warnings: string[],
): Promise<Uint8Array | undefined> {
  if (region === undefined && ignore.length === 0) return undefined;
  const { width, height } = fullSizeOf(frames);
  const ignored = new Uint8Array(width * height);
  if (region !== undefined) {
    if (typeof region === 'string' && /^\d+(,\s*\d+){3}$/.test(region))
      throw new OptionError(
        'region',
        'takes an image, not a box; paint the box white on black, or ignore the boxes around it',
      );
    const image = await openFullSize(region, 'the region', { width, height });
    // With no picture to compare it with, it is taken as a drawing.
    const blank = { width, height, channels: 1 as const, data: new Uint8Array(width * height).fill(128) };
    const drawn = readRegion(image, blank, nameOf(region, 'the region'));
    warnings.push(...drawn.warnings);
    if (!drawn.marks.includes(0))
      warnings.push(
        `${nameOf(region, 'the region')} marks the whole frame, so it has no effect; paint what to leave out black`,
      );
    drawn.marks.forEach((bit, at) => (ignored[at] = bit ? 0 : 255));
  }
  for (const box of ignore) {
    const [x, y, across, down] = box;
    if (x >= width || y >= height) {
      throw new OptionError(
        'ignore',
        `${box} lies outside the frames of ${width} × ${height}; its first two numbers are the pixels from the left and from the top`,
      );
    }
    const warning = cornersWarning(box, { width, height });
    if (warning) warnings.push(warning);
    for (let row = y; row < Math.min(height, y + down); row++)
      ignored.fill(255, row * width + x, row * width + Math.min(width, x + across));
  }
  const read = width > frames.width ? resize(ignored, { width, height, channels: 1 }, frames) : ignored;
  const watched = countWatched(read);
  if (watched === 0)
    throw new InputError('the whole frame is ignored; make the ignored boxes smaller, or the region larger');
  if (watched < LEAST_WATCHED)
    warnings.push(
      `only ${watched} pixels are watched, too few to hold an object; make the ignored boxes smaller, or the region larger`,
    );
  return read.map((share) => (share ? 255 : 0));
}

async function emptyScene(input: ImageInput, frames: Frames): Promise<Uint8Array> {
  if (frames.isLive && frames.original?.levels)
    throw new OptionError(
      'background',
      'cannot be matched to the levels of a 16-bit stream; save that to a file first',
    );
  const size = fullSizeOf(frames);
  const { data, step, count, unit } = coloursOf(await openFullSize(input, 'the background', size));
  // Sixteen bits are on the frames' own scale.
  const { black, white } = (data instanceof Uint16Array && frames.original?.levels) || { black: 0, white: 255 / unit };
  const channels = Math.max(count, frames.channels) as 1 | 3;
  const clamped = new Uint8ClampedArray(size.width * size.height * channels);
  for (let from = 0, at = 0; at < clamped.length; from += step) {
    for (let c = 0; c < channels; c++) clamped[at++] = (255 * (data[from + (c % count)] - black)) / (white - black);
  }
  const bytes = new Uint8Array(clamped.buffer);
  const pixels = channels > frames.channels ? toGrey(bytes) : bytes;
  return size.width > frames.width ? resize(pixels, { ...size, channels: frames.channels }, frames) : pixels;
}

export async function openView(options: ViewOptions, frames: Frames): Promise<KnownView> {
  const { background, settle = background === undefined ? 'auto' : 'never' } = options;
  const warnings: string[] = [];
  const ignored = await ignoredPixels(options, frames, warnings);
  const empty = background === undefined ? undefined : await emptyScene(background, frames);
  return { ignored, empty, settle: settle === Infinity ? 'never' : settle, warnings };
}
