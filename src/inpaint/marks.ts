// Repairs what the detector found. Damage is partly clear, so its likely value is subtracted and the picture under it is kept.
// Where it is sure and hides the picture, the patch model fills instead.
import type { Backend } from '../backend/backend.js';
import type { Run } from '../core/run.js';
import { quantile } from '../core/statistics.js';
import { knownDamage } from './caps.js';
import { ODDS_STEP, VALUE_STEP, type Detection } from './detector/detect.js';
import { chanceOf } from './detector/prior.js';
import { DETECTION } from './detector/settings.js';
import { putEstimate } from './estimate.js';
import { colourChannels, coloursOf, copyOf, levelWriter, type Image } from './image.js';
import { eachComponent, whereSet } from './morphology.js';
import { repairByClasses, type Repaired } from './repair.js';
import { removeColourCast } from './colour-cast.js';

const LEAST_LOG_ODDS = Math.log(DETECTION.leastChance / (1 - DETECTION.leastChance));

/** What a sensitivity adds to all log odds. */
export function logOddsShiftOf(sensitivity: number): number {
  return (2 * sensitivity - 1) * DETECTION.sensitivityRange;
}

/** Up to 255, from one of a detection's log odds. It is 0 where the pixel is too likely sound to join a mark. */
export function chanceAt(logOdds: number, shift: number): number {
  const own = logOdds * ODDS_STEP + shift;
  return own >= LEAST_LOG_ODDS ? Math.round(255 * chanceOf(own)) : 0;
}

/** Whether a pixel of this chance makes a mark of itself and its neighbours. */
export function isSeed(chance: number): boolean {
  return chance >= 255 * DETECTION.seedChance;
}

/** Each pixel's chance of being damaged, up to 255, or 0 where it is part of no mark. */
function chancesOf({ logOdds }: Detection, image: Image, shift: number): Uint8Array {
  const chances = new Uint8Array(logOdds.length);
  for (let pixel = 0; pixel < chances.length; pixel++) chances[pixel] = chanceAt(logOdds[pixel], shift);
  eachComponent(whereSet(chances), image, (pixels) => {
    if (!pixels.some((pixel) => isSeed(chances[pixel]))) for (const pixel of pixels) chances[pixel] = 0;
  });
  return chances;
}

/** `shift` is added to all log odds. */
export async function repairMarks(
  backend: Backend,
  damaged: Image,
  detection: Detection,
  shift: number,
  run: Run,
): Promise<Repaired> {
  const { sureChance, sureOpacity, leastRecoloured, whollyRecoloured } = DETECTION;
  const { values, opacities } = detection;
  const chances = chancesOf(detection, damaged, shift);
  const image = copyOf(damaged);
  const colours = coloursOf(damaged);
  const count = values.length / chances.length;
  const put = levelWriter(image);
  const [mask, sure, smoothed, recoloured] = [0, 1, 2, 3].map(() => new Uint8Array(chances.length));
  const doubtful: number[] = [];
  for (let pixel = 0; pixel < chances.length; pixel++) {
    if (!chances[pixel]) continue;
    const chance = chances[pixel] / 255;
    for (let c = 0, at = pixel * image.channels; c < colourChannels(image); c++, at++)
      put(at, damaged.data[at] * colours.unit - chance * values[pixel * count + (c % count)] * VALUE_STEP);
    mask[pixel] = 1;
    sure[pixel] = Number(chance >= sureChance && opacities[pixel] >= 255 * sureOpacity);
    if (sure[pixel]) smoothed[pixel] = opacities[pixel];
    const hidden = (chance * opacities[pixel]) / 255;
    if (hidden >= leastRecoloured) recoloured[pixel] = 255 * Math.min(1, hidden / whollyRecoloured);
    if (chance < sureChance) doubtful.push(Math.abs(values[pixel * count + (count >> 1)]) * VALUE_STEP);
  }
  removeColourCast(image, recoloured);
  const { planes } = await repairByClasses(backend, { ...colours, data: image.data }, knownDamage(sure), run);
  putEstimate(image, planes, sure);
  // The cap is the residual at which a pixel is as likely sound as damaged.
  return {
    image,
    mask,
    filled: sure,
    smoothed,
    tau: mask.includes(1) ? quantile(Float32Array.from(doubtful), 0.5) : Infinity,
  };
}
