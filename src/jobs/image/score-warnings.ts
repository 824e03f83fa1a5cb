// Warnings that a PSNR or an SSIM does not measure what its user is likely to think.
import { percent } from '../../core/figures.js';
import { alphaAt, brightnessAt, coloursOf, WHITE, type Image } from '../../inpaint/image.js';

export interface NamedImage {
  name: string;
  image: Image;
}

// A damaged photograph has 95% of its pixels within so many levels of its clean copy. Two unrelated ones have about 20%.
const NEAR_LEVELS = 20;
const MOST_FAR_SHARE = 0.3;

function colourWarnings(a: NamedImage, b: NamedImage): string[] {
  const [first, second] = [a, b].map(({ image }) => coloursOf(image).count);
  if (first === second) return [];
  const [grey, coloured] = first === 1 ? [a, b] : [b, a];
  return [
    `${grey.name} is grey and ${coloured.name} is in colour, so the scores count the colour as error; to compare brightness alone, make both grey`,
  ];
}

function alphaWarnings(a: NamedImage, b: NamedImage): string[] {
  for (let pixel = 0; pixel < a.image.width * a.image.height; pixel++) {
    if (Math.abs(alphaAt(a.image, pixel) - alphaAt(b.image, pixel)) > 1 / WHITE)
      return [
        `${a.name} and ${b.name} differ in transparency, which the scores leave out; to count it, first put both on one background`,
      ];
  }
  return [];
}

export function comparisonWarnings(a: NamedImage, b: NamedImage): string[] {
  return [...colourWarnings(a, b), ...alphaWarnings(a, b)];
}

/** Outside the damage, which is where `mask` is 0, a picture should match its reference. */
export function referenceWarnings(damaged: NamedImage, reference: NamedImage, mask: Uint8Array): string[] {
  const [seen, clean] = [coloursOf(damaged.image), coloursOf(reference.image)];
  const [own, other] = [damaged.image.data, reference.image.data];
  if (mask.some(Boolean) && own.length === other.length && own.every((value, at) => value === other[at])) {
    return [
      `${reference.name} has the same pixels as ${damaged.name}, so the scores count every repair as harm; give an undamaged copy`,
    ];
  }
  let [sound, far] = [0, 0];
  for (let pixel = 0; pixel < mask.length; pixel++) {
    if (mask[pixel]) continue;
    sound++;
    if (Math.abs(brightnessAt(seen, pixel) - brightnessAt(clean, pixel)) > NEAR_LEVELS) far++;
  }
  if (far <= MOST_FAR_SHARE * sound) return [];
  return [
    `${reference.name} differs plainly from ${damaged.name} in ${percent(far / sound)} of the pixels that were left alone, ` +
      'so the scores say little about the repair; check that it is a clean copy of the same picture',
  ];
}
