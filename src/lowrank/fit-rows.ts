// Low rank plus outlying rows, the paper's model (section 6.2): minimise Σᵢ min(‖yᵢ − m − U sᵢ‖², τ²) / 2.
// That loss falls when a group of odd rows gets a component of its own. So with an automatic cap the fit departs from it
// as ROBPCA does: it starts from the least outlying rows, and keeps out those whose scores are far from the others'.
import type { Backend } from '../backend/backend.js';
import { firstIndices, rowVector, type Matrix } from '../core/matrix.js';
import { spreadIndices } from '../core/random.js';
import type { Run } from '../core/run.js';
import { quantile } from '../core/statistics.js';
import { columnMedians } from './column-medians.js';
import { FactorModel, type Observations } from './factor-model.js';
import { CAP_OVER_RESOLUTION, convergedFall, highestRank, RESOLUTION, type Fit, type FitRequest } from './fit.js';
import { stepWith } from './gained-steps.js';
import { outlyingness } from './outlyingness.js';
import { estimateRowCap } from './row-cap.js';
import { RowDescent, type CapPolicy } from './row-descent.js';
import { isOutlyingRow, scoreDistance, scoreLimit, weightsByRow, whiteningOf, type RowLimits } from './row-limits.js';

export interface RowFit extends Fit {
  /** Each row's distance from the model. With entries missing, it is scaled up to a whole row; with all, NaN. */
  distances: Float32Array;
  /** 1 for the rows that `isOutlyingRow` flags under `limits`. */
  outlying: Uint8Array;
  limits: RowLimits;
}

export interface RowRequest extends FitRequest {
  autoRankLimit?: number;
}

const MEDIAN_ROWS = 63;
// A start relies on this share of the rows: those closest to the model.
const TRIMMED_SHARE = 0.55;
// So large a share of outlying rows may be a second mode of the data.
const MODE_SHARE = 0.4;
// A high rank that flags over this share of the rows is checked for saturation.
const DOUBTFUL_SHARE = 0.1;
// The second start is ordinary PCA of this rank.
const PCA_START_RANK = 2;
// That start leaves out rows of over this many times the usual length, which would round the others away in float32.
const PCA_START_LENGTHS = 100;
const MAX_LEVERAGE = 0.9;
// The pilot fit has this many extra components, along which a group of odd rows stands out.
const SPARE_RANK = 5;
const MAX_AUTO_PILOT_RANK = 50;
// With fewer rows for each component, any rows can be made to look like a group.
const ROWS_PER_PILOT_COMPONENT = 4;
// In robust standard deviations. A sound row beyond it only joins the fit later.
const SUSPECT_OUTLYINGNESS = 3.5;

/** The share of the rows that a start relies on: a little over half of those that the model cannot simply match. */
function trimmedShare(rank: number, rows: number): number {
  return Math.min(1, TRIMMED_SHARE + (rank + 1) / (2 * rows));
}

/** Each row's length, scaled up where entries are missing. A row of zeros says nothing of rounding, and gets NaN. */
function rowLengths({ data, rows, cols }: Matrix<Float32Array>): Float64Array {
  return Float64Array.from(firstIndices(rows), (row) => {
    const seen = data.subarray(row * cols, (row + 1) * cols).filter((value) => !Number.isNaN(value));
    return Math.sqrt((seen.reduce((total, value) => total + value * value, 0) * cols) / seen.length) || NaN;
  });
}

async function weightsOf({ model }: RowDescent): Promise<number[][]> {
  return weightsByRow({ data: await model.backend.download(model.left), rows: model.rank, cols: model.rows });
}

function inliersOf({ inlierGains }: RowDescent): number[] {
  return firstIndices(inlierGains.length).filter((row) => inlierGains[row] === 1);
}

/** The limits that the present inliers imply. The rows beyond the one on scores are excluded, and no others. */
async function renewLimits(descent: RowDescent): Promise<RowLimits & { distance: number }> {
  const [weights, inliers] = [await weightsOf(descent), inliersOf(descent)];
  const whitening = whiteningOf(inliers.map((row) => weights[row]));
  const scores = Float32Array.from(weights, (row) => scoreDistance(row, whitening));
  // A row that is out of the fit must be held against the distances that the others would have if they were out too.
  const leftOut = Float32Array.from(inliers, (row) => {
    const leverage = Math.min(MAX_LEVERAGE, (1 + scores[row] ** 2) / inliers.length);
    return descent.distances[row] / (1 - leverage);
  });
  const distance = Math.max(descent.leastCap, quantile(descent.distances, 0.5), estimateRowCap(leftOut, 0));
  const withinCap = scores.filter((_, row) => descent.distances[row] <= distance);
  const limit = scoreLimit(withinCap, whitening.length, inliers.length);
  descent.excluded = Uint8Array.from(scores, (score) => Number(score > limit));
  return { distance, scoreDistance: limit, whitening };
}

/** The searches on one matrix, which all start from its median row. */
class RowSearch {
  private readonly most: number;
  private readonly given: number;
  private readonly leastCap: number;

  private constructor(
    private readonly backend: Backend,
    private readonly data: Observations,
    private readonly request: RowRequest,
    private readonly run: Run,
    private readonly centre: Float32Array,
    private readonly lengths: Float64Array,
  ) {
    this.most = highestRank(request.rank, data.byRow, request.autoRankLimit);
    this.given = request.tau === 'auto' ? 0 : request.tau;
    this.leastCap = CAP_OVER_RESOLUTION * RESOLUTION * (quantile(lengths, 0.5) || 1);
  }

  static async open(backend: Backend, data: Observations, request: RowRequest, run: Run): Promise<RowSearch> {
    const picked = backend.pickRows(data.byRow, spreadIndices(data.byRow.rows, MEDIAN_ROWS, run.random));
    const sample = { data: await backend.download(picked), rows: picked.rows, cols: picked.cols };
    backend.release(picked);
    return new RowSearch(backend, data, request, run, columnMedians(sample), rowLengths(sample));
  }

  /** The lower of two minima of the loss: one from the closest rows, and one from nearly all. */
  async minimiseLoss(): Promise<RowDescent> {
    const resistant = this.start();
    await resistant.grow(this.trimmed, this.most, false);
    await this.finish(resistant, this.final);
    // The closest half of the rows may miss a whole mode, such as the frames with the lights off. But where the rank is
    // free, one more component would absorb any cluster of outliers, so only a very large one counts as a mode.
    const outlying = 1 - inliersOf(resistant).length / resistant.model.rows;
    if (outlying === 0 || (this.request.rank === 'auto' && outlying < MODE_SHARE)) return resistant;

    const longest = PCA_START_LENGTHS * quantile(this.lengths, 1 - MODE_SHARE / 2);
    const loose: CapPolicy = (descent) => Math.max(longest, this.trimmed(descent));
    const fromPca = this.start();
    await fromPca.grow(loose, Math.min(this.most, PCA_START_RANK), true);
    await this.finish(fromPca, this.final);
    const tau = Math.min(resistant.tau, fromPca.tau);
    const [best, other] = fromPca.lossAt(tau) < resistant.lossAt(tau) ? [fromPca, resistant] : [resistant, fromPca];
    other.model.release();
    return best;
  }

  /** The fit of the majority. Suspected outliers join it only once it has its components, and only if they then fit it. */
  async fitMajority(most = this.most): Promise<RowDescent> {
    const suspects = await this.findSuspects();
    const descent = this.start();
    descent.excluded = suspects;
    await descent.grow(this.final, most, this.request.rank !== 'auto');
    await this.finish(descent, async () => (await renewLimits(descent)).distance, most);
    const seen = descent.distances.filter((distance) => !Number.isNaN(distance)).length;
    const outlying = 1 - inliersOf(descent).length / seen;

    // Where columns are mostly one value, a free rank can grow until it matches all the other columns outright. That
    // fit is saturated, and makes an outlier of every row with a rare value.
    const half = descent.model.cols >> 1;
    const doubtful = this.request.rank === 'auto' && descent.rank > half && outlying > DOUBTFUL_SHARE;
    const saturated = doubtful && descent.rank >= (await this.varyingColumns(descent));
    if (!saturated && outlying < MODE_SHARE) return descent;
    descent.model.release();
    // Nearly half of the rows may be a second mode rather than outliers, and there the loss decides.
    return saturated ? this.fitMajority(half) : this.minimiseLoss();
  }

  /** The rows that are far from a pilot fit, or outlying within it. They are fewer than half. */
  private async findSuspects(): Promise<Uint8Array> {
    const { rows, cols } = this.data.byRow;
    const wanted = this.request.rank === 'auto' ? MAX_AUTO_PILOT_RANK : this.most + SPARE_RANK;
    const most = Math.min(wanted, cols, Math.ceil(rows / ROWS_PER_PILOT_COMPONENT));
    const pilot = this.start();
    await pilot.grow(this.trimmed, most, false);
    await pilot.grow(this.final, most, false);
    const keptRows = rows * trimmedShare(this.request.rank === 'auto' ? pilot.rank : this.most, rows);
    await pilot.grow(this.final, Math.min(most, pilot.rank + SPARE_RANK), true);
    const [weights, inliers] = [await weightsOf(pilot), inliersOf(pilot)];
    pilot.model.release();

    const inlierWeights = inliers.map((row) => weights[row]);
    const within = outlyingness(inlierWeights, this.run.random);
    const limit = Math.max(SUSPECT_OUTLYINGNESS, quantile(within, Math.min(1, keptRows / inliers.length)));
    const suspects = new Uint8Array(rows).fill(1);
    inliers.forEach((row, at) => (suspects[row] = Number(within[at] > limit)));
    return suspects;
  }

  /** The number of columns in which some inlier differs from the median row. */
  private async varyingColumns({ inlierGains }: RowDescent): Promise<number> {
    const { model } = this.start();
    const { squares } = await stepWith(this.backend, model.columnLines, inlierGains, { cap: Infinity, frozen: 1 });
    model.release();
    return squares.filter((total) => total > 0).length;
  }

  private start(): RowDescent {
    const { backend, data } = this;
    const model = new FactorModel(backend, data);
    model.append(
      backend.upload(rowVector(new Float32Array(model.rows).fill(1))),
      backend.upload(rowVector(this.centre)),
    );
    return new RowDescent(model, this.leastCap, this.run);
  }

  private async finish(descent: RowDescent, policy: CapPolicy, most = this.most): Promise<void> {
    await descent.grow(policy, most, this.request.rank !== 'auto');
    await descent.descend(policy, convergedFall(this.given));
  }

  private readonly trimmed = ({ distances, rank }: RowDescent): number =>
    Math.max(this.given, quantile(distances, trimmedShare(rank, distances.length)));

  private readonly final = ({ distances, inlierDistances, rank }: RowDescent): number =>
    this.given || Math.max(this.leastCap, quantile(distances, 0.5), estimateRowCap(inlierDistances, rank));
}

/** The paper's fit, in which only its distance from the model makes a row an outlier. */
export async function minimiseRowLoss(
  backend: Backend,
  data: Observations,
  request: RowRequest,
  run: Run,
): Promise<RowDescent> {
  return (await RowSearch.open(backend, data, request, run)).minimiseLoss();
}

/** A given cap is the only limit on a row. An automatic one comes with a limit on its scores. */
export async function fitRows(backend: Backend, data: Observations, request: RowRequest, run: Run): Promise<RowFit> {
  const search = await RowSearch.open(backend, data, request, run);
  const automatic = request.tau === 'auto';
  const descent = await (automatic ? search.fitMajority() : search.minimiseLoss());
  const { model, scale, iterations, converged, distances } = descent;
  const limits: RowLimits = automatic
    ? await renewLimits(descent)
    : { distance: descent.tau === Infinity ? null : descent.tau, scoreDistance: null, whitening: [] };
  const tau = limits.distance ?? Infinity;
  const weights = await weightsOf(descent);
  const outlying = Uint8Array.from(distances, (distance, row) => Number(isOutlyingRow(distance, weights[row], limits)));
  return { model, tau, scale, iterations, converged, distances, outlying, limits };
}
