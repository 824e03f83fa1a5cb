// The capped low-rank model of the samples' cells. It gives each sample's weights, which stand for its light, and the cells
// where something else is in view.
import type { Backend, Lines } from '../../backend/backend.js';
import { rowVector, zeros, type Matrix } from '../../core/matrix.js';
import { spreadIndices } from '../../core/random.js';
import type { Run } from '../../core/run.js';
import { FactorModel } from '../../lowrank/factor-model.js';
import { stepWith } from '../../lowrank/gained-steps.js';
import { adopt, residualSpectrum } from '../../lowrank/missing-components.js';
import type { VideoContext } from '../context.js';
import { startingScene } from './start.js';

export interface Lighting {
  /** rank × samples. Each row has a mean square of 1. */
  weights: Matrix<Float32Array>;
  /** samples × cells: 255 where the model does not fit, else 0. */
  outliers: Uint8Array;
}

// More components cost time and give no better masks on the labelled clips.
const AUTO_RANK = 3;
const SAMPLES_PER_AUTO_COMPONENT = 10;
/** A component that moves the cells by fewer grey levels than this could not change a mask. */
const LEAST_AMPLITUDE = 1;
/** Over a wider range of exposures a pixel does not just scale: it burns out, or has a floor. So it gets a constant too. */
export const WIDE_EXPOSURE = 1.25;
const SWEEPS_PER_STAGE = 2;
const STEPS_PER_CELL = 3;
// A sample has only a few weights, and so many values pin them down as well as all would.
const PROBES = 768;
// A sample's cap follows a low quantile of its residuals, as objects may cover most of it. A cell's cap does not follow its
// own: one that is mostly hidden would widen it until the people in front were part of the light.
const SHARE = 0.25;
const WIDENING = 9;
export const CELL_CAP = 10;
const NEARLY_ALL = 0.8;
const BY_SAMPLE = { share: SHARE, widening: WIDENING, cap: CELL_CAP };
const BY_CELL = { cap: CELL_CAP };

/** Gains that bring each sample's cap to CELL_CAP. A hidden sample fits badly with no change of light, and is not excused. */
function sampleGains(spreads: Float32Array, hidden: boolean[]): Float32Array {
  return spreads.map((spread, t) => (hidden[t] ? 1 : Math.min(1, CELL_CAP / (WIDENING * spread))));
}

/** Grows the model. Returns the samples' gains at the start, and at the end. */
async function grow(
  model: FactorModel,
  hidden: boolean[],
  rank: number | 'auto',
  run: Run,
): Promise<[Float32Array, Float32Array]> {
  const { backend } = model;
  const startGains = sampleGains((await backend.regress(model.rowLines, { ...BY_SAMPLE, frozen: 1 })).spread, hidden);
  const columnScales = new Float32Array(model.cols).fill(1);
  let gains = startGains;

  const most = rank === 'auto' ? Math.min(AUTO_RANK, Math.ceil(model.rows / SAMPLES_PER_AUTO_COMPONENT)) : rank;
  for (;;) {
    for (let sweep = 0; sweep < SWEEPS_PER_STAGE; sweep++) {
      await stepWith(backend, model.columnLines, gains, BY_CELL);
      gains = sampleGains((await backend.regress(model.rowLines, BY_SAMPLE)).spread, hidden);
      await run.checkpoint();
    }
    if (model.rank >= Math.min(most, model.rows)) return [startGains, gains];
    const spectrum = await residualSpectrum(
      model,
      { cap: CELL_CAP, rowScales: gains.map((gain) => CELL_CAP / gain), columnScales },
      run,
    );
    const amplitude = (CELL_CAP * spectrum.values[0]) / Math.sqrt(model.rows * model.cols);
    const worthwhile = amplitude > LEAST_AMPLITUDE ? spectrum.significant : 0;
    const count = Math.min(1, rank === 'auto' ? worthwhile : spectrum.strong);
    adopt(model, spectrum, count);
    if (count === 0) return [startGains, gains];
  }
}

/**
 * A light may change one cell far more than the rest, as a lamp does or a sky that burns out, and descent from the starting
 * colour never reaches that. A start from least squares does. It is kept where it explains nearly every sample.
 */
async function retryFromLeastSquares(
  backend: Backend,
  lines: Lines,
  gains: Float32Array,
  hidden: boolean[],
): Promise<void> {
  const { rows: rank, cols: values } = lines.weights;
  const shown = gains.map((gain, t) => (hidden[t] ? NaN : gain));
  const retried = { ...lines, weights: backend.upload(zeros(rank, values)) };
  for (const cap of [Infinity, 3 * CELL_CAP, CELL_CAP]) await stepWith(backend, retried, shown, { cap });
  const measuring = { cap: CELL_CAP, frozen: rank };
  const [before, after] = [
    await stepWith(backend, lines, shown, measuring),
    await stepWith(backend, retried, shown, measuring),
  ];
  const [data, other] = [await backend.download(lines.weights), await backend.download(retried.weights)];
  for (let i = 0; i < values; i++) {
    if (after.inliers[i] <= Math.max(before.inliers[i], NEARLY_ALL * after.observed[i])) continue;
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

/** `samples` has a row per sample, and a channel's cells side by side. `hidden` marks those that objects mostly cover. */
export async function fitLighting(
  { backend, run, cells: { channels, columns } }: VideoContext,
  samples: Matrix<Uint8Array>,
  hidden: boolean[],
  rank: number | 'auto',
): Promise<Lighting> {
  const { rows, cols } = samples;
  const { exposures, colours } = startingScene(samples, channels, columns);
  const probes = spreadIndices(cols, PROBES, run.random);
  const byRow = backend.upload(samples);
  const everyValue = backend.transpose(byRow);
  const byColumn = backend.pickRows(everyValue, probes);
  const model = new FactorModel(backend, { byRow: backend.transpose(byColumn), byColumn });
  const probed = Float32Array.from(probes, (value) => colours[value]);
  model.append(backend.upload(rowVector(exposures)), backend.upload(rowVector(probed)));
  const shown = exposures.filter((_, t) => !hidden[t]);
  if (rank !== 1 && Math.max(...shown) > WIDE_EXPOSURE * Math.min(...shown)) {
    model.append(backend.upload(rowVector(new Float32Array(rows).fill(1))));
  }
  const [startGains, gains] = await grow(model, hidden, rank, run);

  // A black clip fits any weights, and ends with none.
  const fitted = await backend.download(model.left);
  const found = Array.from({ length: model.rank }, (_, k) => fitted.subarray(k * rows, (k + 1) * rows));
  const kept = orthogonalised(found[0].some(Boolean) ? found : [exposures]);
  const weights = { data: Float32Array.from(kept.flatMap((row) => [...row])), rows: kept.length, cols: rows };
  const start = new Float32Array(kept.length * cols);
  kept.forEach((row, k) => {
    const share = row.reduce((total, value, t) => total + value * exposures[t], 0) / rows;
    for (let i = 0; i < cols; i++) start[k * cols + i] = share * colours[i];
  });
  const lines = {
    data: everyValue,
    basis: backend.upload(weights),
    weights: backend.upload({ data: start, rows: kept.length, cols }),
  };
  await stepWith(backend, lines, startGains, BY_CELL);
  await stepWith(backend, lines, gains, BY_CELL, STEPS_PER_CELL - 1);
  if (kept.length > 1) await retryFromLeastSquares(backend, lines, gains, hidden);
  const product = backend.product(lines.basis, lines.weights);
  const expected = await backend.download(product);
  backend.release(byRow, everyValue, byColumn, model.observations.byRow, lines.basis, lines.weights, product);
  model.release();

  const cells = cols / channels;
  const outliers = new Uint8Array(rows * cells);
  for (let at = 0, t = 0; t < rows; t++) {
    for (let c = 0; c < channels; c++) {
      for (let cell = t * cells; cell < (t + 1) * cells; cell++, at++) {
        if (Math.abs(samples.data[at] - expected[at]) * gains[t] > CELL_CAP) outliers[cell] = 255;
      }
    }
  }
  return { weights, outliers };
}
