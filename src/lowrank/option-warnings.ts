// Warnings on a cap, a tau or a rank that does not suit the matrix.
import { percent, twoDigits } from '../core/figures.js';
import { largest, median, quantile, SIGMA_PER_MEDIAN } from '../core/statistics.js';
import { columnLabel, total, type Diagnostics } from './diagnostics.js';
import type { ColumnSample } from './residual-sample.js';
import { columnSquares } from './small-algebra.js';

// A share of the entries, or of the variance, below which a mistake does little harm.
const NOTABLE_SHARE = 0.1;

const flaggedShare = ({ columnOutliers, observed }: Diagnostics): number => total(columnOutliers) / observed.total;
const unexplainedShare = ({ explained }: Diagnostics): number => 1 - total(explained);

// Columns are in different units if the widest spread is this many times the lower quartile of them, and has this share of
// the whole variance. The peaks of a spectrum are as wide, but each is spread over many columns.
const MIXED_SPREADS = 100;
const DOMINANT_SHARE = 0.25;

/** A row's length, or a given tau, weighs all columns in one unit. */
function mixedUnits({ cap, givenTau, spreads, exact, columnNames }: Diagnostics): string | undefined {
  if (!spreads || (cap === 'entry' && (givenTau === undefined || exact))) return undefined;
  const widest = largest(spreads);
  const ratio = widest / quantile(spreads.filter(Boolean), 0.25);
  const share = 1 / total(spreads.map((spread) => (spread / widest) ** 2));
  if (!(ratio > MIXED_SPREADS && share > DOMINANT_SHARE)) return undefined;
  const cause = `${columnLabel(columnNames, spreads.indexOf(widest))} varies ${twoDigits(ratio)} times as much as some others`;
  return cap === 'row'
    ? `${cause}, and the row cap weighs columns by their units; standardise them first, or use the entry cap`
    : `${cause}, so no single tau suits them all; leave it out, and each column gets its own cap`;
}

// In typical residuals. An automatic cap on noisy data is seldom half as wide.
const WIDE_TAU = { entry: 15, row: 8 };

function wideTau(diagnostics: Diagnostics): string | undefined {
  const { cap, givenTau, scale, exact, observed } = diagnostics;
  if (givenTau === undefined || exact || flaggedShare(diagnostics) > 0) return undefined;
  const typical = cap === 'row' ? scale * Math.sqrt(observed.columns.length) : scale;
  if (!(givenTau > WIDE_TAU[cap] * typical)) return undefined;
  const remedy = cap === 'row' ? 'lower it or the rank' : 'lower it';
  return `nothing is flagged, as tau is ${givenTau} and a typical ${cap}'s residual only ${twoDigits(typical)}; tau is in the matrix's units, so ${remedy}, or leave it out`;
}

// Heavy tails in real data bring the ratio below to about 1.8 at most.
const INFLATED_NOISE = 2;

/** A typical column's standard deviation of the noise over a robust estimate of it, which outliers within the cap leave alone. */
export function noiseInflation(sample: ColumnSample[], scales: Float64Array): number {
  const ratios = sample.map(({ col, residuals }) => scales[col] / (SIGMA_PER_MEDIAN * median(residuals)));
  return median(Float64Array.from(ratios).filter(Number.isFinite));
}

function outliersWithinTau(diagnostics: Diagnostics): string | undefined {
  const { givenTau, inflation = 1 } = diagnostics;
  if (inflation < INFLATED_NOISE || unexplainedShare(diagnostics) < NOTABLE_SHARE) return undefined;
  return `a tau of ${givenTau} lets outliers into the fit, which make the noise ${twoDigits(inflation)} times as large; lower it, or leave it out`;
}

// In standard deviations. Normal noise alone often passes a narrower cap.
const NARROW_TAU = 3;

function narrowTau(diagnostics: Diagnostics): string | undefined {
  const { cap, givenTau = Infinity, scale } = diagnostics;
  const share = flaggedShare(diagnostics);
  if (cap === 'row' || share < NOTABLE_SHARE || givenTau >= NARROW_TAU * scale) return undefined;
  return `${percent(share)} of the entries are flagged, as a tau of ${givenTau} lies within the noise; raise it, or leave it out`;
}

/** What the rank leaves out counts as noise. An automatic cap widens with it and misses outliers; a given one flags it. */
function lowRank(diagnostics: Diagnostics): string | undefined {
  const { underfitted, givenTau } = diagnostics;
  const [flagged, unexplained] = [flaggedShare(diagnostics), unexplainedShare(diagnostics)];
  const flagsMisfit = givenTau !== undefined && flagged >= NOTABLE_SHARE;
  if (!underfitted || (unexplained < NOTABLE_SHARE && !flagsMisfit)) return undefined;
  const effect = flagsMisfit
    ? `the ${percent(flagged)} of the entries that are flagged may include sound ones`
    : `${percent(unexplained)} of the variation counts as noise, and can hide outliers`;
  return `the matrix has more components than the rank allows, so ${effect}; raise the rank, or leave it out`;
}

/** Under the entry cap a row is predicted without the entry in question, so spare components do not absorb outliers. */
function highRank(diagnostics: Diagnostics): string | undefined {
  const { cap, givenTau, exact, components, rowOutliers } = diagnostics;
  const { rows: rank, cols } = components;
  if (cap === 'entry' || rank < 2 || !(exact || rank === cols)) return undefined;
  // A tau that is too small also leaves just the rows that the components can match.
  if (givenTau !== undefined && flaggedShare(diagnostics) > 0.5) return undefined;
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
  const checks = [mixedUnits, highRank, wideTau, outliersWithinTau, lowRank, narrowTau, costlyCentre];
  return checks.map((check) => check(diagnostics)).find(Boolean);
}
