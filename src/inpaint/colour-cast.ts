// The detector judges a mark's brightness better than its colour, so a subtracted mark leaves a colour cast. Colour varies slowly in a
// picture, and is taken from around the mark.
import { brightnessAt, coloursOf, levelWriter, type Image } from './image.js';
import { whereSet } from './morphology.js';
import { fillSmoothly } from './planes.js';

/** Moves each pixel's colour, in place, towards that of the pixels around it that have no share. Shares go up to 255. */
export function removeColourCast(image: Image, shares: Uint8Array): void {
  const colours = coloursOf(image);
  const { data, step, unit, count } = colours;
  if (count === 1) return;
  const missing = whereSet(shares);
  if (!missing.includes(1) || !missing.includes(0)) return;
  const put = levelWriter(image);
  const chroma = new Float32Array(shares.length);
  const greys = new Float32Array(shares.length);
  for (let pixel = 0; pixel < greys.length; pixel++) greys[pixel] = brightnessAt(colours, pixel);
  for (let c = 0; c < count; c++) {
    for (let pixel = 0; pixel < chroma.length; pixel++) chroma[pixel] = data[pixel * step + c] * unit - greys[pixel];
    fillSmoothly(chroma, missing, image.width);
    for (let pixel = 0; pixel < chroma.length; pixel++) {
      if (!missing[pixel]) continue;
      const level = data[pixel * step + c] * unit;
      put(pixel * step + c, level + (shares[pixel] / 255) * (greys[pixel] + chroma[pixel] - level));
    }
  }
}
