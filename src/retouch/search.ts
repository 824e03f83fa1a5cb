// The automatic repair that strokes are laid over: the stages of `inpaint`, with one search for every sensitivity.
import type { Backend } from '../backend/backend.js';
import { PATCH_SIDE } from '../backend/patch-constants.js';
import { cropOf } from '../core/colours.js';
import type { Run } from '../core/run.js';
import { searchWarnings, type Remedies } from '../inpaint/warnings.js';
import { repairFindings, searchBlind, type Findings } from '../inpaint/blind.js';
import type { Detector } from '../inpaint/detector/model.js';
import { padded, resized, type Image } from '../inpaint/image.js';
import { pixelsOf } from '../inpaint/morphology.js';
import { restoreTexture } from '../inpaint/texture/restore.js';
import { wholeOf } from './boxes.js';
import { FIRST_STEP, LAST_STEP } from './protocol.js';
import { leastSteps } from './steps.js';

/** The repair at one step. It lists only the damaged pixels, so it passes quickly between threads. */
export interface BaseRepair {
  step: number;
  pixels: Int32Array;
  /** All channels of each of those pixels. */
  values: Image['data'];
  warnings: string[];
}

const ON_THE_PAGE: Remedies = {
  large: 'if sound detail has gone, lower the sensitivity or use the eraser',
  stars: 'keep them with the eraser, or lower the sensitivity',
  clear: 'if they are erased damage, first run capfit inpaint with the same file as --mask',
};

export class Search {
  private constructor(
    private readonly backend: Backend,
    private readonly image: Image,
    private readonly findings: Findings,
  ) {}

  static async of(backend: Backend, image: Image, detector: Detector, run: Run): Promise<Search> {
    const search = { detector, sensitivity: FIRST_STEP / LAST_STEP };
    return new Search(backend, image, await searchBlind(backend, padded(image, PATCH_SIDE), search, run));
  }

  /** For each pixel, the least step at which it counts as damaged, or SOUND. */
  steps(): Uint8Array {
    return this.unpadded(leastSteps(this.findings));
  }

  async repairAt(step: number, run: Run): Promise<BaseRepair> {
    const repaired = await repairFindings(this.backend, this.findings, step / LAST_STEP, run);
    if (repaired.smoothed) await restoreTexture(repaired.image, repaired.smoothed, run);
    await run.checkpoint();
    const { width, height, channels } = this.image;
    const [image, mask] = [resized(repaired.image, width, height), this.unpadded(repaired.mask)];
    const marked = pixelsOf(mask);
    const values = image.data.slice(0, marked.length * channels);
    for (let at = 0; at < values.length; at++)
      values[at] = image.data[marked[Math.floor(at / channels)] * channels + (at % channels)];
    const warnings = searchWarnings('the picture', this.image, image, mask, ON_THE_PAGE);
    if (marked.length === 0) warnings.push('no damage was found at this sensitivity; draw over any that you see');
    return { step, pixels: Int32Array.from(marked), values, warnings };
  }

  private unpadded(plane: Uint8Array): Uint8Array {
    return cropOf(plane, this.findings.rest.width, wholeOf(this.image));
  }
}
