// Low rank plus outlying rows, the paper's model (section 6.2): minimise Σᵢ min(‖yᵢ − m − U sᵢ‖², τ²) / 2.
// The mean m is the model's first component, with every weight frozen at 1. The paper starts from U = 0, which is a
// fixed point, so the rank grows here from the residuals' singular vectors instead.
import type { Backend } from '../backend/backend.js';
import { rowVector } from '../core/matrix.js';
import { spreadIndices } from '../core/random.js';
import type { Run } from '../core/run.js';
import { largest, quantile, sum } from '../core/statistics.js';
import { columnMedians } from './column-medians.js';
import { FactorModel, type Observations } from './factor-model.js';
import {
  CAP_OVER_RESOLUTION,
  convergedFall,
  highestRank,
  MAX_SWEEPS,
  RESOLUTION,
  ROUNDING_SHARE_OF_CAP,
  type Fit,
  type FitRequest,
} from './fit.js';
import { stepWith } from './gained-steps.js';
import { adopt, residualSpectrum } from './missing-components.js';
import { estimateRowCap } from './noise.js';

export interface RowFit extends Fit {
  /** Each row's distance from the model. With entries missing, it is scaled up to a whole row; with all, NaN. */
  distances: Float32Array;
  /** The same, with NaN for the rows beyond the cap. */
  readonly inlierDistances: Float32Array;
  /** 1 for the rows within the cap, and NaN for the others. */
  readonly inlierGains: Float32Array;
}

export interface RowRequest extends FitRequest {
  autoRankLimit?: number;
}

/** Gives the cap for the next sweep. */
type CapPolicy = (descent: RowDescent) => number;

const MEDIAN_ROWS = 63;
const TRIMMED_SHARE = 0.55;
const MODE_SHARE = 0.4;
const TRUSTING_RANK = 2;
// A model fitted to rows of many times the usual size would round the usual ones away in float32.
const TRUSTED_SIZES = 100;
// Stands in for a distance whose square overflowed.
const FARTHEST = 1e30;
const SEARCH_FALL = 1e-3;
const SWEEPS_WITH_MOVING_CAP = 20;

class RowDescent implements RowFit {
  tau = Infinity;
  scale = 0;
  iterations = 0;
  converged = false;
  distances: Float32Array = new Float32Array();

  constructor(
    readonly model: FactorModel,
    private readonly leastCap: number,
    private readonly run: Run,
  ) {}

  /** The components besides the mean. */
  get rank(): number {
    return this.model.rank - 1;
  }

  get inlierDistances(): Float32Array {
    const cap = Math.max(this.tau, this.leastCap);
    return this.distances.map((distance) => (distance <= cap ? distance : NaN));
  }

  get inlierGains(): Float32Array {
    return this.inlierDistances.map((distance) => (Number.isNaN(distance) ? NaN : 1));
  }

  lossAt(tau: number): number {
    return this.distances.reduce((total, distance) => total + (distance < tau ? distance : tau) ** 2, 0);
  }

  async descend(policy: CapPolicy, fallToStop: number): Promise<void> {
    const { model } = this;
    const { backend } = model;
    if (this.distances.length === 0) await this.measure();
    this.converged = false;
    for (let sweep = 0; sweep < MAX_SWEEPS && !this.converged; sweep++) {
      if (sweep < SWEEPS_WITH_MOVING_CAP) this.tau = policy(this);
      const chosen = this.inlierGains;
      const columns = await stepWith(backend, model.columnLines, chosen, { cap: Infinity });
      await backend.regress(model.rowLines, { cap: Infinity, frozen: 1 });
      await this.measure();
      this.iterations++;
      await this.run.finishSweep();

      const count = chosen.filter((gain) => gain === 1).length;
      const parameters = model.cols + this.rank * (count - 1 + model.cols - this.rank);
      this.scale = Math.sqrt(sum(columns.squares) / Math.max(1, sum(columns.inliers) - parameters));
      const rounding = count * (this.leastCap * ROUNDING_SHARE_OF_CAP) ** 2;
      const stalled = sum(columns.fall) <= fallToStop * sum(columns.squares) + rounding;
      const sameRows = this.inlierDistances.every((now, row) => Number.isNaN(now) === Number.isNaN(chosen[row]));
      this.converged = stalled && sameRows;
    }
  }

  /** Adds the components that stand out in the inliers' residuals, and with `forced` weaker ones too, up to `most`. */
  async grow(policy: CapPolicy, most: number, forced: boolean): Promise<void> {
    for (;;) {
      await this.descend(policy, SEARCH_FALL);
      const inliers = this.inlierDistances;
      if (this.rank >= most || largest(inliers) <= this.leastCap) return;
      // No inlier's entry exceeds its distance, so this limit cuts nothing; an infinite one silences a row.
      const limit = 2 * largest(inliers);
      const rowScales = inliers.map((distance) => (Number.isNaN(distance) ? Infinity : limit));
      const columnScales = new Float32Array(this.model.cols).fill(1);
      const used = {
        rows: rowScales.filter(Number.isFinite).length - this.model.rank,
        cols: this.model.cols - this.rank,
      };
      const spectrum = await residualSpectrum(this.model, { cap: limit, rowScales, columnScales }, this.run, used);
      const wanted = spectrum.significant || (forced ? 1 : 0);
      const count = Math.min(wanted, spectrum.strong, most - this.rank);
      adopt(this.model, spectrum, count);
      if (count === 0) return;
    }
  }

  private async measure(): Promise<void> {
    const { model } = this;
    const { squares, observed } = await model.backend.regress(model.rowLines, { cap: Infinity, frozen: model.rank });
    this.distances = squares.map((total, row) => Math.min(FARTHEST, Math.sqrt((total * model.cols) / observed[row])));
  }
}

export async function fitRows(backend: Backend, data: Observations, request: RowRequest, run: Run): Promise<RowFit> {
  const { rows, cols } = data.byRow;
  const sample = backend.pickRows(data.byRow, spreadIndices(rows, MEDIAN_ROWS, run.random));
  const values = await backend.download(sample);
  const centre = columnMedians({ data: values, rows: sample.rows, cols });
  backend.release(sample);
  const rowSize = Math.sqrt(cols) * quantile(values.map(Math.abs), 0.5);
  const leastCap = CAP_OVER_RESOLUTION * RESOLUTION * rowSize;

  const most = highestRank(request.rank, data.byRow, request.autoRankLimit);
  const given = request.tau === 'auto' ? 0 : request.tau;
  const trimmed: CapPolicy = ({ distances, rank }) =>
    Math.max(given, quantile(distances, Math.min(1, TRIMMED_SHARE + (rank + 1) / (2 * rows))));
  const final: CapPolicy = (descent) =>
    request.tau === 'auto'
      ? Math.max(leastCap, quantile(descent.distances, 0.5), estimateRowCap(descent.inlierDistances, descent.rank))
      : request.tau;

  const search = async (startPolicy: CapPolicy, startRank: number, forced: boolean): Promise<RowDescent> => {
    const model = new FactorModel(backend, data);
    model.append(backend.upload(rowVector(new Float32Array(rows).fill(1))), backend.upload(rowVector(centre)));
    const descent = new RowDescent(model, leastCap, run);
    await descent.grow(startPolicy, startRank, forced);
    await descent.grow(final, most, request.rank !== 'auto');
    await descent.descend(final, convergedFall(given));
    return descent;
  };

  const resistant = await search(trimmed, most, false);
  // The closest half of the rows may miss a whole mode, such as the frames with the lights off. But where the rank is
  // free, one more component would absorb any cluster of outliers, so only a very large one counts as a mode.
  const outlying = resistant.inlierDistances.filter(Number.isNaN).length / rows;
  if (outlying === 0 || (request.rank === 'auto' && outlying < MODE_SHARE)) return resistant;
  const loose: CapPolicy = (descent) => Math.max(TRUSTED_SIZES * rowSize, trimmed(descent));
  const trusting = await search(loose, Math.min(most, TRUSTING_RANK), true);
  const tau = Math.min(resistant.tau, trusting.tau);
  const [best, other] = trusting.lossAt(tau) < resistant.lossAt(tau) ? [trusting, resistant] : [resistant, trusting];
  other.model.release();
  return best;
}
