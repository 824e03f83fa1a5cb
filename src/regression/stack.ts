// Regressions with the same predictors, as the caller has them. One regression is a stack of one.
import type { Floats } from '../core/matrix.js';

/** NaN is a missing value. */
export interface Stack {
  problems: number;
  /** A predictor's value in row i of the stack is at i × `stride` of its array. */
  predictors: Floats[];
  stride: number;
  /** Whether the predictors have the rows of one problem, which serve all. */
  shared: boolean;
  responses: Floats;
  /** Empty if they are all 1. */
  weights: Floats;
  /** Where each problem's rows start, and where the last one's end. */
  offsets: Int32Array;
  /** The relative rounding error that each problem's values may carry. */
  precisions: Float64Array;
}

/** 0 if the values are finite and so is their sum, else NaN. */
function probeOf(values: Floats, start: number, count: number): number {
  let even = count % 2 === 1 ? values[start + count - 1] : 0;
  let odd = 0;
  for (let i = start + 1, end = start + count; i < end; i += 2) {
    even += values[i - 1];
    odd += values[i];
  }
  return 0 * (even + odd);
}

/** `copy` for consecutive rows, two at a time. */
function copyRun(
  values: Floats,
  from: number,
  stride: number,
  origin: number,
  into: Floats,
  at: number,
  count: number,
): number {
  const last = at + count - 1;
  let size = 0;
  for (; at < last; at += 2, from += 2 * stride) {
    const even = values[from] - origin;
    const odd = values[from + stride] - origin;
    into[at] = even;
    into[at + 1] = odd;
    size += Math.abs(even) + Math.abs(odd);
  }
  return at > last ? size : size + Math.abs((into[at] = values[from] - origin));
}

/** Reads one problem at a time: only its complete rows of positive weight. */
export class ProblemReader {
  /** Those rows, counted within the problem, and their number. That is −1 if a value is infinite. */
  readonly rows: Int32Array;
  count = 0;
  private first = 0;

  constructor(readonly stack: Stack) {
    const { offsets, problems } = stack;
    let most = 0;
    for (let problem = 0; problem < problems; problem++) most = Math.max(most, offsets[problem + 1] - offsets[problem]);
    this.rows = new Int32Array(most);
  }

  select(problem: number): number {
    const { predictors, stride, shared, responses, weights, offsets } = this.stack;
    const first = (this.first = offsets[problem]);
    const total = offsets[problem + 1] - first;
    let count = 0;
    if (weights.length === 0 && this.isFinite(total)) {
      for (; count < total; count++) this.rows[count] = count;
      return (this.count = count);
    }
    for (let row = 0, at = shared ? 0 : first * stride; row < total; row++, at += stride) {
      if (weights.length > 0 && !(weights[first + row] > 0)) continue;
      // It stays 0 if every value is finite.
      let probe = 0 * responses[first + row];
      for (let col = 0; col < predictors.length; col++) probe += 0 * predictors[col][at];
      if (probe === 0) this.rows[count++] = row;
      else if (this.hasInfinity(first + row, at)) return (this.count = -1);
    }
    return (this.count = count);
  }

  /** Line −1 is the response, and the predictors count from 0. */
  valueAt(line: number, place: number): number {
    const { predictors, stride, shared, responses } = this.stack;
    const row = this.rows[place];
    return line < 0 ? responses[this.first + row] : predictors[line][(shared ? row : this.first + row) * stride];
  }

  /** Copies a line less `origin`, and returns the sum of the sizes that it wrote. */
  copy(line: number, origin: number, into: Floats, at: number): number {
    const { rows, count, stack } = this;
    const values = line < 0 ? stack.responses : stack.predictors[line];
    const stride = line < 0 ? 1 : stack.stride;
    const first = line >= 0 && stack.shared ? 0 : this.first;
    if (rows[count - 1] === count - 1) return copyRun(values, first * stride, stride, origin, into, at, count);
    let size = 0;
    for (let i = 0; i < count; i++) size += Math.abs((into[at + i] = values[(first + rows[i]) * stride] - origin));
    return size;
  }

  copyWeights(into: Floats, at: number): void {
    const { rows, count, first } = this;
    const { weights } = this.stack;
    // A loop, as `fill` is slow on shared memory.
    for (let i = 0; i < count; i++) into[at + i] = weights.length > 0 ? weights[first + rows[i]] : 1;
  }

  /** Whether the problem has no missing or infinite value. One plain pass shows that sooner than a test of each row. */
  private isFinite(rows: number): boolean {
    const { predictors, stride, shared, responses } = this.stack;
    const start = shared ? 0 : this.first * stride;
    let probe = probeOf(responses, this.first, rows);
    // Interleaved predictors lie in the first one's array.
    for (let col = 0; col < predictors.length; col += stride) probe += probeOf(predictors[col], start, rows * stride);
    return probe === 0;
  }

  private hasInfinity(row: number, at: number): boolean {
    const { predictors, responses } = this.stack;
    return Math.abs(responses[row]) === Infinity || predictors.some((column) => Math.abs(column[at]) === Infinity);
  }
}
