// Which pixels are damaged. The capped loss takes a pixel for an outlier when its residual costs more than the cap. With an automatic
// cap, that cost is the residual's negative log likelihood and the cap is that of damage, so each pixel has its own cap in grey levels.
import { PASS, type DamageRule, type OddsRule } from '../backend/restoration.js';
import { neighboursOf, WHITE, type Colours } from './image.js';
import { markLonePixels } from './impulses.js';
import { findInks, type Inks } from './ink.js';
import { whereSet } from './morphology.js';

/** A pixel against its prediction from the sound pixels around it, in the planes of the estimate. */
export interface Residual {
  pixel: number;
  /** The residual in brightness, and the sum of squares of those in colour. */
  brighter: number;
  colourSquares: number;
  variance: number;
  colourVariance: number;
}

/** The chance that a pixel is damaged. */
export type Chance = (residual: Residual) => number;

export type DamageModel = DamageRule & {
  /** The cap in grey levels for a pixel of this variance in brightness. Infinite if no pixel would be an outlier. */
  capFor(variance: number): number;
};

const { T_FREEDOM, VARIANCE_FACTOR, LEAST_VARIANCE, T_PEAK } = PASS;

const squaredScale = (variance: number): number => VARIANCE_FACTOR * variance + LEAST_VARIANCE;

function brightnessDensity({ brighter, variance }: Residual): number {
  const scale = squaredScale(variance);
  const base = 1 + (brighter * brighter) / (T_FREEDOM * scale);
  return T_PEAK / (Math.sqrt(scale) * base * base * base);
}

function colourDensity({ colourSquares, colourVariance }: Residual): number {
  const scale = squaredScale(colourVariance);
  const base = 1 + colourSquares / (T_FREEDOM * scale);
  return 1 / (2 * Math.PI * scale * base * base * base * Math.sqrt(base));
}

function chanceByOdds(colours: Colours, { randomOdds, boldness, inks, labels, sound }: OddsRule): Chance {
  const around = new Int32Array(8);
  const countAround = (pixel: number, plane: Uint8Array, value: number): number => {
    let count = 0;
    for (let i = neighboursOf(colours, pixel, around); i-- > 0;) if (plane[around[i]] === value) count++;
    return count;
  };
  return (residual) => {
    const { pixel, variance } = residual;
    if (sound[pixel]) return 0;
    const inBrightness = brightnessDensity(residual);
    const density = colours.count > 1 ? inBrightness * colourDensity(residual) : inBrightness;
    let odds = randomOdds / density;
    if (labels[pixel]) {
      const ink = inks[labels[pixel] - 1];
      const prior = ink.strokes && countAround(pixel, labels, labels[pixel]) > 0 ? 1 : ink.odds;
      // A sound pixel beyond black or white is clipped to it, so that value has a whole tail's probability, whatever the colour.
      odds += prior / (ink.clipped ? inBrightness * Math.sqrt(squaredScale(variance)) : density);
    }
    return (boldness * odds) / (1 + boldness * odds);
  };
}

export function chanceUnder(rule: DamageRule, colours: Colours): Chance {
  if (rule.kind === 'odds') return chanceByOdds(colours, rule);
  if (rule.kind === 'known') return () => 1;
  return ({ brighter, colourSquares }) => Number(brighter ** 2 + colourSquares > colours.count * rule.tau ** 2);
}

export function knownDamage(missing: Uint8Array): DamageModel {
  return { kind: 'known', missing, searches: false, capFor: () => Infinity };
}

/** `tau` is in grey levels, and bounds the root mean square of a pixel's residuals. */
export function fixedCap(colours: Colours, tau: number): DamageModel {
  const missing = whereSet(findInks(colours).labels);
  markLonePixels(colours, missing, tau);
  return { kind: 'fixed', tau, missing, searches: true, capFor: () => tau };
}

/** For damage that replaces a pixel outright: these inks, and random values at this rate. `boldness` multiplies its odds. */
export function automaticCap(colours: Colours, { inks, labels, sound }: Inks, rate: number, boldness = 1): DamageModel {
  const missing = whereSet(labels);
  if (rate > 0) markLonePixels(colours, missing);
  for (let pixel = sound.indexOf(1); pixel >= 0; pixel = sound.indexOf(1, pixel + 1)) missing[pixel] = 0;
  const randomOdds = rate / (1 - rate) / (WHITE + 1) ** colours.count;

  const likeliest = boldness * Math.max(rate / (1 - rate) / (WHITE + 1), ...inks.map(({ odds }) => odds));
  const capFor = (variance: number): number => {
    const scale = squaredScale(variance);
    const base = Math.cbrt(T_PEAK / (Math.sqrt(scale) * likeliest));
    return Math.sqrt((Math.max(base - 1, 1 / T_FREEDOM) * T_FREEDOM * scale) / colours.count);
  };
  return { kind: 'odds', randomOdds, boldness, inks, labels, sound, missing, searches: rate > 0, capFor };
}
