// Fills a hole in a crop, in place. Neither way reads what the hole held.
import type { Backend } from '../backend/backend.js';
import { PATCH_SIDE } from '../backend/patch-constants.js';
import type { Run } from '../core/run.js';
import { knownDamage } from '../inpaint/caps.js';
import { putEstimate, startEstimate } from '../inpaint/estimate.js';
import { coloursOf, padded, resized, type Image } from '../inpaint/image.js';
import { eroded, whereSet } from '../inpaint/morphology.js';
import { repairByClasses, type Effort } from '../inpaint/repair.js';
import { addGrain } from '../inpaint/texture/grain.js';
import { synthesise, wideParts } from '../inpaint/texture/synthesis.js';
import { levelSeam } from './seam.js';

// On a crop, learning the classes and taking every patch would take about ten times as long, to gain under a decibel.
const EFFORT: Effort = { learning: false, earlyStride: 3, lastStride: 2 };
// A stroke gets this share of the search for texture that `inpaint` would make. A long stroke then takes a third less time, and loses 0.1 dB.
const TEXTURE_EFFORT = 1 / 3;
// The width of the rim, in pixels, along which texture is joined to the picture.
const JOIN = 4;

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
  // Texture goes first, as it replaces whatever the wide parts hold. The patch model then fills the rest, and joins the
  // texture to the picture along its rim, where a seam would show on smooth shading.
  if (wideParts(missing, image.width)) fillDraft(image, missing);
  const copied = await synthesise(image, missing, run, TEXTURE_EFFORT * share);
  if (copied.includes(1)) levelSeam(image, copied);
  const textured = eroded(copied, image.width, JOIN);
  const rest = missing.map((bit, at) => bit - textured[at]);
  const { planes } = await repairByClasses(backend, coloursOf(image), knownDamage(rest), run, EFFORT);
  putEstimate(image, planes, rest);
  addGrain(image, whereSet(rest, 255));
  if (image !== crop) crop.data.set(resized(image, crop.width, crop.height).data);
}
