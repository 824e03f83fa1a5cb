// The patch model's repair. Each pass predicts pixels from the patches that hold them, lets the cap choose the damaged ones, and
// learns the patch classes afresh. Rows go through in bands, to bound memory. Every pixel gets all of its patches, so the
// bands leave no seams.
import type { Backend } from '../backend/backend.js';
import { PATCH_SIDE } from '../backend/patch-constants.js';
import type { Run } from '../core/run.js';
import { GOLDEN_SHARE, quantile } from '../core/statistics.js';
import type { DamageModel } from './caps.js';
import { cornersAlong } from './corners.js';
import { HostEstimate } from './host-estimate.js';
import type { Colours, Image } from './image.js';
import { firstModel, learntModel } from './patch-model.js';

export interface RepairedPlanes {
  planes: Float32Array[];
  missing: Uint8Array;
  /** A typical pixel's cap, in grey levels. */
  tau: number;
}

export interface Repaired {
  image: Image;
  /** 1 at each pixel that was judged damaged. */
  mask: Uint8Array;
  /** 1 at those that were filled. From the others, the damage was subtracted. */
  filled: Uint8Array;
  tau: number;
  /** Where texture and grain are to be put back: how much of each pixel is now a smooth prediction, up to 255. */
  smoothed?: Uint8Array;
}

export interface Effort {
  /** The steps between patches in the early passes, and in the last. */
  earlyStride?: number;
  lastStride?: number;
  /** Whether the classes are learnt from the picture. If not, only the patches that hold damage are looked at. */
  learning?: boolean;
}

const FILLING_PASSES = 4;
const SEARCHING_PASSES = 8;
const LEARNING_PASSES = 5;
const STRIDE = 2;
const BAND_PIXELS = 1 << 18;
const LEAST_BAND_ROWS = 32;
const LEARNT_PATCHES = 16_000;

/** About this share of so many patches, evenly spread. */
function spreadPatches(count: number, share: number): Int32Array {
  const chosen: number[] = [];
  for (let patch = 0; patch < count; patch++) {
    const turns = patch * GOLDEN_SHARE;
    if (turns - Math.floor(turns) <= share) chosen.push(patch);
  }
  return Int32Array.from(chosen);
}

export async function repairByClasses(
  backend: Backend,
  colours: Colours,
  model: DamageModel,
  run: Run,
  { earlyStride = STRIDE, lastStride = 1, learning = true }: Effort = {},
): Promise<RepairedPlanes> {
  const { width, height } = colours;
  const { missing } = model;
  if (!model.searches && !missing.includes(1)) return { planes: [], missing, tau: Infinity };
  const estimate = backend.restorer?.openEstimate(colours, model) ?? new HostEstimate(backend, colours, model);
  let classes = firstModel();
  const passes = model.searches ? SEARCHING_PASSES : FILLING_PASSES;
  const bandRows = Math.max(LEAST_BAND_ROWS, Math.floor(BAND_PIXELS / width));
  const variances: number[] = [];

  for (let pass = 0; pass < passes; pass++) {
    const last = pass === passes - 1;
    const learns = learning && !last && pass >= passes - 1 - LEARNING_PASSES;
    const stride = last ? lastStride : earlyStride;
    const lefts = cornersAlong(width, PATCH_SIDE, stride, pass % stride);
    const allTops = cornersAlong(height, PATCH_SIDE, stride, (pass >> 1) % stride);
    const learntShare = LEARNT_PATCHES / (lefts.length * allTops.length);
    const everywhere = model.searches || (learns && learntShare > 0.1);
    for (let top = 0; top < height; top += bandRows) {
      const bottom = Math.min(height, top + bandRows);
      const tops = allTops.filter((y) => y + PATCH_SIDE > top && y < bottom);
      const learnt = spreadPatches(learns ? lefts.length * tops.length : 0, learntShare);
      const variance = await estimate.update(classes, { top, bottom, lefts, tops, everywhere, learnt, last });
      if (variance !== undefined) variances.push(variance);
      await run.checkpoint({ stage: 'repairing', done: pass * height + bottom, total: passes * height });
    }
    if (learns) classes = learntModel(await estimate.takeMoments());
  }
  return { planes: await estimate.finish(), missing, tau: model.capFor(quantile(Float32Array.from(variances), 0.5)) };
}
