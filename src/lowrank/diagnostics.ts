// What is known of a finished decomposition, from which its warnings are drawn.
import type { ObservedCounts } from './observed-counts.js';
import type { Small } from './small-algebra.js';
import type { Counts } from './write-parts.js';

export interface Diagnostics extends Counts {
  observed: ObservedCounts;
  cap: 'entry' | 'row';
  /** The cap that the caller gave, if it is finite. */
  givenTau?: number;
  /** Whether the rows were fitted to a saved model. */
  applied: boolean;
  explained: number[];
  /** The standard deviation of a typical entry's noise. */
  scale: number;
  /** See `noiseInflation`. Measured only under an entry cap that the caller gave. */
  inflation?: number;
  /** Whether the fit leaves nothing but rounding. */
  exact: boolean;
  /** rank × cols, in standard units. */
  components: Small;
  converged: boolean;
  iterations: number;
  rankLimit?: number;
  /** Whether more components stood clear of the noise than the given rank allows. */
  underfitted?: boolean;
  /** The share of the variance that was given up to count the centre in the rank. */
  centreCost?: number;
  singular?: boolean;
  /** The robust standard deviation of each column's values, or 0 for a constant one. */
  spreads?: Float64Array;
  columnNames?: string[];
}

const NAMED_COLUMNS = 5;

export const total = (values: Iterable<number>): number => [...values].reduce((all, value) => all + value, 0);

export function columnLabel(columnNames: string[] | undefined, col: number): string {
  return `column ${columnNames?.[col] ? JSON.stringify(columnNames[col]) : `${col} (counting from 0)`}`;
}

/** The first few of these columns, each as `describe` puts it. */
export function listColumns(columns: number[], describe: (col: number) => string): string {
  const more = columns.length - NAMED_COLUMNS;
  return columns.slice(0, NAMED_COLUMNS).map(describe).join(', ') + (more > 0 ? `, and ${more} more` : '');
}
