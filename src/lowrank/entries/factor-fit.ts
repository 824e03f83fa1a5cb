// The factor model on a device: entry (i, j) is the column's centre, plus the product of the row's weights and the column's,
// plus noise. Each step leaves a normal distribution for every line's weights.
import type { Backend, DeviceMatrix, Lines } from '../../backend/backend.js';
import { pairCount, type Factor, type Classification, type WeightedEntries } from '../../backend/factors.js';
import { rowVector, type Matrix } from '../../core/matrix.js';
import { median, sum } from '../../core/statistics.js';
import { remix } from '../factor-model.js';
import { columnSquares, orthonormalise, times, toFloat64 } from '../small-algebra.js';
import { NoiseLevels, type ColumnFacts } from './noise-levels.js';
import { align, momentsOf, precisionOf, type Alignment, type RowMoments } from './priors.js';

export type Side = 'rows' | 'columns';

// The rows' weights follow Student's t on so many degrees of freedom, as rows may differ greatly in size.
const ROW_FREEDOM = 6;
const MOST_ROW_SIZE = 1e24;

export class FactorFit {
  readonly levels: NoiseLevels;
  readonly factors: Record<Side, Factor>;
  /** Each side's lines are the columns of its entries. */
  private readonly entries: Record<Side, WeightedEntries>;
  private moments!: Record<Side, RowMoments>;
  private uncertainty: Partial<Record<Side, Float32Array>> = {};
  /** Each row's expected squared weights under the prior in its last solution, and the rank at that time. */
  private energies?: Float32Array;
  private energyRank = 0;

  /** `weights` is terms × rows and `basis` terms × cols. Call `learnPriors` before the first step that needs them. */
  constructor(
    readonly backend: Backend,
    matrix: Matrix,
    facts: ColumnFacts,
    start: { weights: Matrix; basis: Matrix },
  ) {
    const values = backend.upload(matrix);
    this.entries = {
      columns: { values, precisions: backend.zeros(matrix.rows, matrix.cols) },
      rows: { values: backend.transpose(values), precisions: backend.zeros(matrix.cols, matrix.rows) },
    };
    this.factors = {
      rows: this.pointEstimate(backend.upload(start.weights)),
      columns: this.pointEstimate(backend.upload(start.basis)),
    };
    this.levels = new NoiseLevels(matrix.rows, facts);
  }

  /** The components, not counting the centre. */
  get rank(): number {
    return this.factors.rows.means.rows - 1;
  }

  get rowPrior(): Float32Array {
    return precisionOf(this.moments.rows, this.rank + 1, false);
  }

  lines(side: Side): Lines {
    const other = side === 'rows' ? 'columns' : 'rows';
    return { data: this.entries[other].values, basis: this.factors[other].means, weights: this.factors[side].means };
  }

  async means(side: Side): Promise<Matrix<Float32Array>> {
    const { means } = this.factors[side];
    return { data: await this.backend.download(means), rows: means.rows, cols: means.cols };
  }

  /** `scores` is cols × rows. */
  classify(cut: number, fixed: boolean, scores?: DeviceMatrix): Promise<Classification> {
    const { rows, columns } = this.factors;
    return this.backend.classify(this.entries.rows, columns, rows, this.levels.rule(cut, fixed), scores);
  }

  async solveColumns(withOutliers: boolean): Promise<void> {
    const { backend, factors } = this;
    const prior = precisionOf(this.moments.columns, this.rank + 1, true);
    const rule = { prior, gains: this.gains('columns'), frozen: 0, withOutliers };
    const summary = await backend.posterior(this.classifiedByRow(), factors.rows, factors.columns, rule);
    this.uncertainty.columns = summary.covariance;
  }

  async solveRows(withOutliers = false, prior = this.rowPrior): Promise<void> {
    const { factors, rank } = this;
    const rule = { prior, gains: this.gains('rows'), frozen: 1, withOutliers };
    const { covariance, energies } = await this.backend.posterior(
      this.entries.rows,
      factors.columns,
      factors.rows,
      rule,
    );
    this.uncertainty.rows = covariance;
    this.energies = energies;
    this.energyRank = rank;
  }

  /** Sets each row's variance under the prior from its last solution. */
  learnRowSizes(): void {
    const { rowSizes } = this.levels;
    this.energies?.forEach((energy, row) => {
      rowSizes[row] = Math.min(MOST_ROW_SIZE, (Math.max(0, energy) + ROW_FREEDOM) / (this.energyRank + ROW_FREEDOM));
    });
  }

  /** Sets both priors to what the factors now show, and renews each line's variance. */
  async learnPriors(): Promise<void> {
    const { backend, levels } = this;
    const measure = async (side: Side): Promise<RowMoments> => {
      const { means } = this.factors[side];
      const roots = backend.upload(rowVector(this.gains(side).map(Math.sqrt)));
      const gram = await backend.gram(means, roots);
      backend.release(roots);
      return momentsOf(gram, this.uncertainty[side], means.cols, side === 'rows');
    };
    this.learnRowSizes();
    // The prior carries the rows' common size. If they did too, the two would oscillate.
    const common = sum(this.gains('rows')) / levels.rowSizes.length;
    levels.rowSizes.forEach((size, row) => (levels.rowSizes[row] = size * common));
    const [rows, columns, basis] = await Promise.all([measure('rows'), measure('columns'), this.means('columns')]);
    this.moments = { rows, columns };

    const { rank } = this;
    const loadings = toFloat64({ data: basis.data.subarray(basis.cols), rows: rank, cols: basis.cols });
    const variances = columnSquares(times(orthonormalise(this.moments.rows.expected).coordinates, loadings));
    const typicalRow = median(new Float64Array(levels.rowSizes));
    variances.forEach((variance, col) => levels.setSize(col, typicalRow * variance));
  }

  alignment(): Alignment {
    return align(this.moments.rows, this.moments.columns);
  }

  /** Rotates the components, and drops the pruned ones. Covariances are costly to rotate, so the rows are solved again. */
  async realign({ rowMap, columnMap, rows, columns }: Alignment): Promise<void> {
    const { backend, factors } = this;
    backend.release(factors.rows.covariances, factors.columns.covariances);
    factors.rows = this.pointEstimate(remix(backend, rowMap, factors.rows.means));
    factors.columns = this.pointEstimate(remix(backend, columnMap, factors.columns.means));
    this.moments = { rows, columns };
    if (this.rank > 0) await this.solveRows();
  }

  /** Adds components with these weights on the rows, for the next step to fit the columns to. */
  append(weights: Matrix): void {
    const { backend, factors } = this;
    const extend = (top: DeviceMatrix, bottom: DeviceMatrix): DeviceMatrix => {
      const whole = backend.stack(top, bottom);
      backend.release(top, bottom);
      return whole;
    };
    const pairs = pairCount(this.rank + 1 + weights.rows) - pairCount(this.rank + 1);
    for (const side of ['rows', 'columns'] as const) {
      const { means, covariances } = factors[side];
      factors[side] = {
        means: extend(means, side === 'rows' ? backend.upload(weights) : backend.zeros(weights.rows, means.cols)),
        covariances: extend(covariances, backend.zeros(pairs, means.cols)),
      };
    }
  }

  /** Puts new values in place of one side's means, and forgets the classification and the uncertainty that went with the old. */
  replace(changed: Side, means: Matrix): void {
    const { backend, factors, entries } = this;
    backend.release(factors[changed].means);
    factors[changed].means = backend.upload(means);
    this.uncertainty = {};
    this.energies = undefined;
    for (const side of ['rows', 'columns'] as const) {
      const { values, precisions } = entries[side];
      backend.release(factors[side].covariances, precisions);
      factors[side] = this.pointEstimate(factors[side].means);
      entries[side].precisions = backend.zeros(values.rows, values.cols);
    }
  }

  /** Writes 1 for each outlier of the last classification, row by row. */
  async markOutliers(flags: Uint8Array): Promise<void> {
    const precisions = await this.backend.download(this.classifiedByRow().precisions);
    for (let at = 0; at < precisions.length; at++) flags[at] = Number(precisions[at] < 0);
  }

  release(): void {
    for (const side of ['rows', 'columns'] as const) {
      this.backend.release(...Object.values(this.entries[side]), ...Object.values(this.factors[side]));
    }
  }

  private classifiedByRow(): WeightedEntries {
    const { backend, entries } = this;
    backend.release(entries.columns.precisions);
    entries.columns.precisions = backend.transpose(entries.rows.precisions);
    return entries.columns;
  }

  /** What each line's prior precision is multiplied by. */
  gains(side: Side): Float32Array {
    return new Float32Array(side === 'rows' ? this.levels.rowSizes : this.levels.sizes).map((size) => 1 / size);
  }

  private pointEstimate(means: DeviceMatrix): Factor {
    return { means, covariances: this.backend.zeros(pairCount(means.rows), means.cols) };
  }
}
