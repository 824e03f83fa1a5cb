// Local minima that sweeps do not leave: a line that is fitted to its outliers, and a component that exists only to match them.
import { LEAST_CUT } from '../../backend/factor-constants.js';
import type { Tally } from '../../backend/factors.js';
import { firstIndices } from '../../core/matrix.js';
import type { Run } from '../../core/run.js';
import { median } from '../../core/statistics.js';
import { RESOLUTION } from '../fit.js';
import {
  columnSquares,
  orthonormalise,
  scaleColumns,
  times,
  timesTransposed,
  toFloat64,
  type Small,
} from '../small-algebra.js';
import type { FactorFit, Side } from './factor-fit.js';
import { LEAST_SIZE } from './noise-levels.js';
import { isExcessive, lineSizes, restartLines, SPREAD_PER_SIGMA } from './resistant-lines.js';

// A fit is nearly exact when a typical column's noise is below this share of its variance.
const NEARLY_EXACT = 1e-5;
// A line whose noise is this many times the typical variance may be stuck.
const STUCK_NOISE = 100;
// A column is fitted again if its share of noise is this many times the typical one.
const NOISY_COLUMN = 4;
// The new fit is kept if its spread is below this share of the noise's deviation. Normal noise has 0.45.
const TIGHT_CORE = 0.12;
const ENTRIES_PER_TERM = 10;
// A line of this leverage has a component to itself.
const LONE_LEVERAGE = 0.98;

/** In a fit that is nearly exact, fits again the lines that are far worse than the others, and says whether any gained. */
export async function refitStuckLines(
  fit: FactorFit,
  side: Side,
  { inliers, outliers }: Tally,
  run: Run,
): Promise<boolean> {
  const { backend, levels } = fit;
  if (levels.typical > NEARLY_EXACT) return false;
  const typical = Math.max(levels.typical, median(levels.sizes.map((size, col) => levels.floor(col) / size)));
  const rate = median(new Float64Array(outliers).map((count, line) => count / (count + inliers[line]) || 0));
  const suspects = firstIndices(inliers.length).flatMap((line) => {
    const size = side === 'rows' ? Math.max(1, levels.rowSizes[line]) : levels.sizes[line];
    const noise = side === 'rows' ? levels.rows[line] * levels.typical : levels.noise[line];
    const goal = LEAST_CUT * Math.sqrt(typical * size);
    if (noise > STUCK_NOISE * typical * size) return { line, goal, inliers: 0 };
    return isExcessive(outliers[line], inliers[line] + outliers[line], rate)
      ? { line, goal, inliers: inliers[line] + 1 }
      : [];
  });
  if (suspects.length === 0) return false;
  const { improved, weights } = await restartLines(
    backend,
    fit.lines(side),
    { suspects, frozen: Number(side === 'rows'), rate },
    run,
  );
  if (improved.length === 0) return false;

  fit.replace(side, weights);
  const sizes = lineSizes(weights, true);
  for (const line of improved) {
    if (side === 'rows') [levels.rows[line], levels.rowSizes[line]] = [1, sizes[line] ** 2];
    else levels.noise[line] = typical * levels.sizes[line];
  }
  return true;
}

/**
 * A column with very many outliers may take them for its noise, in any fit. It then has a core of residuals far tighter than
 * that noise. Fits such columns again, and says whether there were any.
 */
export async function tightenColumns(fit: FactorFit, { inliers }: Tally, run: Run): Promise<boolean> {
  const { backend, levels, rank } = fit;
  const suspects = firstIndices(inliers.length).flatMap((line) => {
    const noisy = levels.noise[line] > Math.max(NOISY_COLUMN * levels.typical, NEARLY_EXACT) * levels.sizes[line];
    // Ties make a core too, and so does a fit to few entries.
    const testable = levels.steps[line] === 0 && inliers[line] > ENTRIES_PER_TERM * (rank + 1);
    return noisy && testable ? { line, goal: TIGHT_CORE * Math.sqrt(levels.noise[line]), inliers: 0 } : [];
  });
  if (suspects.length === 0) return false;
  const { improved, weights } = await restartLines(
    backend,
    fit.lines('columns'),
    { suspects, frozen: 0, rate: 1, starts: 1 },
    run,
  );
  if (improved.length === 0) return false;
  fit.replace('columns', weights);
  for (const line of improved) levels.noise[line] *= (TIGHT_CORE / SPREAD_PER_SIGMA) ** 2;
  return true;
}

/** Each line's leverage among the lines of a factor, after each is brought to the same size. */
function leveragesOf(factor: Small, counts: (line: number) => boolean): Float64Array {
  const gains = columnSquares(factor).map((squares, line) =>
    squares > 0 && counts(line) ? 1 / Math.sqrt(squares) : 0,
  );
  const even = scaleColumns(factor, gains);
  return columnSquares(times(orthonormalise(timesTransposed(even, even)).mix, even));
}

/** Clears the weights of the lines that have a component to themselves, so that it is pruned. Says whether there were any. */
export async function dropLoneComponents(fit: FactorFit): Promise<boolean> {
  const { levels, rank } = fit;
  let found = false;
  for (const side of ['rows', 'columns'] as const) {
    const means = await fit.means(side);
    const lines = means.cols;
    // Every row has the centre's term, but no column's centre has to do with its components.
    const terms = side === 'rows' ? means : { data: means.data.subarray(lines), rows: rank, cols: lines };
    const leverages = leveragesOf(toFloat64(terms), (line) => side === 'rows' || levels.sizes[line] > LEAST_SIZE);
    const lone = firstIndices(lines).filter((line) => leverages[line] > LONE_LEVERAGE);
    if (lone.length === 0 || 2 * lone.length > lines - rank) continue;
    for (const line of lone) {
      for (let k = side === 'rows' ? 1 : 0; k <= rank; k++) means.data[k * lines + line] = 0;
      if (side === 'rows') levels.rows[line] = 1 / Math.max(levels.typical, RESOLUTION ** 2);
      else levels.noise[line] = levels.sizes[line] = 1;
    }
    fit.replace(side, means);
    found = true;
  }
  if (found) await fit.learnPriors();
  return found;
}
