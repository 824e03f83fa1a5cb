// One regression, from the caller's data to a result with a figure for each row.
import type { Backend } from '../backend/backend.js';
import { Workspace } from '../backend/program/workspace.js';
import { InputError } from '../core/errors.js';
import { firstIndices, incompleteRows } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { capFaultOf, type CapFault } from './cap-check.js';
import type { Float64Fitter } from './float64.js';
import { Pipeline } from './pipeline.js';
import { uncertaintyOf, type Uncertainty } from './prediction/uncertainty.js';
import type { FitRecord, Obstacle } from './record.js';
import { planOf, type ModelRequest } from './request.js';
import { solve, type Solver } from './solvers/solve.js';
import type { ProblemReader, Stack } from './stack.js';
import { studentCutoff } from './student.js';

export type Status = 'converged' | 'optimal' | 'time-limit' | 'max-iterations' | 'exact-fit';

/** The caller's data, in which NaN is a missing value. */
export interface Observations {
  predictors: Float64Array[];
  response: Float64Array;
  /** Precisions, as in R's `lm`. A row of weight 0 takes no part. */
  weights?: Float64Array;
  /** The relative rounding error that the values may carry. */
  precision: number;
}

export interface FitRequest extends ModelRequest {
  solver: Solver;
  /** In seconds. */
  timeLimit: number;
  /** Of the confidence intervals. */
  level: number;
}

/** What puts a fit in doubt. The caller turns it into warnings. */
export interface Diagnostics {
  /** The number of rows that share one response, if they are the majority. */
  tiedRows: number;
  /** The coefficients in which a nearly as good fit differs. */
  rivalTerms: number[];
  capFault?: CapFault;
}

export interface Regression {
  /** The intercept first, then one for each column. It is `null` for an aliased column: one that earlier ones determine. */
  coefficients: (number | null)[];
  /** One for each coefficient, or `null` where the data cannot give it. */
  standardErrors: (number | null)[];
  /** Two-sided, for the hypothesis that the coefficient is 0. */
  pValues: (number | null)[];
  /** Confidence intervals, as [low, high]. */
  intervals: ([number, number] | null)[];
  /** The cap of a typical row of weight 1, in the units of y. It is infinite for least squares. */
  tau: number;
  /** The standard deviation of such a row's noise. */
  scale: number;
  /** The mean over the rows of min(r², τ²)/2, each with its own cap and times its weight. */
  loss: number;
  /** The exact solver's proved bound on `loss`. */
  lowerBound?: number;
  /** How the search ended. `exact-fit` means that at least half of the rows lie on the fit, and `optimal` is proved. */
  status: Status;
  /** The inliers less the coefficients. */
  degreesOfFreedom: number;
  /** The share of the inliers' variation that the fit explains. */
  rSquared: number | null;
  /** Whether the noise was found to differ from row to row. */
  spread: 'constant' | 'varying';
  /** The rows whose residual is beyond their cap, counted from 0. */
  outliers: number[];
  /** The rows that were left out for a missing value. */
  dropped: number[];
  /** The fit's value in each row, and NaN in a dropped one. */
  fitted: Float64Array;
  /** y less `fitted`. */
  residuals: Float64Array;
  /** Each row's cap, in the units of y. It is NaN for a dropped row, and for one of weight 0. */
  caps: Float64Array;
  diagnostics: Diagnostics;
  uncertainty: Uncertainty;
}

function refusal(
  obstacle: Obstacle,
  rows: number,
  terms: number,
  [dropped, weightless]: number[],
  isOrdinary: boolean,
): InputError {
  const causes = [
    dropped > 0 && `dropping ${dropped} with a missing value`,
    weightless > 0 && `leaving out ${weightless} of weight 0`,
  ];
  const cause = dropped + weightless > 0 ? ` after ${causes.filter(Boolean).join(' and ')}` : '';
  const messages: Record<Obstacle, string> = {
    'too-few-rows':
      rows < Math.max(1, terms)
        ? `there are fewer rows than coefficients: ${rows} row(s)${cause}, for ${terms} coefficient(s); add rows, or use fewer predictors`
        : `the paper's tau needs at least 3 rows; got ${rows}. Use auto or a number`,
    'infinite-value': 'a value is infinite; mark it as missing',
    'nothing-to-fit': 'there is nothing to fit: no intercept, and no predictor that differs from zero; add one',
    'too-large': isOrdinary
      ? 'a value is too far from the others for least squares to square it; correct it, or use the default method'
      : 'the coefficients overflow; correct or rescale the values',
  };
  return new InputError(messages[obstacle]);
}

type RowResults = Pick<Regression, 'fitted' | 'residuals' | 'caps' | 'outliers'>;

function rowResultsOf(
  fitter: Float64Fitter,
  { rows, count }: ProblemReader,
  { predictors, response, weights }: Observations,
): RowResults {
  const { record } = fitter;
  const [fitted, residuals, caps] = [0, 1, 2].map(() => new Float64Array(response.length).fill(NaN));
  const [[centre], [spread], [cap], model, gains] = (
    ['responseCentre', 'responseSpread', 'cap', 'model', 'gains'] as const
  ).map((name) => fitter.view(name));
  const isEven = !record.spreadVaries && !weights;
  const { tau } = record;
  const outliers: number[] = [];
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    fitted[row] = centre + spread * model[i];
    residuals[row] = response[row] - centre - spread * model[i];
    caps[row] = isEven || tau === Infinity ? tau : (cap * spread) / gains[i];
    if (record.isOutlier(i)) outliers.push(row);
  }
  const first = fitter.terms - predictors.length;
  weights?.forEach((weight, row) => {
    if (weight !== 0 || Number.isNaN(response[row])) return;
    const level = first > 0 ? record.coefficients[0] : 0;
    fitted[row] = predictors.reduce(
      (total, column, col) => total + column[row] * (record.coefficients[first + col] || 0),
      level,
    );
    residuals[row] = response[row] - fitted[row];
  });
  return { fitted, residuals, caps, outliers };
}

function intervalOf(record: FitRecord, term: number, level: number): [number, number] | null {
  const margin = studentCutoff(level, record.freedomOf(term)) * record.standardError(term);
  return Number.isNaN(margin) ? null : [record.coefficients[term] - margin, record.coefficients[term] + margin];
}

function stackOf({ predictors, response, weights = new Float64Array(0), precision }: Observations): Stack {
  const [offsets, precisions] = [Int32Array.of(0, response.length), Float64Array.of(precision)];
  return { problems: 1, predictors, stride: 1, shared: false, responses: response, weights, offsets, precisions };
}

export async function fitRegression(
  backend: Backend,
  observations: Observations,
  request: FitRequest,
  run: Run,
): Promise<Regression> {
  const deadline = performance.now() + 1000 * request.timeLimit;
  const solver = request.method === 'acls' ? request.solver : 'auto';
  // The paper's solvers minimise a loss with one cap, and `descent` and `hybrid` take the place of the search for it.
  const plan = planOf(solver === 'auto' ? request : { ...request, spread: 'constant' });
  if (request.tau !== 'auto' && (solver === 'descent' || solver === 'hybrid'))
    plan.choosing = plan.choosing.slice(0, -1);
  const dropped = incompleteRows(observations.response.length, [
    observations.response,
    ...observations.predictors,
    observations.weights,
  ]);
  const terms = firstIndices(observations.predictors.length + Number(plan.intercept));
  const workspace = new Workspace();
  try {
    const pipeline = new Pipeline(
      stackOf(observations),
      plan,
      { openWorkspace: () => workspace, device: backend.stacks },
      run,
    );
    const check = (obstacle?: Obstacle): void => {
      const weightless = observations.response.length - dropped.length - pipeline.reader.count;
      if (obstacle)
        throw refusal(obstacle, pipeline.reader.count, terms.length, [dropped.length, weightless], plan.uncapped);
    };
    check(pipeline.admit(0));
    const fitter = await pipeline.chooseInliers();
    const proof = await solve(solver, plan, fitter, backend, run, deadline);
    await pipeline.runStages(fitter, [...plan.fitting, plan.inferring]);
    const { record } = fitter;
    check(record.open(0, pipeline.reader.count));

    const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);
    const { tau, scale, loss } = record;
    const rows = rowResultsOf(fitter, pipeline.reader, observations);
    return {
      coefficients: terms.map((term) => orNull(record.coefficients[term])),
      standardErrors: terms.map((term) => orNull(record.standardError(term))),
      pValues: terms.map((term) => orNull(record.pValue(term))),
      intervals: terms.map((term) => intervalOf(record, term, request.level)),
      tau,
      scale,
      loss,
      ...(proof && { lowerBound: Math.min(loss, proof.lowerBound) }),
      status: proof?.status ?? record.status,
      degreesOfFreedom: record.freedom,
      rSquared: orNull(record.rSquared),
      spread: record.spreadVaries ? 'varying' : 'constant',
      dropped,
      ...rows,
      diagnostics: {
        tiedRows: record.tiedRows,
        rivalTerms: terms.filter((term) => record.hasRival(term)),
        capFault: capFaultOf(record),
      },
      uncertainty: uncertaintyOf(fitter, pipeline.reader, plan, { ...observations, fitted: rows.fitted }),
    };
  } finally {
    workspace.close();
  }
}
