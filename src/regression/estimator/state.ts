// What the estimator knows of one problem. After `prepare`, sizes are in units of the response's spread.
import { builtIn, declare } from '../../backend/program/statements.js';

/** What the host gives. The rows are complete, and have positive weights. */
const given = declare({
  /** Its first line is all ones if there is an intercept. `prepare` makes it orthonormal. */
  design: 'table',
  response: 'row',
  /** `prepare` replaces each weight by its square root, relative to the median's. */
  rootWeights: 'row',
  /** What the host has subtracted from each column and from the response. */
  origins: 'vector',
  responseOrigin: 'scalar',
  hasIntercept: 'scalar',
  /** The relative rounding error that the values may carry. */
  precision: 'scalar',
  /** Standardised values are limited to ± this, so that sums of their squares are finite. */
  farthest: 'scalar',
  /** In the response's own units, or 0 if the cap is to be found. */
  givenCap: 'scalar',
  mayVary: 'scalar',
  seed: 'scalar',
});

const prepared = declare({
  /** The standardised columns, softly clipped so that far values cannot dominate. */
  features: 'table',
  /** Line k is column k of `design` as a sum of the standardised columns. */
  basis: 'square',
  centres: 'vector',
  spreads: 'vector',
  /** The size that each standardised column's rounding error follows. */
  magnitudes: 'vector',
  /** 0 for a column that is aliased with earlier ones. `rank` counts the others. */
  independent: 'vector',
  rank: 'scalar',
  /** 1 for a predictor with two values, and for one that is mostly its median. */
  indicators: 'vector',
  sparse: 'vector',
  responseCentre: 'scalar',
  responseSpread: 'scalar',
  /** A standardised residual of 1, in the units of a row of weight 1. */
  unit: 'scalar',
  overflows: 'scalar',
  isWeighted: 'scalar',
  ones: 'row',
  /** The squared length of each standardised row, and their median. */
  lengths: 'row',
  medianLength: 'scalar',
});

const fitted = declare({
  /** On the columns of `design`. */
  coefficients: 'vector',
  residuals: 'row',
  /** One over each row's noise level, relative to a typical row's, and |residual| × gain. */
  gains: 'row',
  sizes: 'row',
  /** An inlier's weight in the fit. */
  precisions: 'row',
  inside: 'row',
  /** Of the last least squares: its weights, its factor, and each row's x G⁻¹ x. */
  weights: 'row',
  inverse: 'square',
  pivots: 'vector',
  leverages: 'row',
  /** The inliers' noise level, its degrees of freedom, and the cap on `sizes`. */
  scale: 'scalar',
  freedom: 'scalar',
  cap: 'scalar',
  /** The residual that floating point alone can leave, and the floor under an automatic cap. */
  rounding: 'scalar',
  leastCap: 'scalar',
  /** The spacing of a few rounded responses, or 0. */
  resolution: 'scalar',
  converged: 'scalar',
  /** Outliers that are not gross. */
  nearOutliers: 'scalar',
  /** The number of patterns in the spread. */
  spreadTerms: 'scalar',
});

const searched = declare({
  /** How much each row counts in least trimmed squares, their sum, and the part of it that a fit must cover. */
  votes: 'row',
  totalVotes: 'scalar',
  half: 'scalar',
  /** The rows that share one response, if they are the majority. */
  tiedRows: 'scalar',
  /** Whether many rows share one response. */
  isHeaped: 'scalar',
  /** The present fit's objective, and the size of the last row that it counts. */
  objective: 'scalar',
  edge: 'scalar',
  /** The next call of the search. */
  nextCandidate: 'scalar',
  candidates: 'scalar',
  starts: 'scalar',
  steps: 'scalar',
  searchedCap: 'scalar',
  /** The inliers under one cap. */
  constantInliers: 'scalar',
  /** The best start, and the fit that grew from it. */
  bestStart: 'vector',
  bestCoefficients: 'vector',
  bestInside: 'row',
  bestGains: 'row',
  bestPrecisions: 'row',
  /** For each coefficient, the least objective of a start that led elsewhere, and whether that is nearly the best. */
  rivalObjectives: 'vector',
  rivals: 'vector',
  /** The standard errors of least squares, against which two fits' standardised coefficients are compared. */
  ordinaryErrors: 'vector',
});

/** The record, in the units that the host gave. */
const reported = declare({
  estimates: 'vector',
  /** An error is −1 where the data give none, and so are the degrees of freedom. */
  errors: 'vector',
  freedoms: 'vector',
  /** How far the errors follow the sandwich and not the modelled spread, as a mean over the coefficients. */
  sandwichShare: 'scalar',
  /** For an exact fit, the size up to which a coefficient is zero. */
  negligible: 'vector',
  /** The standardised fit in each row. */
  model: 'row',
  isExact: 'scalar',
  outliers: 'scalar',
  /** The mean of min(r², cap²) / 2, in standardised units. */
  loss: 'scalar',
  rSquared: 'scalar',
});

/** No routine expects these to outlast a call of another. */
const scratch = declare({
  rowA: 'row',
  rowB: 'row',
  rowC: 'row',
  rowD: 'row',
  rowE: 'row',
  rowF: 'row',
  vectorA: 'vector',
  vectorB: 'vector',
  vectorC: 'vector',
  scalarA: 'scalar',
});

/** What the search for a varying spread works with. */
const spread = declare({
  /** Each row's noise level as a logarithm, 0 for a typical row, and the t distribution's scale there. */
  logSpread: 'row',
  level: 'scalar',
  /** The row value that the last test chose, if it chose one. */
  pattern: 'row',
  hasPattern: 'scalar',
  /** Whether it is a power of the fit, which may be followed beyond the rows that show it. */
  isPower: 'scalar',
  /** Each row's weight in the score test, and the share of its noise's variance that its residual shows: 1 − leverage. */
  evidence: 'row',
  residualShares: 'row',
  trustsGross: 'scalar',
  /** The fit under one cap, and its residuals in standard deviations. */
  constantFit: 'vector',
  constantResiduals: 'row',
});

export const state = { ...builtIn, ...given, ...prepared, ...fitted, ...searched, ...reported, ...scratch, ...spread };
