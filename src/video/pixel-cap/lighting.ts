// The capped low-rank model of the samples' cells. It gives each sample's weights, which stand for its light.
import type { Lines, StepRule } from '../../backend/backend.js';
import { rowVector, zeros, type Matrix } from '../../core/matrix.js';
import { FactorModel } from '../../lowrank/factor-model.js';
import { stepWith } from '../../lowrank/gained-steps.js';
import { adopt, residualSpectrum } from '../../lowrank/missing-components.js';
import { chooseCellProbes, type VideoContext } from '../context.js';
import type { CellSamples, Start } from './start.js';

interface Lighting {
  /** Of each sample. Over all of them, each weight has a mean square of 1. */
  weights: Float32Array[];
  /** Of each sample: the cells' cap over its own, which scales its residuals. */
  gains: Float32Array;
  /** The model of the samples' values, one after another. */
  expected: Float32Array;
}

// With fewer samples to each component, the components fit the objects in them.
const SAMPLES_PER_COMPONENT = 10;
/** A component that moves the cells by fewer grey levels than this could not change a mask. */
const LEAST_AMPLITUDE = 1;
const SWEEPS_PER_STAGE = 2;
const STEPS_PER_CELL = 3;
// A sample's cap follows a low quantile of its residuals, as objects may cover most of it. A cell's cap does not follow its
// own: one that is mostly hidden would widen it until the people in front were part of the light.
const SHARE = 0.25;
const WIDENING = 9;

/**
 * Grows the model while a component stands clear of the noise, so `rank` is only a limit. Returns the samples' gains at the
 * start, and at the end.
 */
async function grow(
  { backend, run, settings }: VideoContext,
  model: FactorModel,
  occluded: boolean[],
  rank: number | 'auto',
): Promise<[Float32Array, Float32Array]> {
  const { cellCap: cap, autoRank } = settings.lighting;
  // An occluded sample fits badly with no change of light, so its cap stays as it is.
  const fitSamples = async (rule?: Partial<StepRule>): Promise<Float32Array> => {
    const { spread } = await backend.regress(model.rowLines, { share: SHARE, widening: WIDENING, cap, ...rule });
    return spread.map((own, t) => (occluded[t] || !(own > 0) ? 1 : Math.min(1, cap / (WIDENING * own))));
  };
  const startGains = await fitSamples({ frozen: 1 });
  const columnScales = new Float32Array(model.cols).fill(1);
  let gains = startGains;

  const most = Math.min(rank === 'auto' ? autoRank : rank, Math.ceil(model.rows / SAMPLES_PER_COMPONENT));
  for (;;) {
    for (let sweep = 0; sweep < SWEEPS_PER_STAGE; sweep++) {
      await stepWith(backend, model.columnLines, gains, { cap });
      gains = await fitSamples();
      await run.checkpoint();
    }
    if (model.rank >= most) return [startGains, gains];
    const spectrum = await residualSpectrum(
      model,
      { cap, rowScales: gains.map((gain) => cap / gain), columnScales },
      run,
    );
    const amplitude = (cap * spectrum.values[0]) / Math.sqrt(model.rows * model.cols);
    const count = amplitude > LEAST_AMPLITUDE ? Math.min(1, spectrum.significant) : 0;
    adopt(model, spectrum, count);
    if (count === 0) return [startGains, gains];
  }
}

/**
 * A light may change one cell far more than the rest, as a lamp does or a sky that burns out, and descent from the starting
 * colour never reaches that. A start from least squares does. It is kept where it explains nearly every sample.
 */
async function retryFromLeastSquares(
  { backend, settings }: VideoContext,
  lines: Lines,
  gains: Float32Array,
  occluded: boolean[],
): Promise<void> {
  const { cellCap, retryShare } = settings.lighting;
  const { rows: rank, cols: values } = lines.weights;
  const shown = gains.map((gain, t) => (occluded[t] ? NaN : gain));
  const retried = { ...lines, weights: backend.upload(zeros(rank, values)) };
  for (const cap of [Infinity, 3 * cellCap, cellCap]) await stepWith(backend, retried, shown, { cap });
  const measuring = { cap: cellCap, frozen: rank };
  const [before, after] = [
    await stepWith(backend, lines, shown, measuring),
    await stepWith(backend, retried, shown, measuring),
  ];
  const [data, other] = [await backend.download(lines.weights), await backend.download(retried.weights)];
  for (let i = 0; i < values; i++) {
    if (after.inliers[i] <= Math.max(before.inliers[i], retryShare * after.observed[i])) continue;
    for (let at = i; at < data.length; at += values) data[at] = other[at];
  }
  backend.release(lines.weights, retried.weights);
  lines.weights = backend.upload({ data, rows: rank, cols: values });
}

/** The same span, in rows that are orthogonal and have a mean square of 1. */
function orthogonalised(rows: Float32Array[]): Float32Array[] {
  const mean = (a: Float32Array, b: Float32Array): number =>
    a.reduce((total, value, t) => total + value * b[t], 0) / a.length;
  const kept: Float32Array[] = [];
  for (const row of rows) {
    const rest = kept.reduce((left, other) => {
      const share = mean(left, other);
      return left.map((value, t) => value - share * other[t]);
    }, row);
    const size = Math.sqrt(mean(rest, rest));
    if (size > 1e-3 * Math.sqrt(mean(row, row))) kept.push(rest.map((value) => value / size));
  }
  return kept;
}

/** samples × probes. What moves in an occluded sample is missing. */
function probedValues(
  { values, stationary }: CellSamples,
  probes: Int32Array,
  occluded: boolean[],
): Matrix<Float32Array> {
  const data = new Float32Array(values.length * probes.length);
  values.forEach((own, t) => {
    for (let i = 0; i < probes.length; i++) {
      data[t * probes.length + i] =
        occluded[t] && !stationary[t][probes[i] % stationary[t].length] ? NaN : own[probes[i]];
    }
  });
  return { data, rows: values.length, cols: probes.length };
}

/** The samples' weights, as orthogonal rows, from a few of their values; and their gains at the start and at the end. */
async function fitProbes(
  context: VideoContext,
  samples: CellSamples,
  { exposures, colours }: Start,
  occluded: boolean[],
  rank: number | 'auto',
): Promise<{ components: Float32Array[]; gains: [Float32Array, Float32Array] }> {
  const { backend, settings } = context;
  const rows = exposures.length;
  const probes = chooseCellProbes(context);
  const byRow = backend.upload(probedValues(samples, probes, occluded));
  const model = new FactorModel(backend, { byRow, byColumn: backend.transpose(byRow) });
  const probed = Float32Array.from(probes, (value) => colours[value]);
  model.append(backend.upload(rowVector(exposures)), backend.upload(rowVector(probed)));
  const shown = exposures.filter((_, t) => !occluded[t]);
  if (rank !== 1 && Math.max(...shown) > settings.lighting.wideExposure * Math.min(...shown)) {
    model.append(backend.upload(rowVector(new Float32Array(rows).fill(1))));
  }
  const gains = await grow(context, model, occluded, rank);
  const fitted = await backend.download(model.left);
  const found = Array.from({ length: model.rank }, (_, k) => fitted.subarray(k * rows, (k + 1) * rows));
  backend.release(byRow, model.observations.byColumn);
  model.release();
  // A black clip fits any weights, and ends with none.
  return { components: orthogonalised(found[0].some(Boolean) ? found : [exposures]), gains };
}

export async function fitLighting(
  context: VideoContext,
  samples: CellSamples,
  start: Start,
  occluded: boolean[],
  rank: number | 'auto',
): Promise<Lighting> {
  const { backend, settings } = context;
  const [rows, cols] = [samples.values.length, start.colours.length];
  const { components, gains } = await fitProbes(context, samples, start, occluded, rank);
  const first = new Float32Array(components.length * cols);
  components.forEach((row, k) => {
    const share = row.reduce((total, value, t) => total + value * start.exposures[t], 0) / rows;
    for (let i = 0; i < cols; i++) first[k * cols + i] = share * start.colours[i];
  });
  const data = new Uint8Array(rows * cols);
  samples.values.forEach((own, t) => data.set(own, t * cols));
  const byRow = backend.upload({ data, rows, cols });
  const basis = Float32Array.from(components.flatMap((row) => [...row]));
  const lines = {
    data: backend.transpose(byRow),
    basis: backend.upload({ data: basis, rows: components.length, cols: rows }),
    weights: backend.upload({ data: first, rows: components.length, cols }),
  };
  const rule = { cap: settings.lighting.cellCap };
  await stepWith(backend, lines, gains[0], rule);
  await stepWith(backend, lines, gains[1], rule, STEPS_PER_CELL - 1);
  // Least squares would outvote a known empty scene.
  if (components.length > 1 && samples.empty < 0) await retryFromLeastSquares(context, lines, gains[1], occluded);
  const product = backend.product(lines.basis, lines.weights);
  const expected = await backend.download(product);
  backend.release(byRow, lines.data, lines.basis, lines.weights, product);
  const weights = samples.values.map((_, t) => Float32Array.from(components, (row) => row[t]));
  return { weights, gains: gains[1], expected };
}
