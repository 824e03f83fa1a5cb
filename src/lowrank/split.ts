// Splits a matrix, in its own units, into a low-rank part and outliers, and gives the factors and a model to save.
import type { Backend, Workload } from '../backend/backend.js';
import type { Floats, Matrix, Sink } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { median, sum } from '../core/statistics.js';
import { RESOLUTION, type FitRequest } from './fit.js';
import { mismatchWarning } from './model-mismatch.js';
import { toModel, type DecompositionModel } from './model.js';
import { countObserved } from './observed-counts.js';
import { noiseInflation } from './option-warnings.js';
import { sampleResiduals } from './residual-sample.js';
import { scaleColumns, times, transposed, toFloat64 } from './small-algebra.js';
import { applyModel, solve } from './solve.js';
import { warningsOf } from './warnings.js';
import { writeParts } from './write-parts.js';

export interface SplitRequest extends FitRequest {
  cap: 'entry' | 'row';
  /** Takes the place of `rank`, `tau` and `cap`. */
  model?: DecompositionModel;
  /** For warnings. */
  columnNames?: string[];
  /** Takes the low-rank part, whose `data` in the result is then empty. Fresh memory is slower to fill than a file. */
  lowRankSink?: Sink;
  /** Whether the sparse part may take the place of the matrix's values. */
  overwrite: boolean;
}

export interface Split<Values = Matrix, Flags = Matrix<Uint8Array>> {
  /** The model, with missing entries filled in: `center` + `scores` × `components`. Float32 for float32 input, else float64. */
  lowRank: Values;
  /** The input minus `lowRank` at the outliers, and 0 elsewhere. */
  sparse: Values;
  /** 1 at the outliers. */
  outliers: Flags;
  /** rank × columns, in the columns' units. */
  components: Matrix;
  /** rows × rank */
  scores: Matrix;
  /** Each column's centre, in its units. */
  center: number[];
  /** The standard deviation of each column's noise. */
  scales: number[];
  /** Each component's share of the variance. */
  explained: number[];
  /** Each row's number of outliers. */
  rowOutliers: Int32Array;
  /** Each row's distance from the model, or NaN for a row with no value. */
  rowDistances: Float64Array;
  /** Plain JSON, for the option `model`. */
  model: DecompositionModel;
  /** That of `lowRank`. With `cap: 'row'` the centre is not counted. */
  rank: number;
  /** A typical cap. */
  tau: number;
  /** The standard deviation of a typical inlying entry's noise. */
  scale: number;
  /** Sweeps over the columns and the rows. */
  iterations: number;
  status: 'converged' | 'max-iterations';
  /** The outliers' share of the entries that are not missing. */
  outlierFraction: number;
  /** Reasons to doubt the result, each with what to do. */
  warnings: string[];
}

// A fit is exact when a typical column's noise is below this, in standard units.
const EXACT_SCALE = 100 * RESOLUTION;

export function splitWorkload({ data, rows, cols }: Matrix, { overwrite, lowRankSink }: SplitRequest): Workload {
  const freshParts = (lowRankSink ? 1 : 2) - (overwrite ? 1 : 0);
  return {
    values: data.length,
    lines: rows + cols,
    resultBytes: [data.length, ...new Array<number>(freshParts).fill(data.byteLength)],
    job: { kind: 'decompose', size: data.length },
  };
}

/** `backend` must have been opened for `splitWorkload(matrix, request)`. */
export async function splitMatrix(backend: Backend, matrix: Matrix, request: SplitRequest, run: Run): Promise<Split> {
  const { data, rows, cols } = matrix;
  const observed = countObserved(matrix);
  const [outlierBuffer, ...buffers] = await backend.resultBuffers();
  const outliers = new Uint8Array(outlierBuffer);
  const solved = request.model
    ? await applyModel(backend, matrix, request.model, outliers, run)
    : await solve(backend, matrix, { ...request, observed: observed.total }, outliers, run);
  const { axes, scoreUnit, tau, iterations, converged } = solved;
  const { origins, units } = solved.scaling;
  const model = request.model ?? toModel(solved, request.cap, request.tau !== 'auto');

  const center = axes.center.map((value, col) => origins[col] + units[col] * value);
  const scales = axes.noise.map((variance, col) => units[col] * Math.sqrt(variance));
  const byRow = model.cap === 'row';
  const distanceScales = units.map((unit, col) => (byRow ? unit : Math.max(scales[col], RESOLUTION * unit)));
  const scores = times(axes.projection, toFloat64(solved.weights));
  const Values = data instanceof Float32Array ? Float32Array : Float64Array;
  const fresh = (): Floats => new Values(buffers.pop() ?? new ArrayBuffer(data.byteLength));
  const sparse = request.overwrite ? data : fresh();
  const lowRank = request.lowRankSink ? new Values() : fresh();
  const fit = { ...solved, center, units, scores, components: axes.components, scales: distanceScales };
  const mismatch = request.model && mismatchWarning(matrix, { ...fit, scales }, request.columnNames);
  const givenTau = request.tau === 'auto' || request.tau === Infinity ? undefined : request.tau;
  const inflation = givenTau === undefined || byRow ? undefined : noiseInflation(sampleResiduals(matrix, fit), scales);
  const { rowOutliers, rowDistances, columnOutliers } = await writeParts(
    backend,
    matrix,
    fit,
    { lowRank: request.lowRankSink ?? lowRank, sparse, outliers },
    run,
  );

  const { explained } = axes;
  const exact = sum(axes.noise) < cols * EXACT_SCALE ** 2;
  const scale = byRow ? units[0] * Math.sqrt(sum(axes.noise) / cols) : median(scales.filter((own) => own > 0));
  const diagnostics = {
    ...solved,
    rowOutliers,
    rowDistances,
    columnOutliers,
    explained,
    scale,
    exact,
    components: axes.components,
    centreCost: axes.centreCost,
    givenTau,
    inflation,
    applied: request.model !== undefined,
    columnNames: request.columnNames,
    observed,
    cap: model.cap,
  };
  const components = new Values(
    scaleColumns(
      axes.components,
      units.map((unit) => unit / scoreUnit),
    ).data,
  );
  return {
    lowRank: { data: lowRank, rows, cols },
    sparse: { data: sparse, rows, cols },
    outliers: { data: outliers, rows, cols },
    components: { ...axes.components, data: components },
    scores: {
      data: new Values(transposed(scaleColumns(scores, new Float64Array(rows).fill(scoreUnit))).data),
      rows,
      cols: scores.rows,
    },
    center: Array.from(center),
    scales: Array.from(scales),
    explained,
    rowOutliers,
    // Under the row cap it is the length that the cap applies to.
    rowDistances: byRow ? rowDistances.map((distance) => distance * Math.sqrt(cols) * units[0]) : rowDistances,
    model,
    rank: explained.length,
    tau,
    scale,
    iterations,
    status: converged ? 'converged' : 'max-iterations',
    outlierFraction: rowOutliers.reduce((total, count) => total + count, 0) / observed.total,
    warnings: warningsOf(diagnostics, mismatch),
  };
}
