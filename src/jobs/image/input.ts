// Every consumer's compiler reads this file's types, so it keeps clear of those of sharp and Node.
import type { Image } from '../../inpaint/image.js';
import type { Rule } from '../options.js';

/** A canvas's `ImageData`: red, green, blue and alpha. */
export interface CanvasPixels {
  data: Uint8ClampedArray;
  width: number;
  height: number;
  channels?: undefined;
}

/** The path of a PNG, JPEG, WebP or TIFF file, or its pixels. */
export type ImageInput = string | (Omit<Image, 'data'> & { data: Image['data'] | Uint8ClampedArray }) | CanvasPixels;

export const IMAGE: Rule = {
  expected: "an image's path (in Node), a canvas's getImageData(), or { data, width, height, channels }",
  accepts: (value) => (typeof value === 'string' ? value !== '' : ArrayBuffer.isView((value as Image | null)?.data)),
};

export function nameOf(input: ImageInput, role: string): string {
  return typeof input === 'string' ? input : role;
}
