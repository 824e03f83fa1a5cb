// Warnings on a cap, a tau or a rank that does not suit the matrix.
import { largest, quantile } from '../core/statistics.js';
import { columnLabel, percent, total, type Diagnostics } from './diagnostics.js';
import { isExcessive } from './entries/resistant-lines.js';
import { columnSquares } from './small-algebra.js';

// In typical residuals. An automatic cap on noisy data is seldom half as wide.
const WIDE_TAU = { entry: 15, row: 8 };
// Normal noise alone often passes a cap of fewer standard deviations.
const NARROW_TAU = 3;
const NOTABLE_SHARE = 0.1;
// Columns are in different units if the widest spread is this many times the lower quartile of them, and has this share of
// the whole variance. The peaks of a spectrum are as wide, but each is spread over many columns.
const MIXED_SPREADS = 100;
const DOMINANT_SHARE = 0.25;
const PATTERN_SHARE = 0.02;

const rounded = (value: number): number => Number(value.toPrecision(2));
const flaggedShare = ({ columnOutliers, survey }: Diagnostics): number => total(columnOutliers) / survey.observed;

/** A row's length, or a given tau, weighs all columns in one unit. */
function mixedUnits({ cap, givenTau, spreads, exact, columnNames }: Diagnostics): string | undefined {
  if (!spreads || (cap === 'entry' && (givenTau === undefined || exact))) return undefined;
  const widest = largest(spreads);
  const ratio = widest / quantile(spreads.filter(Boolean), 0.25);
  const share = 1 / total(spreads.map((spread) => (spread / widest) ** 2));
  if (!(ratio > MIXED_SPREADS && share > DOMINANT_SHARE)) return undefined;
  const cause = `${columnLabel(columnNames, spreads.indexOf(widest))} varies ${rounded(ratio)} times as much as some others`;
  return cap === 'row'
    ? `${cause}, and the row cap weighs columns by their units; standardise them first, or use the entry cap`
    : `${cause}, so no single tau suits them all; leave it out, and each column gets its own cap`;
}

function wideTau(diagnostics: Diagnostics): string | undefined {
  const { cap, givenTau, scale, exact, survey } = diagnostics;
  if (givenTau === undefined || exact || flaggedShare(diagnostics) > 0) return undefined;
  const typical = cap === 'row' ? scale * Math.sqrt(survey.columns.length) : scale;
  if (!(givenTau > WIDE_TAU[cap] * typical)) return undefined;
  const remedy = cap === 'row' ? 'lower it or the rank' : 'lower it';
  return `nothing is flagged, as tau is ${givenTau} and a typical ${cap}'s residual only ${rounded(typical)}; tau is in the matrix's units, so ${remedy}, or leave it out`;
}

function narrowTau(diagnostics: Diagnostics): string | undefined {
  const { cap, givenTau = Infinity, scale } = diagnostics;
  const share = flaggedShare(diagnostics);
  if (cap === 'row' || share < NOTABLE_SHARE || givenTau >= NARROW_TAU * scale) return undefined;
  return `${percent(share)} of the entries are flagged, as a tau of ${givenTau} lies within the noise; raise it, or leave it out`;
}

/** A pattern that the model has no room for is flagged in the rows that share it. Outliers by chance are spread evenly. */
function lowRank(diagnostics: Diagnostics): string | undefined {
  const { underfitted, givenTau, rowOutliers, survey } = diagnostics;
  const share = flaggedShare(diagnostics);
  if (!underfitted || share < PATTERN_SHARE) return undefined;
  const crowded = rowOutliers.filter((count, row) => isExcessive(count, survey.rows[row], share));
  // An automatic cap widens with the misfit, and a given one cannot.
  if (2 * total(crowded) < total(rowOutliers) && (givenTau === undefined || share < NOTABLE_SHARE)) return undefined;
  return `the matrix has more components than the rank allows, so the ${percent(share)} of the entries that are flagged may include sound ones; raise the rank, or leave it out`;
}

/** Under the entry cap a row is predicted without the entry in question, so spare components do not absorb outliers. */
function highRank({ cap, exact, components, rowOutliers }: Diagnostics): string | undefined {
  const { rows: rank, cols } = components;
  if (cap === 'entry' || rank < 2 || !(exact || rank === cols)) return undefined;
  // Orthonormal components that span just a set of the columns give those a leverage of 1, and the others of 0.
  const areColumns = columnSquares(components).every((leverage) => Math.min(leverage, 1 - leverage) < 1e-3);
  const areRows = rowOutliers.filter((count) => count === 0).length <= rank + 1;
  if (!areColumns && !areRows) return undefined;
  return `at rank ${rank} each ${areColumns ? 'column that varies' : 'row that is not flagged'} has a component of its own, so outlying rows cannot be told from sound ones; give a lower rank`;
}

function costlyCentre({ centreCost = 0, explained: { length: rank } }: Diagnostics): string | undefined {
  if (centreCost < NOTABLE_SHARE) return undefined;
  return `the columns' centres count toward the rank, which leaves ${percent(centreCost)} more of the variation unexplained; for ${rank} component(s) about the centres, give a rank of ${rank + 1}`;
}

/** One mistake shows in several ways, so this gives the likeliest cause alone. */
export function optionWarning(diagnostics: Diagnostics): string | undefined {
  if (diagnostics.applied) return undefined;
  return [mixedUnits, highRank, wideTau, lowRank, narrowTau, costlyCentre].map((check) => check(diagnostics)).find(Boolean);
}
