// An `Estimate` on the host, around a back end's `predict`.
import type { Backend } from '../backend/backend.js';
import { PATCH_SIDE } from '../backend/patch-constants.js';
import type { PatchModel, Predictions } from '../backend/patches.js';
import { PASS, type Band, type DamageRule, type Estimate, type PatchMoments } from '../backend/restoration.js';
import { quantile } from '../core/statistics.js';
import { chanceUnder, type Chance } from './caps.js';
import { planeValues, startEstimate } from './estimate.js';
import type { Colours } from './image.js';
import { PatchLearner } from './patch-model.js';

export class HostEstimate implements Estimate {
  private readonly planes: Float32Array[];
  private readonly chance: Chance;
  private learner = new PatchLearner();

  constructor(
    private readonly backend: Backend,
    private readonly colours: Colours,
    private readonly rule: DamageRule,
  ) {
    this.planes = startEstimate(colours, rule.missing);
    this.chance = chanceUnder(rule, colours);
  }

  async update(model: PatchModel, band: Band): Promise<number | undefined> {
    const { planes, colours, rule } = this;
    const { width } = colours;
    const { lefts, tops, everywhere } = band;
    const [origin, end] = [tops[0] * width, (tops[tops.length - 1] + PATCH_SIDE) * width];
    const predictions = await this.backend.predict(model, {
      planes: planes.map((plane) => plane.subarray(origin, end)),
      missing: rule.missing.subarray(origin, end),
      width,
      lefts,
      tops: tops.map((y) => y - tops[0]),
      everywhere,
    });
    this.classify(predictions, origin, band);
    const { classes, counts, weights } = predictions;
    for (const patch of band.learnt) {
      const first = tops[Math.floor(patch / lefts.length)] * width + lefts[patch % lefts.length];
      if (classes[patch] >= 0) this.learner.add(model, planes[0], rule.missing, width, first, classes[patch]);
    }
    if (!band.last) return undefined;
    const variances = counts.map((count, at) => count / weights[at]);
    return quantile(variances, 0.5);
  }

  async takeMoments(): Promise<PatchMoments> {
    const { moments } = this.learner;
    this.learner = new PatchLearner();
    return moments;
  }

  async finish(): Promise<Float32Array[]> {
    return this.planes;
  }

  /** The predictions start at the pixel `origin`. */
  private classify({ weights, counts, colourVariances, values }: Predictions, origin: number, band: Band): void {
    const { colours, planes } = this;
    const { missing, searches } = this.rule;
    const { last } = band;
    const [first, end] = [band.top * colours.width, band.bottom * colours.width];
    const least = last ? PASS.DOUBTFUL_CHANCE : PASS.DAMAGED_CHANCE;
    const observed = new Float32Array(3);
    const residual = { pixel: 0, brighter: 0, colourSquares: 0, variance: 0, colourVariance: 0 };
    for (let pixel = first, at = first - origin; pixel < end; pixel++, at++) {
      if (!searches && !missing[pixel]) continue;
      const share = 1 / weights[at];
      planeValues(colours, pixel, observed);
      residual.pixel = pixel;
      residual.brighter = observed[0] - values[0][at] * share;
      residual.colourSquares = 0;
      for (let c = 1; c < planes.length; c++) residual.colourSquares += (observed[c] - values[c][at] * share) ** 2;
      residual.variance = counts[at] * share;
      residual.colourVariance = colourVariances[at] * share;
      const chance = this.chance(residual);
      missing[pixel] = Number(chance > least);
      // In the end a doubtful pixel keeps some of its own value, which gives the least expected error.
      const trust = missing[pixel] ? (last ? chance : 1) : 0;
      for (let c = 0; c < planes.length; c++)
        planes[c][pixel] = trust * values[c][at] * share + (1 - trust) * observed[c];
    }
  }
}
