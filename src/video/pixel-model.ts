// The default model: any pixel of any frame may be an outlier. Pixels differ in noise (leaves, edges) and so do frames
// (a change of light), so each residual is judged against both.
import type { Backend, DeviceMatrix } from '../backend/backend.js';
import { rowVector, zeros } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { quantile } from '../core/statistics.js';
import { FactorModel, type Observations } from '../lowrank/factor-model.js';
import { leastSquares, stepWith } from '../lowrank/gained-steps.js';
import { adopt, residualSpectrum } from '../lowrank/missing-components.js';
import type { SampleFit } from './sample-fit.js';
import { LEAST_SPREAD, MEDIAN_RULE, medianOfLines, valueGains } from './steps.js';

// More components cost time and give no better masks on the labelled clips.
const AUTO_RANK = 3;
const FRAMES_PER_AUTO_COMPONENT = 10;
const SWEEPS_PER_STAGE = 3;
const STEPS_PER_VALUE = 3;
const STEP = { ...MEDIAN_RULE, cap: MEDIAN_RULE.widening * LEAST_SPREAD };

/** Gains that shrink a frame's residuals, where they are larger than usual, to the usual size. */
function frameGains(spreads: Float32Array): Float32Array {
  const usual = Math.max(quantile(spreads, 0.5), LEAST_SPREAD / 2);
  return spreads.map((spread) => Math.min(1, usual / spread));
}

/** Grows a model that starts as the median picture. Returns the frames' gains against that picture, and at the end. */
async function grow(model: FactorModel, rank: number | 'auto', run: Run): Promise<[Float32Array, Float32Array]> {
  const { backend } = model;
  const measuring = { ...STEP, frozen: 1 };
  const startGains = frameGains((await backend.regress(model.rowLines, measuring)).spread);
  let valueSpreads = (await stepWith(backend, model.columnLines, startGains, measuring)).spread;
  let gains = startGains;

  const most = rank === 'auto' ? Math.min(AUTO_RANK, Math.ceil(model.rows / FRAMES_PER_AUTO_COMPONENT)) : rank;
  for (;;) {
    for (let sweep = 0; sweep < SWEEPS_PER_STAGE; sweep++) {
      if (model.rank > 1 || sweep > 0) valueSpreads = (await stepWith(backend, model.columnLines, gains, STEP)).spread;
      gains = frameGains((await stepWith(backend, model.rowLines, valueGains(valueSpreads), STEP)).spread);
      await run.finishSweep();
    }
    if (model.rank >= most) return [startGains, gains];
    const rowScales = gains.map((gain) => MEDIAN_RULE.widening / gain);
    const columnScales = valueGains(valueSpreads).map((gain) => 1 / gain);
    const spectrum = await residualSpectrum(model, { cap: STEP.cap, rowScales, columnScales }, run);
    const count = Math.min(1, rank === 'auto' ? spectrum.significant : spectrum.strong);
    adopt(model, spectrum, count);
    if (count === 0) return [startGains, gains];
  }
}

export async function fitPixelModel(
  backend: Backend,
  probes: Observations,
  rank: number | 'auto',
  run: Run,
): Promise<SampleFit> {
  const model = new FactorModel(backend, probes);
  const ones = new Float32Array(model.rows).fill(1);
  // The median holds nothing that is there for less than half of the time.
  model.append(backend.upload(rowVector(ones)), await medianOfLines(backend, probes.byColumn));
  const [startGains, gains] = await grow(model, rank, run);
  // A black clip has no component left after aligning, and keeps the one that it started with.
  if ((await model.align()).length === 0) model.append(backend.upload(rowVector(ones)));

  const constant = {
    data: backend.upload(rowVector(ones)),
    basis: model.left,
    weights: backend.upload(zeros(model.rank, 1)),
  };
  await leastSquares(backend, constant, ones);
  const mixForConstant = backend.transpose(constant.weights);

  const fitValues = async (data: DeviceMatrix): Promise<DeviceMatrix> => {
    const medians = await medianOfLines(backend, data);
    const lines = { data, basis: model.left, weights: backend.product(mixForConstant, medians) };
    backend.release(medians);
    await stepWith(backend, lines, startGains, STEP);
    await stepWith(backend, lines, gains, STEP, STEPS_PER_VALUE - 1);
    return lines.weights;
  };
  return { weights: model.left, gains, fitValues };
}
