// The noise of entry (i, j) has the variance rows[i] × noise[j]. Both are the inliers' squares over their degrees of
// freedom, shrunk toward the other lines' so that a short line cannot shrink its noise to fit a few of its entries.
import { LEAST_CUT, TAIL_CUT } from '../../backend/factor-constants.js';
import type { Classification, ClassifyRule, Tally } from '../../backend/factors.js';
import { median, sum } from '../../core/statistics.js';
import { RESOLUTION, resolvableCap } from '../fit.js';
import type { ColumnLevels } from '../solution.js';

/** What is known of each column before the fit, in standard units. */
export interface ColumnFacts {
  steps: Float64Array;
  rounding: Float64Array;
  /** The user's cap, if one was given. */
  caps?: Float64Array;
}

// The other lines count as so many degrees of freedom.
const POOLED_COLUMN_FREEDOM = 4;
const POOLED_ROW_FREEDOM = 10;
// No column is taken to be much quieter than the typical one, or a component would fit it alone.
const LEAST_NOISE_SHARE = 0.02;
// Each outlier beyond half of a line counts as a residual with this square, so that a badly fitted line regains its inliers.
const SURPLUS_SQUARE = 30;
// A step from the usual value is no outlier, until the model leaves less than this share of the column's variance.
const STEP_FADES_AT = 0.02;
const STEPS_WITHIN_CAP = 1.5;
// A row's pull is the weight of its outliers. It rises from 0 to 1 with the row's excess of outliers over chance, not counting
// one: from the first number of standard errors, over the second.
const PULL_FROM = -0.25;
const PULL_OVER = 1;
// A row that expects more than this needs a clear excess, or spikes that all point one way would add up to a component.
const FEW_OUTLIERS = 8;
// An outlier is marked by the sign of its weight, which must therefore not be 0.
const LEAST_PULL = 1e-6;
const DAMPED_RATIO = 2;
/** The size that a constant column is given. */
export const LEAST_SIZE = 1e-6;
const LEAST_NOISE = 1e-24;
const MOST_NOISE = 1e14;

/** A sweep's weights come from the levels before it, so full steps would oscillate. Only a large change goes nearly all the way. */
function damped(from: number, to: number): number {
  return to / Math.sqrt(Math.min(DAMPED_RATIO, Math.max(1 / DAMPED_RATIO, to / from)));
}

function surplusSquares({ inliers, outliers }: Tally, line: number): number {
  return (SURPLUS_SQUARE * Math.max(0, outliers[line] - inliers[line])) / 2;
}

export class NoiseLevels implements ColumnLevels {
  readonly noise: Float64Array;
  readonly sizes: Float64Array;
  readonly steps: Float64Array;
  /** Each column's noise as measured, with no shrinkage. */
  readonly measured: Float64Array;
  /** Each row's noise, and the variance of its weights, over those of a typical row. */
  readonly rows: Float32Array;
  readonly rowSizes: Float32Array;
  /** How far each row's outliers may take part while components are added, from nearly 0 to 1. */
  readonly pulls: Float32Array;
  /** A typical column's noise over its size. */
  typical = 1;
  /** No residual within so many of its column's standard deviations is an outlier. */
  leastCut = 0;

  constructor(
    rows: number,
    private readonly facts: ColumnFacts,
  ) {
    this.steps = facts.steps;
    [this.noise, this.sizes, this.measured] = [1, 1, 1].map((one) => facts.steps.map(() => one));
    [this.rows, this.rowSizes] = [1, 1].map((one) => new Float32Array(rows).fill(one));
    this.pulls = new Float32Array(rows).fill(LEAST_PULL);
  }

  /** The variance below which a column's residuals are rounding. */
  floor(col: number): number {
    return RESOLUTION ** 2 * this.sizes[col] + this.facts.rounding[col];
  }

  /** The share of the columns whose residuals are rounding. */
  get exactShare(): number {
    return this.measured.filter((noise, col) => noise <= this.floor(col)).length / this.noise.length;
  }

  setSize(col: number, explained: number): void {
    this.sizes[col] = Math.max(LEAST_SIZE, explained + this.noise[col]);
  }

  /** A column's cap in a typical row. */
  cap(col: number, cut: number): number {
    const variance = this.noise[col] + this.floor(col);
    const tail = Math.max(LEAST_CUT, TAIL_CUT * (this.sizes[col] / variance) ** 0.25);
    return Math.max(this.leastCap(col), Math.min(cut, tail) * Math.sqrt(variance));
  }

  /** With `fixed`, the user's cap alone decides. Until then it is only the least cap, so that the fit can reach a good minimum. */
  rule(cut: number, fixed: boolean): ClassifyRule {
    const { caps, rounding } = this.facts;
    const cols = this.noise.length;
    // The rows carry the common level here, which keeps a row of garbage within the kernel's range.
    const common = Math.max(this.typical, RESOLUTION ** 2);
    const [noise, slack, leastCap, mostCap] = [0, 0, 0, 0].map(() => new Float32Array(cols));
    for (let col = 0; col < cols; col++) {
      noise[col] = (this.noise[col] + rounding[col]) / common;
      slack[col] = this.squaredStep(col) / 2;
      mostCap[col] = caps && fixed ? Math.max(caps[col], this.resolution(col)) : Infinity;
      leastCap[col] = Math.min(mostCap[col], Math.max(caps?.[col] ?? 0, this.leastCap(col)));
    }
    return {
      variables: { noise, size: new Float32Array(this.sizes), slack, leastCap, mostCap },
      observations: {
        pull: this.pulls,
        noise: this.rows.map((noise) => noise * common),
        rounding: this.rowSizes.map((size) => RESOLUTION ** 2 * Math.max(1, size)),
      },
      cut,
    };
  }

  /** With `widening`, lines that are mostly outliers get more noise. */
  update({ variables, observations }: Classification, widening: boolean): void {
    const { noise, measured, sizes } = this;
    const { freedom, squares } = variables;
    const shares = new Float64Array(noise.length);
    let count = 0;
    for (let col = 0; col < noise.length; col++) {
      const total = squares[col] + (widening ? surplusSquares(variables, col) : 0);
      measured[col] = freedom[col] > 0 ? (total / freedom[col]) * (noise[col] + this.floor(col)) : 0;
      if (measured[col] > 0 && sizes[col] > LEAST_SIZE) shares[count++] = measured[col] / sizes[col];
    }
    this.typical = median(shares.subarray(0, count));
    for (let col = 0; col < noise.length; col++) {
      const pooled = this.typical * sizes[col];
      const own = freedom[col] / (freedom[col] + POOLED_COLUMN_FREEDOM);
      const shrunk = own * measured[col] + (1 - own + LEAST_NOISE_SHARE) * pooled;
      noise[col] = Math.min(MOST_NOISE, Math.max(LEAST_NOISE, damped(noise[col], shrunk)));
    }
    this.updateRows(observations, widening, true);
    this.updatePulls(observations);
  }

  /**
   * Structure that was taken for outliers shows as rows with more outliers than chance gives. Outliers that come singly must not pull:
   * where one column has many on one side, they would draw the model to themselves.
   */
  private updatePulls({ inliers, outliers }: Tally): void {
    const rate = sum(outliers) / (sum(outliers) + sum(inliers));
    for (let row = 0; row < outliers.length; row++) {
      const expected = rate * (inliers[row] + outliers[row]);
      const errors =
        (outliers[row] - expected - 1 - Math.max(0, expected - FEW_OUTLIERS) / 2) /
        Math.sqrt(expected * (1 - rate) + 1);
      this.pulls[row] = Math.min(1, Math.max(LEAST_PULL, (errors - PULL_FROM) / PULL_OVER || 0));
    }
  }

  /** With `relative`, the rows are held against each other, as the columns carry the common level. */
  updateRows(tally: Tally, widening: boolean, relative: boolean): void {
    const { rows } = this;
    const totals = new Float64Array(rows.length);
    let [squares, freedom] = [0, 0];
    for (let row = 0; row < rows.length; row++) {
      totals[row] = tally.squares[row] + (widening ? surplusSquares(tally, row) : 0);
      squares += totals[row];
      freedom += tally.freedom[row];
    }
    const common = relative && squares > 0 && freedom > 0 ? squares / freedom : 1;
    let logarithms = 0;
    for (let row = 0; row < rows.length; row++) {
      const total = (totals[row] * rows[row]) / common;
      rows[row] = Math.min(
        MOST_NOISE / Math.max(this.typical, RESOLUTION ** 2),
        damped(rows[row], (total + POOLED_ROW_FREEDOM) / (tally.freedom[row] + POOLED_ROW_FREEDOM)),
      );
      logarithms += Math.log(rows[row]);
    }
    const mean = relative ? Math.exp(logarithms / rows.length) : 1;
    for (let row = 0; row < rows.length; row++) rows[row] /= mean;
  }

  private squaredStep(col: number): number {
    return this.steps[col] ** 2 * Math.min(1, this.noise[col] / this.sizes[col] / STEP_FADES_AT);
  }

  private resolution(col: number): number {
    return resolvableCap(this.sizes[col], this.facts.rounding[col]);
  }

  private leastCap(col: number): number {
    return Math.max(
      this.resolution(col),
      this.leastCut * Math.sqrt(this.noise[col]),
      STEPS_WITHIN_CAP * Math.sqrt(this.squaredStep(col)),
    );
  }
}
