// Masks as people make them: white on black, black on white, paint on a clear layer, or the picture itself with its damage
// erased or painted over.
import { InputError } from '../core/errors.js';
import { alphaAt, coloursOf, distanceBetween, WHITE, type Colours, type Image } from './image.js';
import { isCopy, readCopy } from './marked-copy.js';
import { maskWhere, shareOf } from './morphology.js';

interface DrawnMask {
  /** 1 at each marked pixel, else 0. */
  marks: Uint8Array;
  /** Whether it is the picture itself, with the marks erased to transparency. */
  erased: boolean;
  warnings: string[];
}

// A photograph has more than this share of its pixels well away from both its darkest and its brightest.
const MID_TONE_SHARE = 0.3;
// A mask has fewer than this share, at the soft edges of its marks.
const MASK_MID_TONE_SHARE = 0.05;
// A mask that marks more than this may be the wrong way round.
const INVERTED_SHARE = 0.75;

const drawnMask = (marks: Uint8Array, ...warnings: string[]): DrawnMask => ({ marks, erased: false, warnings });

/** The brightest of a pixel's colours, so that red paint counts as much as white. */
function strengthAt({ data, step, count, unit }: Colours, pixel: number): number {
  const at = pixel * step;
  return unit * (count === 1 ? data[at] : Math.max(data[at], data[at + 1], data[at + 2]));
}

/** The range of an image's strengths where it is not clear, and 1 at each opaque pixel that is well inside that range. */
function tonesOf(image: Image): { darkest: number; brightest: number; midTones: Uint8Array } {
  const colours = coloursOf(image);
  let [darkest, brightest] = [WHITE, 0];
  for (let pixel = 0; pixel < image.width * image.height; pixel++) {
    if (alphaAt(image, pixel) === 0) continue;
    darkest = Math.min(darkest, strengthAt(colours, pixel));
    brightest = Math.max(brightest, strengthAt(colours, pixel));
  }
  const midTones = maskWhere(image, (pixel) => {
    const level = strengthAt(colours, pixel);
    return alphaAt(image, pixel) >= 0.5 && Math.min(level - darkest, brightest - level) > (brightest - darkest) / 16;
  });
  return { darkest, brightest, midTones };
}

/** Whether it is drawn in two tones, or as paint on a clear layer. */
function looksLikeMask(image: Image): boolean {
  const { darkest, brightest, midTones } = tonesOf(image);
  const isDrawn = darkest < brightest || image.channels % 2 === 0;
  return isDrawn && shareOf(midTones) < MASK_MID_TONE_SHARE;
}

/** What is marked, whatever the marks are for. `sheet` is true if they are the holes in a black sheet. */
function readMarks(mask: Image, picture: Image, name: string): DrawnMask & { sheet?: boolean; photographic?: boolean } {
  const own = coloursOf(mask);
  const shown = maskWhere(mask, (pixel) => alphaAt(mask, pixel) > 0);
  const opaque = maskWhere(mask, (pixel) => alphaAt(mask, pixel) >= 0.5);
  const opaqueShare = shareOf(opaque);
  const { darkest, brightest, midTones } = tonesOf(mask);
  const photographic = shareOf(midTones) > MID_TONE_SHARE * opaqueShare;
  // Half of the brightest, so that masks of 0 and 1 serve too.
  const bright = maskWhere(mask, (pixel) => shown[pixel] === 1 && strengthAt(own, pixel) > brightest / 2);

  // White on black is a mask, even of a picture that looks the same.
  const plain = darkest === 0 && !midTones.includes(1) && shareOf(bright) < opaqueShare / 2;
  if (!plain && isCopy(mask, picture, opaque, photographic)) return readCopy(mask, picture, name);
  if (opaqueShare < 1 && (brightest === 0 || darkest > 0)) {
    // Paint on a clear layer counts whatever its colour, unless it is a sheet of black with holes.
    const sheet = brightest === 0 && opaqueShare > INVERTED_SHARE;
    return { ...drawnMask(sheet ? opaque.map((bit) => 1 - bit) : shown), sheet };
  }
  if (photographic) {
    const remedy = looksLikeMask(picture)
      ? 'the image looks like a mask, so the two may be swapped'
      : 'give a file that is white where marked and black elsewhere';
    const warning = `${name} looks like a picture, not a mask, and was split into its light and dark parts; ${remedy}`;
    return { ...drawnMask(bright, warning), photographic };
  }
  if (opaqueShare > 0.5) return drawnMask(bright);
  return drawnMask(
    bright,
    `${name} has light and black paint, and the black was taken as unmarked; if both mark, use one colour`,
  );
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
  // Neighbours in a real picture are more alike than two pixels this far apart.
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
  // A photograph has had its warning, and this remedy would mislead.
  if (!drawn.photographic)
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
  if (drawn.sheet)
    drawn.warnings.push(
      `${name} is mostly black paint, so its clear parts were searched; for the reverse, paint in white`,
    );
  return drawn;
}
