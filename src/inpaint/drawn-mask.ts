// Masks as people make them: white on black, black on white, paint on a clear layer, or the picture itself with its damage
// erased or painted over.
import { InputError } from '../core/errors.js';
import { alphaAt, brightnessAt, coloursOf, distanceBetween, WHITE, type Colours, type Image } from './image.js';
import { shareOf } from './morphology.js';

export interface DrawnMask {
  /** 1 at each marked pixel, else 0. */
  marks: Uint8Array;
  /** Whether it is the picture itself, with the marks erased to transparency. */
  erased: boolean;
  warnings: string[];
}

// A copy is within so many levels of the picture, as after JPEG, and paint on it is further off than twice that.
const COPY_LEVELS = 20;
// A photograph has more than this share of its pixels well away from both its darkest and its brightest.
const MID_TONE_SHARE = 0.3;
// A mask that marks more than this may be the wrong way round.
const INVERTED_SHARE = 0.75;

function maskWhere({ width, height }: Image, isMarked: (pixel: number) => boolean): Uint8Array {
  const marks = new Uint8Array(width * height);
  for (let pixel = 0; pixel < marks.length; pixel++) marks[pixel] = Number(isMarked(pixel));
  return marks;
}

function largestDifference(a: Colours, b: Colours, pixel: number): number {
  let most = 0;
  for (let c = 0; c < 3; c++) {
    const [own, other] = [a.data[pixel * a.step + (c % a.count)], b.data[pixel * b.step + (c % b.count)]];
    most = Math.max(most, Math.abs(own * a.unit - other * b.unit));
  }
  return most;
}

/** What is marked, whatever the marks are for. */
function readMarks(mask: Image, picture: Image, name: string): DrawnMask {
  const [own, other] = [coloursOf(mask), coloursOf(picture)];
  const opaque = maskWhere(mask, (pixel) => alphaAt(mask, pixel) >= 0.5);
  const shareOfOpaque = (test: (pixel: number) => boolean): number =>
    shareOf(maskWhere(mask, (pixel) => opaque[pixel] === 1 && test(pixel))) / opaqueShare;
  const opaqueShare = shareOf(opaque);
  let [darkest, brightest] = [WHITE, 0];
  for (let pixel = 0; pixel < opaque.length; pixel++) {
    if (alphaAt(mask, pixel) === 0) continue;
    darkest = Math.min(darkest, brightnessAt(own, pixel));
    brightest = Math.max(brightest, brightnessAt(own, pixel));
  }
  const isMidTone = (pixel: number): boolean =>
    Math.min(brightnessAt(own, pixel) - darkest, brightest - brightnessAt(own, pixel)) > (brightest - darkest) / 16;
  const photographic = shareOfOpaque(isMidTone) > MID_TONE_SHARE;
  const isCopy =
    opaqueShare > 0.5 && shareOfOpaque((pixel) => largestDifference(own, other, pixel) <= COPY_LEVELS) > 0.6;
  const read = (marks: Uint8Array, erased = false, ...warnings: string[]): DrawnMask => ({ marks, erased, warnings });

  // A soft eraser leaves some of the damage, and some of the transparency, in the pixels at its edge.
  if (isCopy && opaqueShare < 1 && darkest < brightest)
    return read(
      maskWhere(mask, (pixel) => alphaAt(mask, pixel) < 1),
      true,
    );
  if (isCopy && photographic) {
    const painted = maskWhere(mask, (pixel) => largestDifference(own, other, pixel) > 2 * COPY_LEVELS);
    if (painted.includes(1)) return read(painted);
    throw new InputError(`${name} is the picture itself, with nothing marked; paint the places white on black`);
  }
  if (opaqueShare < 1 && (brightest === 0 || darkest > 0)) {
    // Paint on a clear layer counts whatever its colour, unless it is a sheet of black with holes.
    if (brightest === 0 && opaqueShare > INVERTED_SHARE) return read(opaque.map((bit) => 1 - bit));
    return read(maskWhere(mask, (pixel) => alphaAt(mask, pixel) > 0));
  }
  // Half of the brightest, so that masks of 0 and 1 serve too.
  const bright = maskWhere(mask, (pixel) => alphaAt(mask, pixel) > 0 && brightnessAt(own, pixel) > brightest / 2);
  if (!photographic) return read(bright);
  return read(bright, false, `${name} looks like a picture, not a mask; its brighter half was taken as marked`);
}

/**
 * Most pixels may truly be lost: they are then blank or random in the picture, or scattered all over it. In a mask that is the
 * wrong way round, the marked pixels show a picture, and the others either differ from it or lie in a few solid strokes.
 */
function isInverted(marks: Uint8Array, picture: Colours): boolean {
  const { width } = picture;
  const share = shareOf(marks);
  if (share <= INVERTED_SHARE) return false;
  let [pairs, near, far, edges, across] = [0, 0, 0, 0, 0];
  const elsewhere = Math.floor(marks.length * 0.381);
  for (let pixel = 0; pixel < marks.length - width; pixel++) {
    const [next, remote] = [pixel + (pixel & 1 ? 1 : width), (pixel + elsewhere) % marks.length];
    if (marks[pixel] !== marks[next]) [edges, across] = [edges + 1, across + distanceBetween(picture, pixel, next)];
    else if (marks[pixel] && marks[remote]) {
      pairs++;
      near += distanceBetween(picture, pixel, next);
      far += distanceBetween(picture, pixel, remote);
    }
  }
  const solid = edges < (1 - share) * marks.length;
  return near < 0.8 * far && (solid || across / edges > (1.5 * near) / pairs);
}

/** The damage that a mask means. */
export function readDamage(mask: Image, picture: Image, name: string): DrawnMask {
  const drawn = readMarks(mask, picture, name);
  const { marks, warnings } = drawn;
  if (!marks.includes(0)) throw new InputError(`${name} marks every pixel as damaged; make the sound pixels black`);
  if (!marks.includes(1))
    warnings.push(`${name} marks nothing, so nothing was repaired; paint the damage white on black`);
  if (!isInverted(marks, coloursOf(picture))) return drawn;
  warnings.push(
    `${name} covers ${Math.floor(100 * shareOf(marks))}% of the picture, so it was read the other way round, with the rest ` +
      'as the damage; to replace that much, first paint it one flat colour in the picture',
  );
  return { ...drawn, marks: marks.map((bit) => 1 - bit) };
}

/** Where to search. */
export function readRegion(mask: Image, picture: Image, name: string): DrawnMask {
  const drawn = readMarks(mask, picture, name);
  if (!drawn.marks.includes(1))
    throw new InputError(`${name} marks no place to search; paint the region white on black`);
  return drawn;
}
