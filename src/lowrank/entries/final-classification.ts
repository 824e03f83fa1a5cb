// The outliers that the user gets. During the fit a row of garbage gets so much noise that none of it is flagged. That keeps
// it from pulling the fit, but would hide it from the user, so here a row's noise is bounded.
import type { Classification, Tally } from '../../backend/factors.js';
import { firstIndices } from '../../core/matrix.js';
import type { Cuts } from '../solution.js';
import type { FactorFit } from './factor-fit.js';

// A row's noise is at most this many times what its size would suggest.
const MOST_ROW_NOISE = 30;
const LARGE_ROW = 30;

/** The tally is that of the rows in the last sweep, and `prior` the rows' if it is not the fit's own. */
export async function finalClassification(
  fit: FactorFit,
  { inliers, outliers }: Tally,
  { cut, leastCut }: Cuts,
  prior?: Float32Array,
): Promise<Classification> {
  const { rows, rowSizes, typical } = fit.levels;
  // Where outliers or noise outweigh the signal, large weights only follow them, so the row gets the usual prior.
  const inflated = firstIndices(rows.length).filter(
    (row) => rowSizes[row] > LARGE_ROW && (outliers[row] > inliers[row] || rows[row] * typical > rowSizes[row]),
  );
  for (const row of inflated) rowSizes[row] = 1;
  if (inflated.length > 0) await fit.solveRows(false, prior);
  rows.forEach((noise, row) => (rows[row] = Math.min(noise, MOST_ROW_NOISE * Math.max(1, rowSizes[row]))));
  fit.levels.leastCut = leastCut;
  return fit.classify(cut, true);
}
