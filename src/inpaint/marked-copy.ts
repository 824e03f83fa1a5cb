// A mask that is a copy of the picture, with the damage erased or painted over.
import { InputError } from '../core/errors.js';
import { marginOf } from './cut-out.js';
import { alphaAt, coloursOf, distanceBetween, neighboursOf, type Colours, type Image } from './image.js';
import { maskWhere } from './morphology.js';

// Most of a copy is within this many levels of the picture, as after JPEG, and paint on it is further off than twice that.
const COPY_LEVELS = 20;
const COPY_SHARE = 0.6;
// Paint is followed this far over damage of its own colour. Further on, it may have run into a burnt-out sky.
const HIDDEN_REACH = 16;

function largestDifference(a: Colours, b: Colours, pixel: number): number {
  let most = 0;
  for (let c = 0; c < 3; c++) {
    const [own, other] = [a.data[pixel * a.step + (c % a.count)], b.data[pixel * b.step + (c % b.count)]];
    most = Math.max(most, Math.abs(own * a.unit - other * b.unit));
  }
  return most;
}

/** A black mask is near to a dark picture too, but has neither its mid-tones nor its detail. */
export function isCopy(mask: Image, picture: Image, opaque: Uint8Array, hasMidTones: boolean): boolean {
  const [own, other] = [coloursOf(mask), coloursOf(picture)];
  const isNear = (pixel: number): boolean => largestDifference(own, other, pixel) <= COPY_LEVELS;
  let [all, near, steps, sharedSteps] = [0, 0, 0, 0];
  for (let pixel = opaque.indexOf(1); pixel >= 0; pixel = opaque.indexOf(1, pixel + 1)) {
    all++;
    const matches = isNear(pixel);
    if (matches) near++;
    if (hasMidTones || !opaque[pixel + 1] || distanceBetween(other, pixel, pixel + 1) === 0) continue;
    steps++;
    if (matches && distanceBetween(own, pixel, pixel + 1) > 0 && isNear(pixel + 1)) sharedSteps++;
  }
  return near > COPY_SHARE * all && (hasMidTones || sharedSteps > COPY_SHARE * steps);
}

function paintOn(mask: Image, picture: Image): Uint8Array {
  const [own, other] = [coloursOf(mask), coloursOf(picture)];
  const paint = new Uint8Array(mask.width * mask.height);
  let front: number[] = [];
  for (let pixel = 0; pixel < paint.length; pixel++) {
    if (alphaAt(mask, pixel) < 1 || largestDifference(own, other, pixel) <= 2 * COPY_LEVELS) continue;
    paint[pixel] = 1;
    front.push(pixel);
  }
  const around = new Int32Array(8);
  for (let step = 0; step < HIDDEN_REACH; step++) {
    const next: number[] = [];
    for (const pixel of front) {
      for (let i = neighboursOf(mask, pixel, around); i-- > 0;) {
        if (paint[around[i]] || distanceBetween(own, pixel, around[i]) > 0) continue;
        paint[around[i]] = 1;
        next.push(around[i]);
      }
    }
    front = next;
  }
  return paint;
}

export function readCopy(
  mask: Image,
  picture: Image,
  name: string,
): { marks: Uint8Array; erased: boolean; warnings: string[] } {
  const margin = marginOf(picture);
  // A soft eraser leaves some of the damage, and some of the transparency, in the pixels at its edge.
  const erased = maskWhere(mask, (pixel) => alphaAt(mask, pixel) < 1 && !margin[pixel]);
  const marks = paintOn(mask, picture).map((bit, pixel) => (margin[pixel] ? 0 : bit | erased[pixel]));
  if (!marks.includes(1))
    throw new InputError(`${name} is the picture itself, with nothing marked; paint the places white on black`);
  const warnings = margin.includes(1)
    ? [
        `the clear margin of ${name}, and all that is clear and joins it, was left as it is; to fill that, paint it white on black`,
      ]
    : [];
  return { marks, erased: erased.includes(1), warnings };
}
