// One regression, from the caller's data to a result in the caller's units.
import type { Backend } from '../backend/backend.js';
import { FARTHEST } from '../backend/constants.js';
import type { Run } from '../core/run.js';
import { paperTau } from '../core/statistics.js';
import { fitHuber, fitOrdinary, fitTrimmed } from './baselines.js';
import { fitCapped, type Solver } from './capped.js';
import { makeDesign, type Design } from './design.js';
import { Device } from './device.js';
import type { Estimate, Status } from './estimate.js';
import { infer, type Inference } from './inference.js';
import { cappedSquares } from './least-squares.js';
import { addMultiple } from './qr.js';
import { isExact } from './rounding.js';
import { standardise, type Observations, type Standardised } from './standardise.js';
import { Unfittable } from './unfittable.js';

export type { Observations };

export type Method = 'acls' | 'ols' | 'huber' | 'lts';

export interface FitRequest {
  intercept: boolean;
  method: Method;
  tau: number | 'auto' | 'paper';
  spread: 'auto' | 'constant';
  solver: Solver;
  /** In seconds. */
  timeLimit: number;
}

export interface Regression extends Inference {
  /** The cap, in the units of y. It is infinite for least squares. */
  tau: number;
  /** The standard deviation of the inliers' noise. */
  scale: number;
  /** The mean over the rows of min(r², τ²)/2. */
  loss: number;
  /** The exact solver's proved bound on `loss`. */
  lowerBound?: number;
  status: Status;
  /** Those of the t distribution behind the p-values. */
  degreesOfFreedom: number;
  /** The rows beyond the cap, and those left out for a missing value. */
  outliers: number[];
  dropped: number[];
  /** A value per row, and NaN for a dropped one. */
  fitted: Float64Array;
  residuals: Float64Array;
  rSquared: number | null;
  spread: 'constant' | 'varying';
  caps: Float64Array;
  doubts: { tiedRows: number; rivalTerms: number[] };
}

/** The cap that the request sets, in the units of y. It is absent if the cap is to be found, or plays no part. */
export function givenTau({ method, tau }: Pick<FitRequest, 'method' | 'tau'>, rows: number): number | undefined {
  if (tau === 'auto' || method === 'ols' || method === 'lts') return undefined;
  if (tau !== 'paper') return tau;
  if (rows < 3)
    throw new Unfittable('too-few-rows', `the paper's tau needs at least 3 rows; got ${rows}. Use auto or a number`);
  return paperTau(rows);
}

/** A cap in units of the response's spread. */
export function standardCap(tau: number, spread: number): number {
  return tau / spread > FARTHEST ? Infinity : Math.max(tau / spread, 1 / FARTHEST);
}

/** `cap` is standardised, or absent if it is to be found. */
function estimateBy(
  request: FitRequest,
  cap: number | undefined,
  backend: Backend,
  design: Design,
  run: Run,
): Promise<Estimate> | Estimate {
  const deadline = performance.now() + 1000 * request.timeLimit;
  if (request.method === 'ols') return fitOrdinary(design);
  if (cap === Infinity) {
    const ordinary = fitOrdinary(design);
    const proved = request.method === 'acls' && request.solver === 'exact';
    return proved ? { ...ordinary, status: 'optimal', lowerBound: cappedSquares(ordinary.residuals, cap) } : ordinary;
  }
  const device = new Device(backend, design, run);
  if (request.method === 'lts') return fitTrimmed(device);
  return request.method === 'huber' ? fitHuber(device, cap) : fitCapped(device, cap, request.solver, deadline);
}

type RowResults = Pick<Regression, 'fitted' | 'residuals' | 'outliers' | 'loss'>;

function judgeRows(
  observed: Float64Array,
  { response, complete }: Standardised,
  design: Design,
  estimate: Estimate,
  tau: number,
): RowResults {
  const model = new Float64Array(complete.length);
  design.columns.forEach((column, term) => addMultiple(model, estimate.coefficients[term], column));
  const fitted = new Float64Array(observed.length).fill(NaN);
  const residuals = fitted.slice();
  const outliers: number[] = [];
  let squares = 0;
  for (let i = 0; i < complete.length; i++) {
    const row = complete[i];
    fitted[row] = response.centre + response.spread * model[i];
    residuals[row] = observed[row] - response.centre - response.spread * model[i];
    if (Math.abs(residuals[row]) > tau) outliers.push(row);
    squares += Math.min(Math.abs(residuals[row]), tau) ** 2;
  }
  return { fitted, residuals, outliers, loss: squares / (2 * complete.length) };
}

export async function fitRegression(
  backend: Backend,
  observations: Observations,
  request: FitRequest,
  run: Run,
): Promise<Regression> {
  const data = standardise(observations, request.intercept);
  const design = makeDesign(data, request.intercept, observations.precision, run.random);
  const { spread } = data.response;
  const rows = design.rows.length;
  const given = givenTau(request, rows);
  const cap = given && standardCap(given, spread);

  let estimate = await estimateBy(request, cap, backend, design, run);
  if (isExact(design, estimate)) {
    estimate = {
      ...estimate,
      scale: 0,
      errorScale: 0,
      status: estimate.status === 'converged' ? 'exact-fit' : estimate.status,
    };
  }
  const tau = given ?? estimate.cap * spread;
  const judged = judgeRows(observations.response, data, design, estimate, tau);
  const { status, lowerBound, freedom } = estimate;
  return {
    ...(await infer(data, design, estimate)),
    tau,
    scale: estimate.scale * spread,
    ...(lowerBound !== undefined && { lowerBound: Math.min(judged.loss, (lowerBound * spread ** 2) / (2 * rows)) }),
    status,
    degreesOfFreedom: freedom,
    dropped: data.dropped,
    ...judged,
    rSquared: null,
    spread: 'constant',
    caps: judged.fitted.map((value) => 0 * value + tau),
    doubts: { tiedRows: 0, rivalTerms: [] },
  };
}
