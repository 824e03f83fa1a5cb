// Problems on their way to a device, in float32. Each column is centred first, so that no digit goes to an offset.
import type { Routine } from '../backend/program/statements.js';
import type { StackJob } from '../backend/program/stack.js';
import type { Variable } from '../backend/program/values.js';
import { state } from './estimator/state.js';
import type { StateName } from './float64.js';
import { givenTau, type Plan } from './request.js';
import type { ProblemReader } from './stack.js';

// Float32 can hold a column whose sizes add up to between 1 / RANGE and RANGE.
const RANGE = 1e15;
// Standardised values are limited to ± this.
const FARTHEST = 1e7;
const HEADROOM = 1.125;

const medianOf = (a: number, b: number, c: number): number => Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));

/** The room for a problem's rows. Few sizes make few stacks, and padding costs a device little. */
export function roomFor(rows: number): number {
  let room = 64;
  while (room < rows) room *= 4;
  return room;
}

/** Arrays that one stack after another fills, as fresh memory costs more than the conversion itself. */
export class Scratch {
  private memory = new Float32Array(0);
  private used = 0;

  /** Takes back all that it has given. */
  reset(): this {
    if (this.used > this.memory.length) this.memory = new Float32Array(Math.ceil(HEADROOM * this.used));
    this.used = 0;
    return this;
  }

  zeros(length: number): Float32Array {
    this.used += length;
    if (this.used > this.memory.length) return new Float32Array(length);
    return this.memory.subarray(this.used - length, this.used).fill(0);
  }
}

export class Upload {
  /** The problem in each slot. */
  readonly problems: Int32Array;
  readonly counts: Int32Array;
  /** For each slot, what was taken from each term and then from the response. */
  readonly origins: Float64Array;
  size = 0;
  private readonly arrays: Record<
    'design' | 'response' | 'rootWeights' | 'origins' | 'responseOrigin' | 'precision' | 'givenCap',
    Float32Array
  >;

  /** For up to so many problems of up to so many rows. */
  constructor(
    private readonly reader: ProblemReader,
    private readonly plan: Plan,
    slots: number,
    private readonly rows: number,
    private readonly terms: number,
    scratch = new Scratch(),
  ) {
    this.problems = new Int32Array(slots);
    this.counts = new Int32Array(slots);
    this.origins = new Float64Array(slots * (terms + 1));
    const each = (values: number): Float32Array => scratch.zeros(slots * values);
    this.arrays = {
      design: each(terms * rows),
      response: each(rows),
      rootWeights: each(reader.stack.weights.length && rows),
      origins: each(terms),
      responseOrigin: each(1),
      precision: each(1),
      givenCap: each(1),
    };
  }

  /** Takes in the problem that the reader has selected, unless float32 cannot hold it. */
  add(problem: number): boolean {
    const { reader, plan, rows, terms, arrays, size: slot } = this;
    const { count } = reader;
    const first = Number(plan.intercept);
    const tau = plan.uncapped ? 0 : givenTau(plan, count);
    let fits = tau === 0 || (tau < RANGE && tau > 1 / RANGE);
    for (let term = first; term <= terms; term++) {
      const line = term < terms ? term - first : -1;
      const origin =
        first && medianOf(reader.valueAt(line, 0), reader.valueAt(line, count >> 1), reader.valueAt(line, count - 1));
      const size =
        line < 0
          ? reader.copy(line, origin, arrays.response, slot * rows)
          : reader.copy(line, origin, arrays.design, (slot * terms + term) * rows);
      fits &&= size === 0 || (size < RANGE && size > 1 / RANGE && Math.abs(origin) < RANGE);
      this.origins[slot * (terms + 1) + term] = origin;
      if (line < 0) arrays.responseOrigin[slot] = origin;
      else arrays.origins[slot * terms + term] = origin;
    }
    if (first) arrays.design.fill(1, slot * terms * rows, slot * terms * rows + count);
    if (arrays.rootWeights.length > 0) {
      reader.copyWeights(arrays.rootWeights, slot * rows);
      for (let i = slot * rows; i < slot * rows + count; i++)
        fits &&= Math.abs(Math.log(arrays.rootWeights[i])) < Math.log(RANGE);
    }
    if (!fits) return this.clear(slot);
    arrays.precision[slot] = reader.stack.precisions[problem];
    arrays.givenCap[slot] = tau;
    this.problems[slot] = problem;
    this.counts[this.size++] = count;
    return true;
  }

  job(stages: Routine[], outputs: readonly StateName[], seed: number): StackJob {
    const { plan, size, rows, terms } = this;
    const settings = { hasIntercept: Number(plan.intercept), mayVary: Number(plan.mayVary), seed, farthest: FARTHEST };
    const inputs = new Map<Variable, Float32Array | number>();
    for (const [name, value] of Object.entries(settings)) inputs.set(state[name as StateName].variable, value);
    for (const [name, array] of Object.entries(this.arrays)) {
      const used = array.subarray(0, (array.length / this.problems.length) * size);
      inputs.set(state[name as StateName].variable, array.length > 0 ? used : 1);
    }
    return {
      counts: this.counts.subarray(0, size),
      rows,
      terms,
      stages,
      inputs,
      outputs: outputs.map((name) => state[name].variable),
    };
  }

  private clear(slot: number): false {
    const { arrays, rows, terms } = this;
    arrays.design.fill(0, slot * terms * rows, (slot + 1) * terms * rows);
    for (const line of [arrays.response, arrays.rootWeights]) line.fill(0, slot * rows, (slot + 1) * rows);
    return false;
  }
}
