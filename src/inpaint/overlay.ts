import { coloursOf, type Image } from './image.js';

// Few photographs hold magenta, and it shows on black, on white and on skin.
const TINT = [255, 0, 255];
const STRENGTH = 0.7;

/** The image in 8-bit colour, tinted where the mask is set. */
export function overlayOf(image: Image, mask: Uint8Array): Image {
  const { data, step, unit, count, width, height } = coloursOf(image);
  const out = new Uint8Array(3 * mask.length);
  for (let pixel = 0; pixel < mask.length; pixel++) {
    for (let c = 0; c < 3; c++) {
      const level = data[pixel * step + (c % count)] * unit;
      out[3 * pixel + c] = Math.round(mask[pixel] ? level + STRENGTH * (TINT[c] - level) : level);
    }
  }
  return { data: out, width, height, channels: 3 };
}
