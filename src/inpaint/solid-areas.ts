// Where a colour that damage has is the picture's own: a burnt-out sky, a black shadow, or a line that frames the picture.
import { neighboursOf, type Size } from './image.js';

// A scratch is narrower than a window of this radius, so it covers less of it than a solid area does.
export const STROKE_RADIUS = 5;
const SOLID_SHARE = 0.92;
const FRINGE_PER_RADIUS = 1.5;
// A frame is a row or column near the border in which the colour far outnumbers the pixels that have no label.
const FRAME_DEPTH = 4;
const FRAME_RATIO = 2;
// A label that no pixel has, for the rows beyond the border.
const NO_ROW = 255;

/** Marks the pixels of a label that fill nearly all of the window around them. */
function markSolid(
  { width, height }: Size,
  labels: Uint8Array,
  label: number,
  radius: number,
  solid: Uint8Array,
): void {
  // One sum holds both counts: of this label in its low byte, and of the unlabelled above.
  const flags = new Int32Array(256).fill(256, 0, 1).fill(1, label, label + 1);
  const columns = new Int32Array(width);
  const blank = new Uint8Array(width).fill(NO_ROW);
  const rowAt = (y: number): Uint8Array => (y >= 0 && y < height ? labels.subarray(y * width, (y + 1) * width) : blank);
  const mostUnlabelled = (1 - SOLID_SHARE) * (2 * radius + 1) ** 2;
  for (let y = -radius; y < height; y++) {
    const [entering, leaving] = [rowAt(y + radius), rowAt(y - radius - 1)];
    for (let x = 0; x < width; x++) columns[x] += flags[entering[x]] - flags[leaving[x]];
    for (let x = 0; y >= 0 && x < width; x++) {
      // Nearly everywhere, one column has too many pixels of no label.
      if (columns[x] >> 8 > mostUnlabelled || labels[y * width + x] !== label) continue;
      let total = 0;
      for (let at = Math.max(0, x - radius); at <= x + radius && at < width; at++) total += columns[at];
      const own = total & 255;
      if (own > (radius + 1) ** 2 && own >= SOLID_SHARE * (own + (total >> 8))) solid[y * width + x] = 1;
    }
  }
}

/** The rows and columns nearest to the border, each as its first pixel, its step and its length. */
function borderLines({ width, height }: Size): [number, number, number][] {
  const depths = (size: number): number[] =>
    [...Array(Math.min(FRAME_DEPTH, size)).keys()].flatMap((depth) => [depth, size - 1 - depth]);
  return [
    ...depths(height).map((y): [number, number, number] => [y * width, 1, width]),
    ...depths(width).map((x): [number, number, number] => [x, width, height]),
  ];
}

/**
 * `labels` has a number for each candidate colour, and 0 elsewhere. The result is above 0 at the pixels of one label that fill a
 * window of this radius, or lie in a frame. Other labels hide what is under them, so they count neither way.
 */
export function solidOrFramePixels(size: Size, labels: Uint8Array, label: number, radius: number): Uint8Array {
  const solid = new Uint8Array(labels.length);
  markSolid(size, labels, label, radius, solid);

  // Only an area's middle fills a window, so it is grown outwards, a ring at a time.
  const around = new Int32Array(8);
  for (let ring = 1; ring <= FRINGE_PER_RADIUS * radius && solid.includes(ring); ring++) {
    for (let pixel = solid.indexOf(ring); pixel >= 0; pixel = solid.indexOf(ring, pixel + 1)) {
      for (let i = neighboursOf(size, pixel, around); i-- > 0;) {
        if (labels[around[i]] === label && solid[around[i]] === 0) solid[around[i]] = ring + 1;
      }
    }
  }

  for (const [first, step, length] of borderLines(size)) {
    const line = Array.from({ length }, (_, i) => first + i * step);
    const own = line.filter((pixel) => labels[pixel] === label);
    if (own.length > length / 3 && own.length > FRAME_RATIO * line.filter((pixel) => labels[pixel] === 0).length)
      for (const pixel of own) solid[pixel] = 1;
  }
  return solid;
}
