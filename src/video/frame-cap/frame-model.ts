// The paper's model (section 6.2): a whole frame is an inlier or an outlier, by its distance from a mean plus a few
// components. With an infinite cap it is ordinary PCA.
import type { Backend } from '../../backend/backend.js';
import { OptionError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import { paperTau, quantile, SIGMA_PER_MEDIAN, sum } from '../../core/statistics.js';
import type { Observations } from '../../lowrank/factor-model.js';
import { minimiseRowLoss } from '../../lowrank/fit-rows.js';
import type { FitRequest } from '../../lowrank/fit.js';
import type { Clip } from '../clip.js';
import { WHITE } from '../separator.js';
import type { SampleFit } from './scene.js';

export const MAX_AUTO_FRAME_RANK = 10;
// A camera's noise drifts with the light and the compression, which an automatic cap must leave room for.
const LEAST_CAP_OVER_MEDIAN = 2;
// A frame's distance is not judged more finely than this many grey levels per value.
const LEAST_FRAME_NOISE = 0.5;

/** The index at which the counts, added up from the start, first exceed `order`. */
function orderStatistic(counts: Float64Array, order: number): number {
  let seen = 0;
  return counts.findIndex((count) => (seen += count) > order);
}

function doubledMedian(counts: Float64Array): number {
  const total = sum(counts);
  return orderStatistic(counts, Math.floor((total - 1) / 2)) + orderStatistic(counts, Math.floor(total / 2));
}

/** The paper's τ = σ √n / log log n, where σ comes from each value's distance to its own frame's median. In grey levels. */
export async function paperCap(clip: Clip, run: Run, ignored?: Uint8Array): Promise<{ tau: number; scale: number }> {
  // A median may fall between two levels, so distances are counted in halves.
  const halfDistances = new Float64Array(511);
  let frames = 0;
  for await (const { pixels } of clip.read(1)) {
    const counts = new Float64Array(256);
    for (let i = 0; i < pixels.length; i++) if (!ignored?.[(i / clip.channels) | 0]) counts[pixels[i]]++;
    const middle = doubledMedian(counts);
    counts.forEach((count, level) => (halfDistances[Math.abs(2 * level - middle)] += count));
    await run.checkpoint({ stage: 'measuring', done: ++frames, total: clip.frameCount });
  }
  const scale = (SIGMA_PER_MEDIAN * doubledMedian(halfDistances)) / 4;
  return { scale, tau: scale * paperTau(frames) };
}

/** τ, asked for and returned, is a distance over all `values` of a frame; the probes see a share of it. */
export async function fitFrameModel(
  backend: Backend,
  probes: Observations,
  values: number,
  { rank, tau }: FitRequest,
  run: Run,
): Promise<SampleFit & { tau: number }> {
  const share = Math.sqrt(probes.byRow.cols / values);
  const request = { rank, tau: tau === 'auto' ? tau : tau * share, autoRankLimit: MAX_AUTO_FRAME_RANK };
  const fit = await minimiseRowLoss(backend, probes, request, run);
  if (fit.inlierGains.every(Number.isNaN)) {
    const median = (quantile(fit.distances, 0.5) / share / WHITE).toPrecision(2);
    throw new OptionError(
      'tau',
      `leaves no frame to learn from: with the frame cap it is a distance between whole frames, and a typical one is ${median} from the model; give a number above that, or use auto`,
    );
  }
  const onProbes = Math.max(fit.tau, LEAST_CAP_OVER_MEDIAN * quantile(fit.inlierDistances, 0.5));
  const automatic = Math.max(onProbes / share, LEAST_FRAME_NOISE * Math.sqrt(values));
  return { weights: fit.model.left, gains: fit.inlierGains, tau: tau === 'auto' ? automatic : tau };
}
