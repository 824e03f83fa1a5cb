// Low rank plus outlying entries. One model serves every matrix; its size only decides how much of it the sweeps must see.
import type { Backend } from '../../backend/backend.js';
import { binStart } from '../../backend/factors.js';
import { firstIndices, type Matrix } from '../../core/matrix.js';
import { spreadIndices } from '../../core/random.js';
import type { Run } from '../../core/run.js';
import { median, sum } from '../../core/statistics.js';
import { FACTOR_MODEL, shareNeeded } from '../capacity.js';
import { CAP_OVER_RESOLUTION, MAX_AUTO_RANK, resolvableCap, type FitRequest } from '../fit.js';
import type { EntryScoring, Solution } from '../solution.js';
import { chooseCross, LineExtender, pickColumns, type Cross } from './cross.js';
import type { FactorFit } from './factor-fit.js';
import { lineSizes, SPREAD_PER_SIGMA } from './resistant-lines.js';
import { scoreRows } from './score-rows.js';
import { openFit, type Task } from './start.js';
import { fitFactors, type SweepOutcome, type SweepPlan } from './sweeps.js';

// The sides of the samples that are tried in turn.
const SAMPLE_SIDES = [128, 256, 512];
// A sample gives way to the next when its lines have fewer inliers than this for each term, or when it is not on its way to an
// exact fit after so many sweeps.
const ENTRIES_PER_TERM = 6;
const SAMPLE_SWEEPS = 12;
// No sample is tried where less than this share of the entries is observed.
const LEAST_SAMPLED_SHARE = 0.7;
// A sample is exact when this share of its columns is. The others are fitted again anyway.
const EXACT_SHARE = 0.9;
// Above this size the sweeps over the whole matrix start from the last sample's fit.
const COLD_START_ENTRIES = 2e6;
// The columns are learnt from a sample of the rows, within these limits. Where entries are missing, more rows make up for them.
const MOST_ROWS = 20_000;
const MOST_ENTRIES = 3e7;
const LEAST_ROWS = 2000;
// Where those would take more than this share of the memory, which the factors need too, they are halved, down to the fewest.
const MOST_MEMORY_SHARE = 0.75;
export const FEWEST_LEARNT_ROWS = 125;
// With so many degrees of freedom, a column's noise is reported as measured, with no shrinkage.
const MEASURED_FREEDOM = 10;
// A sweep takes about 2 × entries × rank² multiplications. The automatic rank stops where they reach this.
const MOST_SWEEP_WORK = 6e9;

export interface EntryRequest extends Task, Pick<FitRequest, 'rank'> {
  /** The share of the entries that are not missing. */
  observedShare: number;
}

/** With more components than this, a column's noise could not be told from a component of its own (Ledermann's bound). */
function identifiableRank(side: number): number {
  return Math.max(1, Math.floor(side - Math.sqrt(side)));
}

interface SweptFit extends SweepOutcome {
  fit: FactorFit;
  rankLimit?: number;
}

async function sweep(
  fit: FactorFit,
  { rank, tau }: EntryRequest,
  role: 'trial' | 'sample' | 'whole',
  run: Run,
): Promise<SweptFit> {
  const { rows, cols } = fit.lines('rows').data;
  const side = Math.min(rows, cols);
  const affordable = Math.min(
    MAX_AUTO_RANK,
    Math.max(fit.rank, Math.floor(Math.sqrt(MOST_SWEEP_WORK / 2 / rows / cols))),
  );
  const mostRank = rank === 'auto' ? Math.min(affordable, identifiableRank(side)) : Math.min(rank, side - 1);
  const forcedRank = role === 'whole' && rank !== 'auto' ? rank : 0;
  const abandon: SweepPlan['abandon'] = ({ variables, sweeps, rapid }) => {
    const sound = Math.sqrt(rows * cols) * (1 - sum(variables.outliers) / (rows * cols));
    return (
      !rapid &&
      fit.levels.exactShare < EXACT_SHARE &&
      (sweeps >= SAMPLE_SWEEPS || sound < ENTRIES_PER_TERM * (fit.rank + 1))
    );
  };
  const plan = {
    mostRank,
    forcedRank,
    capped: tau !== 'auto',
    warm: fit.rank > 0,
    abandon: role === 'trial' ? abandon : undefined,
  };
  const outcome = await fitFactors(fit, plan, run);
  const cutShort = rank === 'auto' && outcome.limited && mostRank === affordable;
  return { ...outcome, fit, rankLimit: cutShort ? mostRank : undefined };
}

function typicalCap({ profile, tau }: Task, caps: Float64Array): number {
  if (tau !== 'auto') return tau;
  const inUnits = caps.map((cap, col) => cap * profile.units[col]);
  return median(inUnits.filter((_, col) => !profile.constant[col])) || median(inUnits);
}

/** The fit of an exact sample, extended to the whole matrix, or undefined if some line does not follow it. */
async function extendExact(
  backend: Backend,
  task: Task,
  { fit, classification, sweeps }: SweptFit,
  cross: Cross,
  run: Run,
): Promise<Solution | undefined> {
  const outliers = sum(classification.variables.outliers);
  const rate = outliers / (outliers + sum(classification.variables.inliers));
  const [columns, rows] = (['cols', 'rows'] as const).map((side) => new LineExtender(backend, task, side, run));
  await fit.realign(fit.alignment());
  const byColumn = await columns.extendExactly(await fit.means('rows'), rate, { along: cross.rows });
  // A doubtful column that is among the sampled ones only adds to the rows' outliers.
  const byRow = await rows.extendExactly(pickColumns(byColumn.weights, cross.cols), rate, { along: cross.cols });
  const [basis, weights] = [byColumn.weights, byRow.weights];
  for (const [extender, own, other] of [
    [columns, byColumn, weights],
    [rows, byRow, basis],
  ] as const) {
    if (own.doubtful.length === 0) continue;
    if (own.doubtful.length > own.weights.cols / 4) return undefined;
    const again = await extender.extendExactly(other, rate, { only: own.doubtful });
    if (again.doubtful.length > 0) return undefined;
    for (let k = 0; k < basis.rows; k++) {
      own.doubtful.forEach(
        (line, at) =>
          (own.weights.data[k * own.weights.cols + line] = again.weights.data[k * own.doubtful.length + at]),
      );
    }
  }

  const { profile, tau } = task;
  const sizes = Float64Array.from(lineSizes(basis, false), (size) => size ** 2);
  const noise = sizes.map((size) => size * fit.levels.typical);
  const caps = sizes.map((size, col) => resolvableCap(size, profile.rounding[col]));
  const scoring = { noise, sizes, steps: profile.steps, prior: fit.rowPrior, cut: CAP_OVER_RESOLUTION, leastCut: 0 };
  return {
    scaling: profile,
    weights,
    basis,
    noise,
    scoring,
    tau: typicalCap(task, caps),
    iterations: sweeps,
    converged: true,
    caps:
      tau === 'auto'
        ? { rows: lineSizes(weights, true), columns: caps }
        : { columns: caps.map((cap, col) => Math.max(cap, tau / profile.units[col])) },
  };
}

/** A fit of the chosen rows that starts from the sample's, extended to them. */
async function warmStart(
  backend: Backend,
  task: Task,
  sample: { fit: FactorFit; cross: Cross },
  chosen: ArrayLike<number> | undefined,
  run: Run,
): Promise<FactorFit> {
  const { fit, cross } = sample;
  const columns = await new LineExtender(backend, task, 'cols', run).extend(await fit.means('rows'), cross.rows);
  const sampled = pickColumns(columns.weights, cross.cols);
  const rows = await new LineExtender(backend, task, 'rows', run).extend(sampled, cross.cols);
  const weights = chosen ? pickColumns(rows.weights, chosen) : rows.weights;
  const whole = openFit(backend, task, { rows: chosen }, { weights, basis: columns.weights });
  whole.levels.noise.set(columns.spreads.map((spread) => (spread / SPREAD_PER_SIGMA) ** 2));
  return whole;
}

/** What new rows are held against. The basis's own uncertainty is folded into the noise. */
function scoringOf({ fit, cut, leastCut, classification }: SweptFit): EntryScoring {
  const { noise, sizes, steps } = fit.levels;
  const { inliers } = classification.variables;
  const widened = noise.map((variance, col) => variance * (1 + (fit.rank + 1) / Math.max(1, inliers[col])));
  return { noise: widened, sizes, steps, prior: fit.rowPrior, cut, leastCut };
}

/** Marks the outliers in `flags`, unless the solution has caps for them. */
export async function fitEntries(
  backend: Backend,
  request: EntryRequest,
  flags: Uint8Array,
  run: Run,
): Promise<Solution> {
  const { matrix, profile, observedShare } = request;
  const { rows, cols } = matrix;
  let rowCount = Math.max(LEAST_ROWS, Math.floor(Math.min(MOST_ROWS / observedShare, MOST_ENTRIES / cols)));
  const exceedsMemory = (): boolean =>
    shareNeeded(backend, { rows: Math.min(rows, rowCount), cols }, FACTOR_MODEL) > MOST_MEMORY_SHARE;
  while (rowCount > FEWEST_LEARNT_ROWS && exceedsMemory()) rowCount = Math.max(FEWEST_LEARNT_ROWS, rowCount >> 1);
  const chosen = rowCount < rows ? spreadIndices(rows, rowCount, run.random) : undefined;

  let start: FactorFit | undefined;
  for (const side of observedShare < LEAST_SAMPLED_SHARE ? [] : SAMPLE_SIDES) {
    const cross = chooseCross(matrix, side, run);
    if (!cross) break;
    const starts =
      side === SAMPLE_SIDES.at(-1) && Math.min(rows, cols) > 1.5 * side && rows * cols > COLD_START_ENTRIES;
    const sample = await sweep(
      openFit(backend.onHost?.() ?? backend, request, cross),
      request,
      starts ? 'sample' : 'trial',
      run,
    );
    const { fit } = sample;
    const exact = fit.levels.exactShare >= EXACT_SHARE && (await extendExact(backend, request, sample, cross, run));
    if (!exact && starts) start = await warmStart(backend, request, { fit, cross }, chosen, run);
    fit.release();
    if (exact) return exact;
  }

  const swept = await sweep(start ?? openFit(backend, request, { rows: chosen }), request, 'whole', run);
  const { fit, cut, converged, sweeps, rankLimit } = swept;
  const [basis, scoring] = [await fit.means('columns'), scoringOf(swept)];
  const caps = Float64Array.from(firstIndices(cols), (col) => fit.levels.cap(col, cut));
  // The fit's own levels are raised toward the typical one, which would overstate a quiet column's.
  const { freedom } = swept.classification.variables;
  const noise = fit.levels.measured.map((own, col) => (freedom[col] >= MEASURED_FREEDOM ? own : fit.levels.noise[col]));
  const farthest = binStart(swept.classification.histogram.findLastIndex((count) => count > 0));
  let weights: Matrix = await fit.means('rows');
  if (!chosen) await fit.markOutliers(flags);
  fit.release();
  if (chosen) ({ weights } = await scoreRows(backend, request, { basis, scoring }, flags, run));
  return {
    scaling: profile,
    weights,
    basis,
    noise,
    scoring,
    rankLimit,
    underfitted: swept.limited && request.rank !== 'auto' && request.rank < Math.min(rows, cols) - 1,
    learntRows: chosen?.length,
    farthest,
    tau: typicalCap(request, caps),
    iterations: sweeps,
    converged,
  };
}
