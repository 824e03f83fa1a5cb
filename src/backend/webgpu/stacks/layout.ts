// Where a problem's variables are in the state that `kernels/wgsl/regression/state.wgsl` describes.
import { searchedRows, sizeOf } from '../../program/stack.js';
import { builtIn, declare } from '../../program/statements.js';
import type { Variable } from '../../program/values.js';

/** The operations that a thread may spend on one stage. */
export const BUDGET: Variable = declare({ budget: 'scalar' }).budget.variable;

/** These come first, so the shaders have their places as constants. */
const LEADING = [builtIn.rows.variable, builtIn.unresolved.variable, BUDGET];
export const FIXED_PLACES = { ROWS_PLACE: 0, UNRESOLVED_PLACE: 1, BUDGET_PLACE: 2 };

/** How search.wgsl is launched. */
export const PHASES = { WHOLE: 0, SCREENING: 1, FOLLOWING: 2, PICKING: 3 };
/** A search with more starts than this shares out only its candidates. */
export const SCREENED_STARTS = 4096;

/** The sizes of the search's own variables, by their names in the shaders. */
function searchSizes(rows: number, terms: number): Record<string, number> {
  const sampled = searchedRows(rows, terms);
  return {
    sample: (terms + 1) * sampled,
    sample_responses: sampled,
    sample_votes: sampled,
    sample_weights: sampled,
    subset: (terms + 1) * terms,
    subset_rows: terms,
    subset_weights: terms,
    system: (terms + 1) ** 2,
    system_diagonal: terms + 1,
    fit: terms,
    best_start: terms,
    best_fit: terms,
    best_objective: 1,
  };
}

export class Layout {
  /** The values that a problem takes. */
  size = 0;
  /** The threads or teams that can share its search. */
  readonly lanes: number;
  private readonly places = new Map<Variable, number>();
  private readonly searchPlaces: Record<string, number> = {};

  /** It has as many lanes as `spread` allows, and at least one. */
  constructor(
    variables: Variable[],
    readonly rows: number,
    readonly terms: number,
    spread = { lanes: 1, values: 0 },
  ) {
    for (const variable of new Set([...LEADING, ...variables]))
      this.places.set(variable, this.reserve(sizeOf(variable.kind, this)));
    const start = this.size;
    for (const [name, size] of Object.entries(searchSizes(rows, terms))) this.searchPlaces[name] = this.reserve(size);
    const laneSize = this.size - start;
    this.lanes = Math.max(1, Math.min(spread.lanes, Math.floor((spread.values - start - SCREENED_STARTS) / laneSize)));
    this.reserve((this.lanes - 1) * laneSize);
    const losses = this.reserve(this.lanes > 1 ? SCREENED_STARTS : 0);
    Object.assign(this.searchPlaces, { lanes: this.lanes, lane_size: laneSize, losses });
  }

  placeOf(variable: Variable): number {
    const place = this.places.get(variable);
    if (place === undefined) throw new Error(`${variable.name} is not a variable of this job`);
    return place;
  }

  /** What the hand-written shaders read from `p`. */
  params(problems: number): Record<string, number> {
    return { problems, size: this.size, pitch: this.rows, terms: this.terms, ...this.searchPlaces };
  }

  private reserve(size: number): number {
    this.size += size;
    return this.size - size;
  }
}

export const LAYOUT_PARAMS: string[] = Object.keys(new Layout([], 1, 1).params(1));
