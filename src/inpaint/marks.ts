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
import { eachPiece, whereSet } from './morphology.js';
import { repairByClasses, type Repaired } from './repair.js';
import { removeTint } from './tint.js';

const LEAST_LOG_ODDS = Math.log(DETECTION.leastChance / (1 - DETECTION.leastChance));

/** What a sensitivity adds to all log odds. */
export function boldnessOf(sensitivity: number): number {
  return (2 * sensitivity - 1) * DETECTION.sensitivityRange;
}

/** Up to 255, from one of a detection's log odds. It is 0 where the pixel is too likely sound to join a mark. */
export function chanceAt(logOdds: number, boldness: number): number {
  const own = logOdds * ODDS_STEP + boldness;
  return own >= LEAST_LOG_ODDS ? Math.round(255 * chanceOf(own)) : 0;
}

/** Whether a pixel of this chance makes a mark of itself and its neighbours. */
export function isSeed(chance: number): boolean {
  return chance >= 255 * DETECTION.seedChance;
}

/** Each pixel's chance of being damaged, up to 255, or 0 where it is part of no mark. */
function chancesOf({ logOdds }: Detection, image: Image, boldness: number): Uint8Array {
  const chances = new Uint8Array(logOdds.length);
  for (let pixel = 0; pixel < chances.length; pixel++) chances[pixel] = chanceAt(logOdds[pixel], boldness);
  eachPiece(whereSet(chances), image, (pixels) => {
    if (!pixels.some((pixel) => isSeed(chances[pixel]))) for (const pixel of pixels) chances[pixel] = 0;
  });
  return chances;
}

/** `boldness` is added to all log odds. */
export async function repairMarks(
  backend: Backend,
  damaged: Image,
  detection: Detection,
  boldness: number,
  run: Run,
): Promise<Repaired> {
  const { sureChance, sureOpacity, leastTinted, wholeTinted } = DETECTION;
  const { values, opacities } = detection;
  const chances = chancesOf(detection, damaged, boldness);
  const image = copyOf(damaged);
  const colours = coloursOf(damaged);
  const count = values.length / chances.length;
  const put = levelWriter(image);
  const [mask, sure, smoothed, tinted] = [0, 1, 2, 3].map(() => new Uint8Array(chances.length));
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
    if (hidden >= leastTinted) tinted[pixel] = 255 * Math.min(1, hidden / wholeTinted);
    if (chance < sureChance) doubtful.push(Math.abs(values[pixel * count + (count >> 1)]) * VALUE_STEP);
  }
  removeTint(image, tinted);
  const { planes } = await repairByClasses(backend, { ...colours, data: image.data }, knownDamage(sure), run);
  putEstimate(image, planes, sure);
  // The cap is the residual at which a pixel is as likely kept as given up.
  return {
    image,
    mask,
    filled: sure,
    smoothed,
    tau: mask.includes(1) ? quantile(Float32Array.from(doubtful), 0.5) : Infinity,
  };
}
