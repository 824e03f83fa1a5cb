// The patch model's repair. Each pass predicts pixels from the patches that hold them, lets the cap choose the damaged ones, and
// learns the patch classes afresh. Rows go through in bands, to bound memory. Every pixel gets all of its patches, so the
// bands leave no seams.
import type { Backend } from '../backend/backend.js';
import { PATCH_SIDE } from '../backend/constants.js';
import type { Predictions } from '../backend/patches.js';
import type { Run } from '../core/run.js';
import { GOLDEN_SHARE, quantile } from '../core/statistics.js';
import type { DamageModel } from './caps.js';
import { cornersAlong } from './corners.js';
import { planeValues, startEstimate } from './estimate.js';
import type { Colours, Image } from './image.js';
import { PatchLearner } from './patch-model.js';

export interface Repair {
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

const FILLING_PASSES = 4;
const SEARCHING_PASSES = 8;
const LEARNING_PASSES = 5;
const STRIDE = 2;
const BAND_PIXELS = 1 << 18;
const LEAST_BAND_ROWS = 32;
const LEARNT_PATCHES = 16_000;
const DAMAGED_CHANCE = 0.5;
const DOUBTFUL_CHANCE = 0.2;

/** Judges the pixels from `first` up to `end`, whose predictions start at `origin`, and moves the estimate. */
function applyPredictions(
  colours: Colours,
  planes: Float32Array[],
  model: DamageModel,
  { weights, counts, colourVariances, values }: Predictions,
  [origin, first, end]: number[],
  last: boolean,
): void {
  const { missing, searches } = model;
  const observed = new Float32Array(3);
  const evidence = { pixel: 0, brighter: 0, colourSquares: 0, variance: 0, colourVariance: 0 };
  for (let pixel = first, at = first - origin; pixel < end; pixel++, at++) {
    if (!searches && !missing[pixel]) continue;
    const share = 1 / weights[at];
    planeValues(colours, pixel, observed);
    evidence.pixel = pixel;
    evidence.brighter = observed[0] - values[0][at] * share;
    evidence.colourSquares = 0;
    for (let c = 1; c < planes.length; c++) evidence.colourSquares += (observed[c] - values[c][at] * share) ** 2;
    evidence.variance = counts[at] * share;
    evidence.colourVariance = colourVariances[at] * share;
    const chance = model.chance(evidence);
    missing[pixel] = Number(chance > (last ? DOUBTFUL_CHANCE : DAMAGED_CHANCE));
    // In the end a doubtful pixel keeps some of its own value, which gives the least expected error.
    const trust = missing[pixel] ? (last ? chance : 1) : 0;
    for (let c = 0; c < planes.length; c++)
      planes[c][pixel] = trust * values[c][at] * share + (1 - trust) * observed[c];
  }
}

/** `earlyStride` is the step between patches in all passes but the last. */
export async function repairByClasses(
  backend: Backend,
  colours: Colours,
  model: DamageModel,
  run: Run,
  earlyStride = STRIDE,
): Promise<Repair> {
  const { width, height } = colours;
  const { missing } = model;
  if (!model.searches && !missing.includes(1)) return { planes: [], missing, tau: Infinity };
  const planes = startEstimate(colours, missing);
  const learner = new PatchLearner();
  const passes = model.searches ? SEARCHING_PASSES : FILLING_PASSES;
  const bandRows = Math.max(LEAST_BAND_ROWS, Math.floor(BAND_PIXELS / width));
  const variances: number[] = [];

  for (let pass = 0; pass < passes; pass++) {
    const [last, learns] = [pass === passes - 1, pass >= passes - 1 - LEARNING_PASSES && pass < passes - 1];
    const stride = last ? 1 : earlyStride;
    const lefts = cornersAlong(width, PATCH_SIDE, stride, pass % stride);
    const allTops = cornersAlong(height, PATCH_SIDE, stride, (pass >> 1) % stride);
    const learntShare = LEARNT_PATCHES / (lefts.length * allTops.length);
    for (let top = 0; top < height; top += bandRows) {
      const bottom = Math.min(height, top + bandRows);
      const tops = allTops.filter((y) => y + PATCH_SIDE > top && y < bottom);
      const [origin, end] = [tops[0] * width, (tops[tops.length - 1] + PATCH_SIDE) * width];
      const predictions = await backend.predict(learner.model, {
        planes: planes.map((plane) => plane.subarray(origin, end)),
        missing: missing.subarray(origin, end),
        width,
        lefts,
        tops: tops.map((y) => y - tops[0]),
        everywhere: model.searches || (learns && learntShare > 0.1),
      });
      applyPredictions(colours, planes, model, predictions, [origin, top * width, bottom * width], last);
      const { classes, counts, weights } = predictions;
      for (let patch = 0; learns && patch < classes.length; patch++) {
        if (classes[patch] < 0 || (patch * GOLDEN_SHARE) % 1 > learntShare) continue;
        learner.add(
          planes[0],
          missing,
          width,
          tops[Math.floor(patch / lefts.length)] * width + lefts[patch % lefts.length],
          classes[patch],
        );
      }
      if (last)
        variances.push(
          quantile(
            counts.map((count, at) => count / weights[at]),
            0.5,
          ),
        );
      await run.checkpoint({ stage: 'repairing', done: pass * height + bottom, total: passes * height });
    }
    if (learns) learner.update();
  }
  return { planes, missing, tau: model.capFor(quantile(Float32Array.from(variances), 0.5)) };
}
