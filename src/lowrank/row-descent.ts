// Alternating least squares on the rows within a cap. The mean is the model's first component, with every weight frozen
// at 1. The paper starts from U = 0, which is a fixed point, so the rank grows from the residuals' singular vectors.
import type { Run } from '../core/run.js';
import { largest, sum } from '../core/statistics.js';
import type { FactorModel } from './factor-model.js';
import { MAX_SWEEPS, type Fit } from './fit.js';
import { stepWith } from './gained-steps.js';
import { adopt, residualSpectrum } from './missing-components.js';

/** Gives the cap for the next sweep, and may change which rows are excluded. */
export type CapPolicy = (descent: RowDescent) => number | Promise<number>;

// Stands in for a distance whose square overflowed.
const FARTHEST = 1e30;
// While the rank grows, a descent stops when a sweep lowers the squares by less than this share.
const SEARCH_FALL = 1e-3;
// The cap is then held, so that rows at its edge cannot keep the descent from converging.
const SWEEPS_WITH_MOVING_CAP = 20;
// Typical rounding error, as a share of the least cap.
const ROUNDING_SHARE_OF_CAP = 0.01;

/** Each row's distance from the model. With entries missing, it is scaled up to a whole row; with all, NaN. */
export async function rowDistances(model: FactorModel): Promise<Float32Array> {
  const { squares, observed } = await model.backend.regress(model.rowLines, { cap: Infinity, frozen: model.rank });
  return squares.map((total, row) => Math.min(FARTHEST, Math.sqrt((total * model.cols) / observed[row])));
}

export class RowDescent implements Fit {
  tau = Infinity;
  scale = 0;
  iterations = 0;
  converged = false;
  distances: Float32Array = new Float32Array();
  /** 1 for the rows that stay out of the fit however close to the model they are. */
  excluded: Uint8Array;

  constructor(
    readonly model: FactorModel,
    readonly leastCap: number,
    private readonly run: Run,
  ) {
    this.excluded = new Uint8Array(model.rows);
  }

  /** The components besides the mean. */
  get rank(): number {
    return this.model.rank - 1;
  }

  /** The distances, with NaN for the rows that are excluded or beyond the cap. */
  get inlierDistances(): Float32Array {
    const cap = Math.max(this.tau, this.leastCap);
    return this.distances.map((distance, row) => (distance <= cap && !this.excluded[row] ? distance : NaN));
  }

  /** 1 for the inliers, and NaN for the others. */
  get inlierGains(): Float32Array {
    return this.inlierDistances.map((distance) => (Number.isNaN(distance) ? NaN : 1));
  }

  lossAt(tau: number): number {
    return this.distances.reduce((total, distance) => total + (distance < tau ? distance : tau) ** 2, 0);
  }

  async descend(policy: CapPolicy, fallToStop: number): Promise<void> {
    const { model } = this;
    const { backend } = model;
    if (this.distances.length === 0) this.distances = await rowDistances(model);
    this.converged = false;
    for (let sweep = 0; sweep < MAX_SWEEPS && !this.converged; sweep++) {
      if (sweep < SWEEPS_WITH_MOVING_CAP) this.tau = await policy(this);
      const chosen = this.inlierGains;
      const columns = await stepWith(backend, model.columnLines, chosen, { cap: Infinity });
      await backend.regress(model.rowLines, { cap: Infinity, frozen: 1 });
      this.distances = await rowDistances(model);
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
      // No inlier's entry exceeds its distance, so this limit cuts nothing; an infinite one leaves a row out.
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
}
