// Finds fixed-valued damage: salt and pepper, and lines or text from a paint program. Each exact colour of it is called an ink.
// A pixel is sharp if it differs much from every neighbour of another colour, and an ink has far more such pixels than similar colours.
import { distanceBetween, neighboursOf, WHITE, type Colours } from './image.js';
import { solidOrFramePixels, STROKE_RADIUS } from './solid-areas.js';

export interface Ink {
  /** The odds that a pixel is hit by it, and whether its pixels mostly come in strokes. */
  odds: number;
  strokes: boolean;
  /** Whether it is black or white, where brighter or darker things end up too. */
  clipped: boolean;
  /** Whether many of its pixels have been moved to colours nearby, as by JPEG. */
  smeared: boolean;
  /** Whether its edges are blended, so that it is only the core of the damage. */
  blended: boolean;
}

export interface Inks {
  inks: Ink[];
  /** Per pixel, its ink's number from 1, or 0. */
  labels: Uint8Array;
  /** 1 where a candidate colour turned out to be the picture's own. */
  sound: Uint8Array;
}

const SHARP_STEP = 32;
const LEAST_SHARP = 5;
const MOST_INKS = 12;
// Colours within this many levels are similar. An ink has at least SPIKE_SHARE as many sharp pixels as all that are similar to it.
const NEAR_COLOUR = 6;
const SPIKE_SHARE = 0.4;
const SMEARED_SHARE = 0.15;
// Highlights have one colour too, but are reached gradually: few of their pixels are sharp.
const SHARP_SHARE = 0.25;
// A lens blurs every edge into a ramp, where the next pixel is nearer in colour than the one beyond. An ink's edges seldom have one.
const RAMP = 0.8;
const RAMP_SHARE = 0.5;
const BLENDED_SHARE = 0.35;
// Minus the logarithm of the chance below which a window full of specks is taken for a solid area.
const SURPRISE = 18;
// A larger picture is sampled by rows, down to this many pixels.
const MOST_EXAMINED = 1 << 21;

// A palette has no more colours than this. A grey photograph has more levels than this.
const FEW_COLOURS = { 3: 256, 1: 64 };
const FLAT_SHARE = 0.5;

/** A number that is the same for equal colours. */
function keyOf({ data, step, count, unit }: Colours, pixel: number): number {
  let key = 0;
  for (let c = 0; c < count; c++) key = key * 65536 + Math.round(data[pixel * step + c] * unit * 257);
  return key;
}

/** 1 if every neighbour of another colour is far from the pixel, −1 if one is near, and 0 if there are none. */
function sharpness(colours: Colours, pixel: number, around: Int32Array): number {
  let others = 0;
  for (let i = neighboursOf(colours, pixel, around); i-- > 0;) {
    const distance = distanceBetween(colours, pixel, around[i]);
    if (distance === 0) continue;
    if (distance < SHARP_STEP) return -1;
    others = 1;
  }
  return others;
}

/** Adds the pixel's steps out of its ink, and those of them that are ramps, to the tally. */
function tallyRamps(
  colours: Colours,
  labels: Uint8Array,
  pixel: number,
  tally: Record<'steps' | 'ramps', number>,
): void {
  const { width } = colours;
  for (const step of [-1, 1, -width, width]) {
    const [next, beyond] = [pixel + step, pixel + 2 * step];
    if (labels[next] !== 0 || labels[beyond] !== 0 || Math.abs((beyond % width) - (pixel % width)) > 2) continue;
    const far = distanceBetween(colours, pixel, beyond);
    if (far < SHARP_STEP) continue;
    tally.steps++;
    if (distanceBetween(colours, pixel, next) < RAMP * far) tally.ramps++;
  }
}

/** A pixel of each colour that may be an ink, with the numbers of sharp pixels of that colour and near it. */
function candidateColours(colours: Colours): Record<'pixel' | 'count' | 'near', number>[] {
  const around = new Int32Array(8);
  const sharp = new Map<number, { pixel: number; count: number }>();
  const { width, height } = colours;
  const rowStep = Math.ceil((width * height) / MOST_EXAMINED);
  for (let y = 0; y < height; y += rowStep) {
    for (let pixel = y * width; pixel < (y + 1) * width; pixel++) {
      // Most pixels are near the one before them, which is the quickest to look at.
      const step = pixel > y * width ? distanceBetween(colours, pixel, pixel - 1) : 0;
      if ((step > 0 && step < SHARP_STEP) || sharpness(colours, pixel, around) <= 0) continue;
      const key = keyOf(colours, pixel);
      const entry = sharp.get(key);
      if (entry) entry.count++;
      else sharp.set(key, { pixel, count: 1 });
    }
  }
  const entries = [...sharp.values()];
  const nearCount = (pixel: number): number =>
    entries.reduce(
      (total, other) => total + (distanceBetween(colours, pixel, other.pixel) <= NEAR_COLOUR ? other.count : 0),
      0,
    );
  return entries
    .filter(({ count }) => count >= LEAST_SHARP)
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_INKS)
    .map(({ pixel, count }) => ({ pixel, count, near: nearCount(pixel) - count }))
    .filter(({ count, near }) => count >= LEAST_SHARP + SPIKE_SHARE * near);
}

/** The radius of a window that scattered specks would fill only by a very rare chance, among `unlabelled` pixels of no ink. */
function unlikelyRadius(specks: number, unlabelled: number, pixels: number): number {
  const surprise = ((specks + unlabelled) / pixels) * Math.log(1 + unlabelled / specks);
  return Math.min(STROKE_RADIUS, Math.max(1, Math.ceil((Math.sqrt(SURPRISE / surprise) - 1) / 2)));
}

/** Labels the pixels that have the example's colour, and returns their number. */
function labelColour(colours: Colours, example: number, labels: Uint8Array, label: number): number {
  const { data, step } = colours;
  const first = data[example * step];
  let count = 0;
  for (let pixel = 0; pixel < labels.length; pixel++) {
    if (data[pixel * step] !== first || distanceBetween(colours, pixel, example) !== 0) continue;
    labels[pixel] = label;
    count++;
  }
  return count;
}

export function findInks(colours: Colours): Inks {
  const labels = new Uint8Array(colours.width * colours.height);
  const examples = candidateColours(colours);
  const unlabelled = examples.reduce(
    (rest, { pixel }, index) => rest - labelColour(colours, pixel, labels, index + 1),
    labels.length,
  );

  const around = new Int32Array(8);
  const sound = new Uint8Array(labels.length);
  const inks = examples.map(({ pixel: example, near }, index): Ink => {
    const label = index + 1;
    let solid = solidOrFramePixels(colours, labels, label, STROKE_RADIUS);
    let [count, sharp, edges, touching] = [0, 0, 0, 0];
    const tally = { steps: 0, ramps: 0 };
    for (let pixel = labels.indexOf(label); pixel >= 0; pixel = labels.indexOf(label, pixel + 1)) {
      if (solid[pixel]) continue;
      const own = sharpness(colours, pixel, around);
      count++;
      edges += Math.abs(own);
      tallyRamps(colours, labels, pixel, tally);
      if (own <= 0) continue;
      sharp++;
      for (let i = neighboursOf(colours, pixel, around); i-- > 0;) if (labels[around[i]] === label) touching++;
    }
    const isInk = sharp >= Math.max(LEAST_SHARP, SHARP_SHARE * edges) && tally.ramps <= RAMP_SHARE * tally.steps;
    const strokes = touching > sharp * (1 + (8 * count) / labels.length);
    if (isInk && !strokes)
      solid = solidOrFramePixels(colours, labels, label, unlikelyRadius(count, unlabelled, labels.length));
    for (let pixel = labels.indexOf(label); pixel >= 0; pixel = labels.indexOf(label, pixel + 1)) {
      if (solid[pixel]) sound[pixel] = 1;
      if (solid[pixel] || !isInk) labels[pixel] = 0;
    }
    const levels = Array.from(
      { length: colours.count },
      (_, c) => colours.data[example * colours.step + c] * colours.unit,
    );
    return {
      odds: isInk ? count / Math.max(1, labels.length - count) : 0,
      strokes,
      smeared: isInk && near > SMEARED_SHARE * sharp,
      blended: isInk && tally.ramps > BLENDED_SHARE * tally.steps,
      clipped: levels.every((level) => level < 0.5 || level > WHITE - 0.5),
    };
  });
  return { inks, labels, sound };
}

/** Whether the picture itself has exact colours: it has a palette, or is mostly flat, as charts and screens are. */
export function hasExactColours(colours: Colours, { labels }: Inks): boolean {
  const { data, step } = colours;
  let [pairs, equal] = [0, 0];
  for (let pixel = 1; pixel < labels.length && pairs - equal < (1 - FLAT_SHARE) * labels.length; pixel++) {
    if (labels[pixel] || labels[pixel - 1]) continue;
    pairs++;
    if (data[pixel * step] === data[(pixel - 1) * step] && distanceBetween(colours, pixel, pixel - 1) === 0) equal++;
  }
  return equal > FLAT_SHARE * pairs || hasFewColours(colours);
}

function hasFewColours(colours: Colours): boolean {
  const seen = new Set<number>();
  for (let pixel = 0; pixel < colours.width * colours.height; pixel++)
    if (seen.add(keyOf(colours, pixel)).size > FEW_COLOURS[colours.count]) return false;
  return true;
}

/** With the pixels that turned out to be the picture's own marked as sound. An ink that has none left is no ink. */
export function withSoundPixels({ inks, labels, sound }: Inks, own: Uint8Array): Inks {
  const rest = labels.map((label, pixel) => (own[pixel] ? 0 : label));
  return {
    inks: inks.map((ink, index) =>
      rest.includes(index + 1) ? ink : { ...ink, odds: 0, smeared: false, blended: false },
    ),
    labels: rest,
    sound: sound.map((bit, pixel) => bit | own[pixel]),
  };
}
