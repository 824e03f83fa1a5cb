// Alternating least squares in which each line's cap follows its own residuals down. A single cap would shut out the
// lines that are still far from the model, and they would never come back.
import type { LineSummary } from '../backend/backend.js';
import type { Run } from '../core/run.js';
import { largest, quantile } from '../core/statistics.js';
import type { FactorModel } from './factor-model.js';
import { MAX_AUTO_RANK, RESOLUTION } from './fit.js';

/** A line's cap is `widening` times the residual that `share` of its entries stay within. */
export interface Tolerance {
  share: number;
  widening: number;
  /** For a search that cuts nothing: up to this size of the shorter side, it looks for an exactly deficient rank. */
  exactUpTo?: number;
}

// About 2.3 standard deviations of normal noise. It survives a majority of outliers, but takes structure that only a
// minority of a line's entries share, such as a block, for outliers too.
export const RESISTANT: Tolerance = { share: 0.35, widening: 5 };
// For smooth data, where a tight cap can close in on one stretch of each line and fit that alone.
export const LOOSE: Tolerance = { share: 0.5, widening: 8 };
// For blocks, with few outliers or none.
export const TRUSTING: Tolerance = { share: 0.85, widening: 2.5 };
export const UNCAPPED: Tolerance = { share: 1, widening: 1.5, exactUpTo: 64 };
export const EXHAUSTIVE: Tolerance = { ...UNCAPPED, exactUpTo: MAX_AUTO_RANK };

/** A model, and how well it fits. */
export interface Annealed {
  model: FactorModel;
  singularValues: number[];
  rows: LineSummary;
  columns: LineSummary;
  /** The spread of a typical line. */
  spread: number;
}

// A stage ends when a sweep leaves more than this share of the spread.
const SETTLED_RATIO = 0.9;
const MAX_SWEEPS_PER_STAGE = 30;
// No line's cap falls below this share of the typical cap, or a short line would close in on a few of its entries.
const LEAST_CAP_SHARE = 0.3;
const SMALLEST_CAP = 1e-30;
const GIANT_RATIO = 10;

function balanceFor(sizes: Float32Array): Float32Array | undefined {
  const limit = GIANT_RATIO * quantile(sizes, 0.5);
  return limit > 0 && largest(sizes) > limit ? sizes.map((size) => Math.min(1, limit / size)) : undefined;
}

export class Annealing {
  sweeps = 0;
  /** A model whose spread is no more than this is exact. */
  floor = 0;

  constructor(
    readonly tolerance: Tolerance,
    private readonly fixedCap: number,
    readonly run: Run,
  ) {}

  get leastCap(): number {
    return Math.max(this.floor, this.fixedCap, SMALLEST_CAP);
  }

  /** Measures a model of rank 0, whose spreads are those of the data. */
  async begin(model: FactorModel): Promise<Annealed> {
    const rule = { cap: 0, share: this.tolerance.share };
    const columns = await model.backend.regress(model.columnLines, rule);
    const rows = await model.backend.regress(model.rowLines, rule);
    model.balance = { left: balanceFor(rows.spread), right: balanceFor(columns.spread) };
    // A search that trusts every entry must resolve them all; the others are not misled by giant lines.
    const [rowSize, columnSize] = [rows, columns].map(({ spread }) =>
      this.tolerance.share === 1
        ? largest(spread)
        : Math.min(quantile(spread, 0.9), GIANT_RATIO * quantile(spread, 0.5) || Infinity),
    );
    const size = Math.max(rowSize, columnSize);
    this.floor = (RESOLUTION * size * this.tolerance.widening) / RESISTANT.widening;
    return this.stateOf(model, [], rows, columns);
  }

  /** Sweeps until the spread stops falling. `startSpread` is that of the model before its last change. */
  async settle(model: FactorModel, startSpread: number): Promise<Annealed> {
    const { backend } = model;
    const { share, widening } = this.tolerance;
    const capFor = (typical: number): number => Math.max(this.leastCap, LEAST_CAP_SHARE * widening * typical);
    let cap = capFor(startSpread);
    for (let sweep = 1, previous = Infinity; ; sweep++) {
      const columns = await backend.regress(model.columnLines, { share, widening, cap });
      cap = capFor(quantile(columns.spread, 0.5));
      const rows = await backend.regress(model.rowLines, { share, widening, cap });
      cap = capFor(quantile(rows.spread, 0.5));
      const state = this.stateOf(model, await model.align(this.rounding(model)), rows, columns);
      this.sweeps++;
      await this.run.finishSweep();
      const stalled = state.spread > SETTLED_RATIO * previous || sweep === MAX_SWEEPS_PER_STAGE;
      if (stalled || state.spread <= this.floor) return state;
      previous = state.spread;
    }
  }

  /** The singular value that noise of the state's level, or rounding, could have. */
  negligible({ model, rows }: Annealed): number {
    const variances = rows.squares.map((squares, row) => squares / rows.inliers[row]);
    return Math.sqrt(quantile(variances, 0.5)) * (Math.sqrt(model.rows) + Math.sqrt(model.cols)) + this.rounding(model);
  }

  private stateOf(model: FactorModel, singularValues: number[], rows: LineSummary, columns: LineSummary): Annealed {
    // A search that trusts more of a line's entries must satisfy more of the lines, too.
    const { share } = this.tolerance;
    const spreads = [rows, columns].map(({ spread }) =>
      share === 1 ? largest(spread) : quantile(spread, Math.max(0.5, share)),
    );
    return { model, singularValues, rows, columns, spread: Math.max(...spreads) };
  }

  private rounding(model: FactorModel): number {
    return (this.floor * Math.sqrt(model.rows * model.cols)) / 30;
  }
}
