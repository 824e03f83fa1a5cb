// What a smooth prediction lacks is put back: texture in the wide holes, and grain in the others.
import type { Run } from '../../core/run.js';
import type { Image } from '../image.js';
import { whereSet } from '../morphology.js';
import { addGrain } from './grain.js';
import { synthesise } from './synthesis.js';

/** In place. `smoothed` is as in `Repaired`, and is used up. */
export async function restoreTexture(image: Image, smoothed: Uint8Array, run: Run): Promise<void> {
  const textured = await synthesise(image, whereSet(smoothed), run);
  for (let pixel = textured.indexOf(1); pixel >= 0; pixel = textured.indexOf(1, pixel + 1)) smoothed[pixel] = 0;
  addGrain(image, smoothed);
}
