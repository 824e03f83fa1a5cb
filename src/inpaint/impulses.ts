// Damage that gives single pixels any value. Its rate is measured where the picture is flat, because there no detail of a
// photograph can be taken for it.
import { distanceBetween, neighboursOf, type Colours } from './image.js';
import type { Inks } from './ink.js';

// A neighbourhood is flat if this many of its pixels are within FLAT_STEP levels of one of them.
const FLAT_NEIGHBOURS = 5;
const FLAT_STEP = 10;
const FLATTEST_NEIGHBOURS = 7;
const CONFIRMING_SHARE = 0.6;
// A pixel counts as hit if it is more than GROSS_STEP from its flat surroundings, and no neighbour is within ALONE_STEP of it.
const GROSS_STEP = 48;
const ALONE_STEP = 16;
// The share of random greys, and of random colours, that pass that test.
const SEEN_SHARE = { 1: 0.55, 3: 0.9 };
// The glints of a sharp photograph give a lower rate than this.
const LEAST_RATE = 0.003;
const LEAST_SEEN = 4;
const MOST_EXAMINED = 1 << 19;
// A pixel starts as damaged unless this many neighbours are within LIKE_STEP levels of it.
const LIKE_NEIGHBOURS = 2;
const LIKE_STEP = 32;

/** Whether at least `wanted` of the first `count` pixels `around` are within so many levels of this one. */
function hasNear(
  colours: Colours,
  pixel: number,
  around: Int32Array,
  count: number,
  step: number,
  wanted: number,
): boolean {
  for (let i = 0; wanted > 0 && wanted <= count - i; i++)
    if (around[i] === pixel || distanceBetween(colours, pixel, around[i]) <= step) wanted--;
  return wanted <= 0;
}

/** A neighbour that the others are like, if the pixel's surroundings are flat and no ink; else −1. */
function typicalNeighbour(
  colours: Colours,
  known: Uint8Array,
  around: Int32Array,
  count: number,
  flatNeighbours: number,
): number {
  for (let i = 0; i <= count - flatNeighbours; i++)
    if (hasNear(colours, around[i], around, count, FLAT_STEP, flatNeighbours)) return known[around[i]] ? -1 : around[i];
  return -1;
}

/** The share of pixels that are hit, apart from the inks'. It is 0 if too few are to tell, unless a smeared ink has left some. */
function impulseRate(colours: Colours, { inks, labels: known }: Inks, flatNeighbours = FLAT_NEIGHBOURS): number {
  const leastRate = inks.some(({ smeared }) => smeared) ? 0 : LEAST_RATE;
  const around = new Int32Array(8);
  const { width, height } = colours;
  const rowStep = Math.ceil(known.length / MOST_EXAMINED);
  let gross = 0;
  for (let y = 0; y < height; y += rowStep) {
    for (let pixel = y * width; pixel < (y + 1) * width; pixel++) {
      if (known[pixel] || (pixel > y * width && distanceBetween(colours, pixel, pixel - 1) <= ALONE_STEP)) continue;
      const count = neighboursOf(colours, pixel, around);
      if (hasNear(colours, pixel, around, count, ALONE_STEP, 1)) continue;
      const typical = typicalNeighbour(colours, known, around, count, flatNeighbours);
      if (typical >= 0 && distanceBetween(colours, pixel, typical) > GROSS_STEP) gross++;
    }
  }
  if (gross < LEAST_SEEN) return 0;

  // Flat places are slower to count, and in most pictures a few of them show that the rate is too low.
  let [flat, rate] = [0, Infinity];
  for (let y = 0; y < height && rate >= leastRate; y += rowStep) {
    for (let pixel = y * width; pixel < (y + 1) * width; pixel++) {
      if (
        !known[pixel] &&
        typicalNeighbour(colours, known, around, neighboursOf(colours, pixel, around), flatNeighbours) >= 0
      )
        flat++;
    }
    rate = gross / flat / SEEN_SHARE[colours.count];
  }
  return rate >= leastRate ? Math.min(rate, 0.6) : 0;
}

/** The same, but 0 unless the flattest places are hit too. Random values fall anywhere, and glints keep to busy places. */
export function confirmedImpulseRate(colours: Colours, inks: Inks): number {
  const rate = impulseRate(colours, inks);
  return rate > 0 && impulseRate(colours, inks, FLATTEST_NEIGHBOURS) > CONFIRMING_SHARE * rate ? rate : 0;
}

/** Marks the pixels that are unlike nearly all their neighbours. */
export function markLonePixels(colours: Colours, missing: Uint8Array, step = LIKE_STEP): void {
  const around = new Int32Array(8);
  for (let pixel = 0; pixel < missing.length; pixel++) {
    const count = neighboursOf(colours, pixel, around);
    if (!hasNear(colours, pixel, around, count, step, Math.min(LIKE_NEIGHBOURS, count / 4))) missing[pixel] = 1;
  }
}
