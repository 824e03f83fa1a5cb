// Fills a hole in a crop, in place. Neither way reads what the hole held.
import type { Backend } from '../backend/backend.js';
import { PATCH_SIDE } from '../backend/constants.js';
import type { Run } from '../core/run.js';
import { knownDamage } from '../inpaint/caps.js';
import { putEstimate, startEstimate } from '../inpaint/estimate.js';
import { coloursOf, padded, resized, type Image } from '../inpaint/image.js';
import { whereSet } from '../inpaint/morphology.js';
import { repairByClasses, type Effort } from '../inpaint/repair.js';
import { restoreTexture } from '../inpaint/texture/restore.js';
import { wideParts } from '../inpaint/texture/synthesis.js';

// On a crop, learning the classes and taking every patch would take about ten times as long, to gain under a decibel.
const EFFORT: Effort = { learning: false, earlyStride: 3, lastStride: 2 };

/** A smooth fill, which is shown until the real one is ready. */
export function fillDraft(crop: Image, hole: Uint8Array): void {
  putEstimate(crop, startEstimate(coloursOf(crop), hole), hole);
}

/** The patch model's fill, with texture and grain. The hole is this `share` of its stroke. */
export async function fillHole(
  backend: Backend,
  crop: Image,
  hole: Uint8Array,
  share: number,
  run: Run,
): Promise<void> {
  const image = padded(crop, PATCH_SIDE);
  const missing = padded({ ...crop, data: hole, channels: 1 }, PATCH_SIDE).data as Uint8Array;
  // Texture replaces whatever the wide parts hold, so the patch model is spared them.
  const wide = wideParts(missing, image.width);
  if (wide) fillDraft(image, missing);
  const narrow = wide ? missing.map((bit, at) => bit - wide[at]) : missing;
  const { planes } = await repairByClasses(backend, coloursOf(image), knownDamage(narrow), run, EFFORT);
  putEstimate(image, planes, narrow);
  await restoreTexture(image, whereSet(missing, 255), run, share);
  if (image !== crop) crop.data.set(resized(image, crop.width, crop.height).data);
}
