import type { Box, Colours, Size } from '../core/colours.js';
import { InputError } from '../core/errors.js';

/** Rows from the top, channels interleaved: grey, grey and alpha, RGB, or RGB and alpha. Floats run from 0 to 1. */
export interface Image {
  data: Uint8Array | Uint16Array | Float32Array;
  width: number;
  height: number;
  channels: 1 | 2 | 3 | 4;
}

export type { Box, Colours, Size };

export const WHITE = 255;
const MAX_PIXELS = 64_000_000;

export function checkImageSize({ width, height }: Size, name: string): void {
  if (width * height > MAX_PIXELS) {
    throw new InputError(
      `${name} has ${width} × ${height} pixels, and the limit is 64 million; scale it down or cut it up`,
    );
  }
}

export function fullScale({ data }: Pick<Image, 'data'>): number {
  return data instanceof Float32Array ? 1 : 256 ** data.BYTES_PER_ELEMENT - 1;
}

export function copyOf(image: Image): Image {
  // A Buffer's own slice would share its memory.
  return { ...image, data: image.data instanceof Uint8Array ? new Uint8Array(image.data) : image.data.slice() };
}

/** Stores a grey level in one of the image's values, within its range and to its precision. */
export function levelWriter({ data }: Pick<Image, 'data'>): (at: number, level: number) => void {
  const [scale, rounding] = [fullScale({ data }) / WHITE, data instanceof Float32Array ? 0 : 0.5];
  return (at, level) => void (data[at] = Math.min(WHITE, Math.max(0, level)) * scale + rounding);
}

/** The channels that are not alpha. */
export function colourChannels({ channels }: Image): 1 | 3 {
  return channels > 2 ? 3 : 1;
}

/** From 0 for a clear pixel to 1 for an opaque one. */
export function alphaAt(image: Image, pixel: number): number {
  const { data, channels } = image;
  return channels % 2 === 0 ? data[(pixel + 1) * channels - 1] / fullScale(image) : 1;
}

export function coloursOf(image: Image): Colours {
  const { data, width, height, channels } = image;
  let count: 1 | 3 = 1;
  for (let at = 0; channels > 2 && count === 1 && at < data.length; at += channels) {
    if (data[at] !== data[at + 1] || data[at] !== data[at + 2]) count = 3;
  }
  return { width, height, count, data, step: channels, unit: WHITE / fullScale(image) };
}

/** The largest difference of two pixels in any channel. */
export function distanceBetween({ data, step, unit, count }: Colours, a: number, b: number): number {
  const from = a * step;
  const to = b * step;
  const first = Math.abs(data[from] - data[to]);
  if (count === 1) return first * unit;
  return Math.max(first, Math.abs(data[from + 1] - data[to + 1]), Math.abs(data[from + 2] - data[to + 2])) * unit;
}

/** The mean of a pixel's channels. */
export function brightnessAt({ data, step, unit, count }: Colours, pixel: number): number {
  const at = pixel * step;
  return count === 1 ? data[at] * unit : ((data[at] + data[at + 1] + data[at + 2]) * unit) / 3;
}

/** Writes the pixel's neighbours, of which there are 8 away from the border, and returns their number. */
export function neighboursOf({ width, height }: Size, pixel: number, out: Int32Array): number {
  const x = pixel % width;
  let count = 0;
  for (let row = pixel < width ? pixel : pixel - width; row <= pixel + width && row < width * height; row += width) {
    if (x > 0) out[count++] = row - 1;
    if (row !== pixel) out[count++] = row;
    if (x < width - 1) out[count++] = row + 1;
  }
  return count;
}

/** The image, made at least `side` pixels each way, with its last row and column repeated. */
export function padded(image: Image, side: number): Image {
  return resized(image, Math.max(side, image.width), Math.max(side, image.height));
}

/** The top left part of the image, or the image with its last row and column repeated. */
export function resized(image: Image, width: number, height: number): Image {
  const { data, channels } = image;
  if (width === image.width && height === image.height) return image;
  const out = new (data.constructor as new (length: number) => Image['data'])(width * height * channels);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const from =
      Math.min(Math.floor(pixel / width), image.height - 1) * image.width + Math.min(pixel % width, image.width - 1);
    for (let c = 0; c < channels; c++) out[pixel * channels + c] = data[from * channels + c];
  }
  return { data: out, width, height, channels };
}
