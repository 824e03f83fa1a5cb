// Low rank plus outlying entries: minimise Σᵢⱼ min((yᵢⱼ − lᵢⱼ)², τ²) / 2 over matrices L of low rank.
// The data's typical size must be about 1.
import { VALUE_LIMIT, type Backend } from '../backend/backend.js';
import type { Run } from '../core/run.js';
import { quantile } from '../core/statistics.js';
import {
  Annealing,
  EXHAUSTIVE,
  LOOSE,
  RESISTANT,
  TRUSTING,
  UNCAPPED,
  type Annealed,
  type Tolerance,
} from './annealing.js';
import { EntryDescent } from './entry-descent.js';
import { FactorModel, type Observations } from './factor-model.js';
import { CAP_OVER_RESOLUTION, MAX_SWEEPS, RESOLUTION, type Fit, type FitRequest } from './fit.js';
import { growEntries } from './grow-entries.js';

const DOUBTFUL_OUTLIER_SHARE = 0.2;
const DOUBTFUL_SIZE_RATIO = 10;
// A line is explained when its residuals are below this share of its values.
const EXPLAINED_SHARE = 1e-2;
// Up to this size the rival searches cost little, and the resistant one is least sure.
const CHEAP_ENTRIES = 20_000;
const SWEEPS_BEFORE_COMPARING = 4;
// A rival must be better by more than the descent's own slack.
const RIVAL_MARGIN = 1e-3;
// A fit with a noise level above this, against data of size 1, explains little.
const MOSTLY_NOISE = 0.25;
const STRAY_SHARE = 0.01;
const EXACT_SCALE = 1e-3;
const EXHAUSTIVE_ENTRIES = 250_000;
// A rival whose search ends this far above the best cap is not worth a descent.
const HOPELESS_CAP_RATIO = 1000;

interface Search {
  fit: EntryDescent;
  /** Whether some lines are many times the size of others. */
  uneven: boolean;
}

function isUneven({ rows, columns }: Annealed): boolean {
  return [rows, columns].some(({ spread }) => quantile(spread, 0.95) > DOUBTFUL_SIZE_RATIO * quantile(spread, 0.05));
}

/** Roughly the largest values that the model reproduces. Lines that it does not explain may hold anything. */
function largestExplained(start: Annealed, end: Annealed): number {
  const [row, column] = (['rows', 'columns'] as const).map((side) => {
    const [sizes, spreads] = [start[side].spread, end[side].spread];
    let most = 0;
    for (let line = 0; line < sizes.length; line++) {
      if (sizes[line] > most && spreads[line] < EXPLAINED_SHARE * sizes[line]) most = sizes[line];
    }
    return most;
  });
  return (row * column) / start.spread || 0;
}

async function search(empty: FactorModel, { rank, tau }: FitRequest, tolerance: Tolerance, run: Run): Promise<Search> {
  const automatic = tau === 'auto';
  const annealing = new Annealing(tolerance, automatic ? 0 : tau, run);
  const start = await annealing.begin(empty);
  const end = await growEntries(start, rank, annealing);
  const { model, spread } = end;
  const leastCap = Math.max(CAP_OVER_RESOLUTION * annealing.floor, RESOLUTION * largestExplained(start, end));
  const firstCap = automatic ? Math.max(leastCap, 1.5 * tolerance.widening * spread) : tau;
  const fit = new EntryDescent(model, { tau: firstCap, automatic, leastCap, iterations: annealing.sweeps });
  return { fit, uneven: isUneven(start) };
}

/**
 * The capped loss if the rank and the cap are both given. That cannot compare ranks or caps, so otherwise the nats that
 * it takes to store the matrix by way of the fit, less those of storing every entry.
 */
function cost({ model, tally, tau, scale, rounding }: EntryDescent, request: FitRequest): number {
  const outliers = tally.observed - tally.inliers;
  if (request.rank !== 'auto' && request.tau !== 'auto') return tally.squares + outliers * tau ** 2;
  const positions = outliers > 0 ? outliers * (1 + Math.log(tally.observed / outliers)) : 0;
  const predicted = Math.max(0, tally.inliers - model.parameters);
  return predicted * Math.log(Math.max(scale, rounding, RESOLUTION)) + model.parameters + positions;
}

function findsOnlyNoise({ scale, tally }: EntryDescent): boolean {
  return scale > MOSTLY_NOISE && tally.inliers >= (1 - STRAY_SHARE) * tally.observed;
}

function isBetter(rival: EntryDescent, best: EntryDescent, request: FitRequest): boolean {
  // Beside one huge outlier, everything else is mere rounding; hence the test of the scale.
  if (rival.reproducesEveryEntry && rival.scale < EXACT_SCALE && rival.tally.inliers > rival.model.parameters) {
    // A matrix just short of full rank saves little storage, but noise is never exactly singular.
    if (findsOnlyNoise(best)) return true;
    if (rival.model.rank <= best.model.rank && best.tally.inliers < best.tally.observed) return true;
  }
  const toBeat = cost(best, request);
  return cost(rival, request) < toBeat - RIVAL_MARGIN * Math.abs(toBeat);
}

/** The other searches to try, by the signs that the resistant one has taken structure for outliers or for noise. */
function rivalTolerances({ fit, uneven }: Search): Tolerance[] {
  const { model, tally } = fit;
  const exhaustive = findsOnlyNoise(fit) && model.rows * model.cols <= EXHAUSTIVE_ENTRIES;
  const trusting = [TRUSTING, exhaustive ? EXHAUSTIVE : UNCAPPED];
  if (fit.hasLostLines || tally.observed <= CHEAP_ENTRIES) return [LOOSE, ...trusting];
  const manyOutliers = tally.inliers < (1 - DOUBTFUL_OUTLIER_SHARE) * tally.observed;
  return exhaustive || uneven || manyOutliers || model.rank === 0 ? trusting : [];
}

export async function fitEntries(backend: Backend, data: Observations, request: FitRequest, run: Run): Promise<Fit> {
  const searchWith = (tolerance: Tolerance): Promise<Search> =>
    search(new FactorModel(backend, data), request, tolerance, run);

  const uncapped = request.tau !== 'auto' && request.tau >= VALUE_LIMIT;
  const first = await searchWith(uncapped ? UNCAPPED : RESISTANT);
  let best = first.fit;
  await best.descend(SWEEPS_BEFORE_COMPARING, run);
  for (const tolerance of uncapped ? [] : rivalTolerances(first)) {
    const rival = (await searchWith(tolerance)).fit;
    const hopeless = best.model.rank > 0 && !first.uneven && rival.tau > HOPELESS_CAP_RATIO * best.tau;
    if (!hopeless) await rival.descend(SWEEPS_BEFORE_COMPARING, run);
    const rivalWins = !hopeless && isBetter(rival, best, request);
    (rivalWins ? best : rival).model.release();
    if (rivalWins) best = rival;
  }
  await best.descend(MAX_SWEEPS, run);
  return best;
}
