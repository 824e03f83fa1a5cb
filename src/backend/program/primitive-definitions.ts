// The steps of a stack program that each back end has a hand-written kernel for. They see a problem's own rows only.
// `into` is never one of the other arguments, and a row or a vector here is a whole variable, not a line of a table.
// `Place` and `Lines` are the classes of statements.ts. They are parameters here, as that file imports this one.
// A row's vote is the weight with which it counts among the rows, from 0 to 1.
import type { Value } from './values.js';

export interface Primitives<Place, Lines> {
  /**
   * With G = Σ weight · x xᵀ = L Lᵀ over the table's rows x, line k of `into` is row k of L⁻¹, and `pivots` gets Lₖₖ².
   * A term whose pivot is at most tolerance · (Gₖₖ + 1) is left out: its pivot, its line and its column are 0.
   */
  factor: { table: Lines; weights: Place; tolerance: Value; into: Lines; pivots: Place };
  /** Σ value · x */
  project: { table: Lines; values: Place; into: Place };
  /** x · vector, for each row. */
  combine: { table: Lines; vector: Place; into: Place };
  /** Entry k is line k · vector. */
  multiply: { square: Lines; vector: Place; into: Place };
  /** Σ vectorₖ · line k */
  multiplyTransposed: { square: Lines; vector: Place; into: Place };
  /** |L⁻¹ x|² for each row, from what `factor` gave. */
  leverages: { table: Lines; square: Lines; into: Place };
  /**
   * The least value v of a row with a vote, such that the rows with values up to v have at least `rank` votes. It is the
   * largest if they never do, and 0 if no row has a vote. Votes are multiples of 1/16 up to 1, so their sums are exact.
   */
  quantile: { values: Place; votes: Place; rank: Value; into: Place };
  search: Search<Place, Lines>;
}

/**
 * The coefficients with the least objective among some candidates, the earliest of equals, after Rousseeuw and Van
 * Driessen's FAST-LTS. It computes in float32, and wants a table that is roughly orthonormal.
 *
 * It sees `searchedRows` of the rows, each multiplied by its gain and limited to ± VALUE_LIMIT. Where that is m of n,
 * the i-th is row ⌊(i + ½) · n / m + (u − ½) · (⌊n / m⌋ − 1)⌋, for u = `draw(seed, −1 − i)` / 65536.
 *
 * The objective is Σ vote · min(r², cap²), and the rows within the cap count. A cap of 0 asks for least trimmed squares
 * on h = ⌊(Σ vote + terms + 1) / 2⌋ votes: the edge e is the `quantile` of |r| at h, rounded down to 8 significant bits,
 * the rows count that round to e or less, and the objective is Σ vote · min(r², e²) − e² · (Σ vote − h).
 *
 * Candidates 0 to 2 start from least squares with the weights in `marks`. Candidate c beyond those starts from the exact
 * fit with the least Σ vote · min(r², screen²), among subsets number c · starts to (c + 1) · starts − 1. Subset s is by
 * Floyd's method: its i-th row is ⌊`draw(seed, s · terms + i)` · (j + 1) / 65536⌋ for j = m − terms + i, or j if it has
 * that row already.
 *
 * Each candidate then takes `steps` concentration steps, which are least squares on the rows that count, weighted by
 * their votes. It stops after one that lowers its objective by less than LEAST_FALL. All normal equations have DAMPING,
 * and a change beyond STEP_LIMIT is not made.
 */
export interface Search<Place, Lines> {
  table: Lines;
  responses: Place;
  gains: Place;
  votes: Place;
  marks: [Place, Place, Place];
  cap: Value;
  screen: Value;
  /** These five are the same for all problems that reach the call together. `seed` is below 2²⁴. */
  seed: Value;
  /** The first candidate's number, and how many there are: both multiples of 4. So is `starts`. */
  first: Value;
  candidates: Value;
  starts: Value;
  steps: Value;
  into: Place;
}
