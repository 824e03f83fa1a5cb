// The search for a start under the entry-wise cap. The rank grows from zero, strong components first: a model that
// starts at full rank spends its weak components on the outliers.
import { VALUE_LIMIT } from '../backend/backend.js';
import { quantile, sum } from '../core/statistics.js';
import { RESISTANT, type Annealed, type Annealing } from './annealing.js';
import { highestRank, type FitRequest } from './fit.js';
import { withoutLoneComponents } from './lone-lines.js';
import { adopt, residualSpectrum, type ResidualLimits, type Spectrum } from './missing-components.js';

type Rank = FitRequest['rank'];

// Components that the spectrum does not vouch for must lower the spread by this much, and by this multiple of what
// their parameters would take from pure noise.
const LEAST_TRIAL_GAIN = 0.03;
const TRIAL_GAIN_OVER_NOISE = 2;

function residualLimits({ rows, columns, spread }: Annealed, annealing: Annealing): ResidualLimits {
  const [row, column] = [rows, columns].map((lines) => quantile(lines.spread, 0.5) || spread);
  return {
    cap: annealing.leastCap < VALUE_LIMIT ? annealing.leastCap : annealing.floor,
    rowScales: rows.spread.map((own) => Math.max(own, row) * annealing.tolerance.widening),
    columnScales: columns.spread.map((own) => Math.max(1, own / column)),
    exactUpTo: annealing.tolerance.exactUpTo,
  };
}

/** How many values come before the widest gap. */
function beforeWidestGap(values: number[]): number {
  let count = 1;
  for (let k = 2; k < values.length; k++) if (values[k - 1] / values[k] > values[count - 1] / values[count]) count = k;
  return count;
}

/** Many outliers or missing entries can hide real components in the noise, so the likeliest get a trial anyway. */
function countToTry({ values, significant, strong }: Spectrum, rank: Rank, annealing: Annealing): number {
  if (significant > 0) return Math.min(significant, strong);
  if (rank !== 'auto') return strong;
  return annealing.tolerance === RESISTANT || annealing.leastCap >= VALUE_LIMIT
    ? Math.min(beforeWidestGap(values), strong)
    : 0;
}

function earnsItsParameters(before: Annealed, after: Annealed): boolean {
  const freedom = sum(before.rows.observed) - after.model.parameters;
  const noiseGain = (after.model.parameters - before.model.parameters) / freedom;
  const needed = LEAST_TRIAL_GAIN + TRIAL_GAIN_OVER_NOISE * noiseGain;
  return freedom > 0 && after.spread < before.spread * Math.exp(-needed);
}

/** The next larger model, or undefined when the residuals hold nothing more. */
async function nextStage(state: Annealed, rank: Rank, annealing: Annealing): Promise<Annealed | undefined> {
  const spectrum = await residualSpectrum(state.model, residualLimits(state, annealing), annealing.run);
  const count = Math.min(countToTry(spectrum, rank, annealing), highestRank(rank, state.model) - state.model.rank);
  const model = state.model.copy();
  adopt(model, spectrum, count);
  if (count === 0) return void model.release();

  let next = await annealing.settle(model, state.spread);
  if (rank === 'auto' && annealing.tolerance.share < 1) {
    const trimmed = await withoutLoneComponents(model, next.singularValues, annealing.negligible(next));
    if (trimmed) {
      model.release();
      next = await annealing.settle(trimmed, next.spread);
    }
  }
  const vouched = spectrum.significant > 0 || rank !== 'auto';
  if (next.model.rank > state.model.rank && (vouched || earnsItsParameters(state, next))) return next;
  return void next.model.release();
}

/** A stage that stalls leaves errors that look like further components. An exact fit shows which were not needed. */
async function shedSpareComponents(exact: Annealed, leastRank: number, annealing: Annealing): Promise<Annealed> {
  let state = exact;
  while (state.model.rank > leastRank) {
    const smaller = state.model.copy();
    await smaller.align(0, smaller.rank - 1);
    const next = await annealing.settle(smaller, state.spread);
    const [kept, dropped] = next.spread <= annealing.floor ? [next, state] : [state, next];
    dropped.model.release();
    if (kept === state) break;
    state = kept;
  }
  return state;
}

/** Grows `start`, which it takes over, until the fit is exact, the rank is reached, or only noise is left. */
export async function growEntries(start: Annealed, rank: Rank, annealing: Annealing): Promise<Annealed> {
  let state = start;
  let firstRank = 0;
  while (state.model.rank < highestRank(rank, state.model) && state.spread > annealing.floor) {
    const next = await nextStage(state, rank, annealing);
    if (!next) break;
    state.model.release();
    state = next;
    firstRank ||= state.model.rank;
  }
  const exact = rank === 'auto' && state.spread <= annealing.floor;
  return exact ? shedSpareComponents(state, firstRank, annealing) : state;
}
