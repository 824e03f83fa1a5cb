import type { Matrix } from '../core/matrix.js';
import type { RowLimits } from './row-limits.js';
import type { Standardisation } from './standardise.js';

/** What the factor model knows of each column, in standard units. */
export interface ColumnLevels {
  /** The variance of the noise in a typical row. */
  noise: Float64Array;
  /** The whole variance. */
  sizes: Float64Array;
  /** As in `ColumnProfile`. */
  steps: Float64Array;
}

/** The widest cap and the narrowest, in standard deviations. */
export interface Cuts {
  cut: number;
  leastCut: number;
}

/** What the factor model needs to judge a new row. */
export interface EntryScoring extends ColumnLevels, Cuts {
  /** The precision of a row's weights, as a packed triangle. */
  prior: ArrayLike<number>;
}

/** Residual (i, j) is an outlier if it exceeds rows[i] × columns[j], in standard units. */
export interface Caps {
  rows?: Float64Array;
  columns: Float64Array;
}

/** What a method finds for the rows. */
export interface RowResults {
  /** terms × rows. The first term is the centre's, and its weights are 1. */
  weights: Matrix;
  /** Outliers are given by caps, or row by row. With neither, the method has marked them itself. */
  caps?: Caps;
  outlyingRows?: Uint8Array;
  iterations: number;
  converged: boolean;
}

/** A fit by any of the methods: the matrix in standard units is about weightsᵀ × basis. */
export interface Solution extends RowResults {
  scaling: Standardisation;
  /** terms × cols */
  basis: Matrix;
  /** Each column's variance about the fit, in standard units. */
  noise: Float64Array;
  /** A typical cap, in the matrix's units. */
  tau: number;
  /** New rows are judged entry by entry, or projected by least squares and held against limits. */
  scoring: EntryScoring | RowLimits;
  /** The rank at which the search stopped with components still to add. */
  rankLimit?: number;
  /** Whether more components stood clear of the noise than the given rank allows. */
  underfitted?: boolean;
  /** The rows that the basis was learnt from, if not all. */
  learntRows?: number;
  /** The largest residual, in standard deviations, where entries were judged. */
  farthest?: number;
  /** Whether the matrix was taken as its own low-rank part. */
  singular?: boolean;
}
