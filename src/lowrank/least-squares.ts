// The fits whose loss is in the matrix's own units: the row cap, and the truncated SVD that an infinite cap asks for.
import { VALUE_LIMIT, type Backend } from '../backend/backend.js';
import type { Matrix } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { largest, sum } from '../core/statistics.js';
import { centreWeights } from './entries/start.js';
import { FactorModel, type Observations } from './factor-model.js';
import { fitRows } from './fit-rows.js';
import { convergedFall, MAX_SWEEPS, RESOLUTION, type FitRequest } from './fit.js';
import { stepWith } from './gained-steps.js';
import { adopt, residualSpectrum } from './missing-components.js';
import { rowDistances } from './row-descent.js';
import { isOutlyingRow, weightsByRow, type RowLimits } from './row-limits.js';
import type { RowResults, Solution } from './solution.js';
import { standardised, type Standardisation } from './standardise.js';

// A step is damped, so it takes more than one.
const PROJECTION_STEPS = 3;

export const NO_LIMITS: RowLimits = { distance: null, scoreDistance: null, whitening: [] };

function upload(backend: Backend, matrix: Matrix, scaling: Standardisation): Observations {
  const byRow = backend.upload(standardised(matrix, scaling));
  return { byRow, byColumn: backend.transpose(byRow) };
}

/** Reads a model's factors, and releases it with its data. */
async function downloadFactors(model: FactorModel): Promise<{ weights: Matrix<Float32Array>; basis: Matrix }> {
  const { backend, rank, rows, cols, observations } = model;
  const weights = { data: await backend.download(model.left), rows: rank, cols: rows };
  const basis = { data: await backend.download(model.right), rows: rank, cols };
  backend.release(observations.byRow, observations.byColumn);
  model.release();
  return { weights, basis };
}

/** Each column's variance about the model, over the rows whose gain is not NaN. */
async function columnNoise(model: FactorModel, gains: Float32Array, parameters: number): Promise<Float64Array> {
  const { squares, inliers } = await stepWith(model.backend, model.columnLines, gains, {
    cap: Infinity,
    frozen: model.rank,
  });
  const freeShare = Math.max(1, sum(inliers) - parameters) / Math.max(1, sum(inliers));
  return Float64Array.from(squares, (total, col) =>
    Math.min(VALUE_LIMIT ** 2, total / Math.max(1, inliers[col]) / freeShare),
  );
}

/** Puts a term for a centre of 0 before factors that have none. */
export function withCentreTerm({ weights, basis }: { weights: Matrix; basis: Matrix }): {
  weights: Matrix;
  basis: Matrix;
} {
  const under = (first: number, { data, rows, cols }: Matrix): Matrix => {
    const whole = new Float64Array((rows + 1) * cols).fill(first, 0, cols);
    whole.set(data, cols);
    return { data: whole, rows: rows + 1, cols };
  };
  return { weights: under(1, weights), basis: under(0, basis) };
}

export async function solveRowCap(
  backend: Backend,
  matrix: Matrix,
  scaling: Standardisation,
  { rank, tau }: FitRequest,
  run: Run,
): Promise<Solution> {
  const [unit] = scaling.units;
  const observations = upload(backend, matrix, scaling);
  const fit = await fitRows(backend, observations, { rank, tau: tau === 'auto' ? tau : tau / unit }, run);
  const { model, outlying, iterations, converged, limits } = fit;
  const gains = Float32Array.from(outlying, (flag) => (flag ? NaN : 1));
  const parameters = model.cols + (model.rank - 1) * (gains.filter(Boolean).length + model.cols - model.rank);
  const noise = await columnNoise(model, gains, parameters);
  return {
    scaling,
    noise,
    iterations,
    converged,
    outlyingRows: outlying,
    scoring: limits,
    tau: tau === 'auto' ? fit.tau * unit : tau,
    ...(await downloadFactors(model)),
  };
}

/** By alternating least squares, so entries may be missing. Components that the matrix does not have are left out. */
export async function truncatedSvd(
  backend: Backend,
  matrix: Matrix,
  scaling: Standardisation,
  rank: number,
  run: Run,
): Promise<Solution> {
  const model = new FactorModel(backend, upload(backend, matrix, scaling));
  const [rowScales, columnScales] = [model.rows, model.cols].map((lines) => new Float32Array(lines).fill(1));
  let { squares } = await backend.regress(model.rowLines, { cap: Infinity });
  const rounding = (RESOLUTION / 10) ** 2 * sum(squares);
  let [iterations, converged] = [0, false];
  for (let growing = true; iterations < MAX_SWEEPS + rank && !converged; iterations++) {
    const before = model.rank;
    if (growing && before < rank && sum(squares) > rounding) {
      const cap = 2 * Math.sqrt(largest(squares));
      const spectrum = await residualSpectrum(model, { cap, rowScales: rowScales.fill(cap), columnScales }, run);
      adopt(model, spectrum, Math.min(spectrum.strong, rank - before));
    }
    const steps = [];
    for (const lines of [model.columnLines, model.rowLines, model.rowLines])
      steps.push(await backend.regress(lines, { cap: Infinity }));
    await model.align(Math.sqrt(rounding));
    squares = steps[2].squares;
    growing = model.rank > before;
    converged =
      !growing && sum(steps[0].fall) + sum(steps[1].fall) <= convergedFall(Infinity) * sum(squares) + rounding;
    await run.finishSweep();
  }
  const noise = await columnNoise(model, rowScales.fill(1), model.parameters);
  return {
    scaling,
    noise,
    iterations,
    converged,
    tau: Infinity,
    scoring: NO_LIMITS,
    ...withCentreTerm(await downloadFactors(model)),
  };
}

/** Rows projected on a basis that stays as it is, and held against its limits. */
export async function projectRows(
  backend: Backend,
  matrix: Matrix,
  { scaling, basis, limits }: { scaling: Standardisation; basis: Matrix; limits: RowLimits },
): Promise<RowResults> {
  const model = new FactorModel(backend, upload(backend, matrix, scaling));
  model.append(backend.upload(centreWeights(basis.rows, matrix.rows)), backend.upload(basis));
  for (let step = 0; step < PROJECTION_STEPS; step++)
    await backend.regress(model.rowLines, { cap: Infinity, frozen: 1 });
  const distances = await rowDistances(model);
  const { weights } = await downloadFactors(model);
  const byRow = weightsByRow(weights);
  const outlyingRows = Uint8Array.from(distances, (distance, row) =>
    Number(isOutlyingRow(distance, byRow[row], limits)),
  );
  return { weights, outlyingRows, iterations: PROJECTION_STEPS, converged: true };
}
