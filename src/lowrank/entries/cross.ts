// A large matrix is first fitted where a sample of its rows crosses a sample of its columns, as in a CUR decomposition.
// Every column then follows from the sampled rows, and every row from the sampled columns.
import type { Backend, Lines } from '../../backend/backend.js';
import { firstIndices, zeros, type Matrix, type Shape } from '../../core/matrix.js';
import { spreadIndices } from '../../core/random.js';
import type { Run } from '../../core/run.js';
import { RESOLUTION } from '../fit.js';
import type { Selection } from '../standardise.js';
import { annealLines, isExcessive, lineSizes, measureExactly, restartLines } from './resistant-lines.js';
import { centreWeights, valuesOf, type Task } from './start.js';

export type Cross = Required<Selection>;

/** A side of fewer than so many times the sample's is taken whole. */
const WORTHWHILE = 1.5;

/** About `side` × `side` entries, or undefined if that would be a large part of the matrix. */
export function chooseCross({ rows, cols }: Shape, side: number, run: Run): Cross | undefined {
  if (rows * cols < (2 * side) ** 2) return undefined;
  const [high, wide] = [
    [rows, cols],
    [cols, rows],
  ].map(([own, other]) => (own < WORTHWHILE * side ? own : Math.ceil(side ** 2 / Math.min(side, other))));
  return { rows: spreadIndices(rows, high, run.random), cols: spreadIndices(cols, wide, run.random) };
}

export function pickColumns({ data, rows, cols }: Matrix, chosen: ArrayLike<number>): Matrix<Float32Array> {
  const picked = new Float32Array(rows * chosen.length);
  for (let row = 0; row < rows; row++) {
    for (let at = 0; at < chosen.length; at++) picked[row * chosen.length + at] = data[row * cols + chosen[at]];
  }
  return { data: picked, rows, cols: chosen.length };
}

export interface Extension {
  /** terms × lines */
  weights: Matrix<Float32Array>;
  spreads: Float32Array;
}

/** Fits every row, or every column, to the other side's weights at the entries in `along`. */
export class LineExtender {
  private readonly frozen: number;

  constructor(
    private readonly backend: Backend,
    private readonly task: Task,
    private readonly side: 'rows' | 'cols',
    private readonly run: Run,
  ) {
    this.frozen = Number(side === 'rows');
  }

  async extend(basis: Matrix, along: ArrayLike<number>): Promise<Extension> {
    return this.withLines(basis, undefined, along, async (lines) => {
      const spreads = await annealLines(this.backend, lines, this.frozen, this.run);
      return { weights: await this.weightsOf(lines), spreads };
    });
  }

  /**
   * The same for a matrix that should fit exactly, or the lines of it in `only`. Also lists the lines that do not, or that
   * have far more outliers than `rate`.
   */
  async extendExactly(
    basis: Matrix,
    rate: number,
    part: { along?: ArrayLike<number>; only?: number[] },
  ): Promise<{ weights: Matrix<Float32Array>; doubtful: number[] }> {
    const { backend, frozen, run } = this;
    return this.withLines(basis, part.only, part.along, async (lines) => {
      await annealLines(backend, lines, frozen, run);
      const [weights, measured] = await Promise.all([this.weightsOf(lines), measureExactly(backend, lines)]);
      const { observed, inliers, spread } = measured;
      const goals = this.roundingOf(weights, part.only);
      const doubtful = firstIndices(weights.cols).filter(
        (line) =>
          spread[line] > goals[line] ||
          inliers[line] < basis.rows + 2 ||
          isExcessive(observed[line] - inliers[line], observed[line], rate),
      );
      // For a sampled line, more entries are a better remedy than restarts.
      if (part.along || doubtful.length === 0) return { weights, doubtful };
      const suspects = doubtful.map((line) => ({ line, goal: goals[line], inliers: 0 }));
      const restarted = await restartLines(backend, lines, { suspects, frozen, rate }, run);
      const improved = new Set(restarted.improved);
      return { weights: restarted.weights, doubtful: doubtful.filter((line) => !improved.has(line)) };
    });
  }

  /** The residual that rounding could leave in each line. */
  private roundingOf(weights: Matrix, only?: number[]): Float64Array {
    const { rounding } = this.task.profile;
    const input = Math.sqrt(rounding.reduce((most, value) => Math.max(most, value), 0));
    return lineSizes(weights, this.side === 'rows').map(
      (size, line) => RESOLUTION * size + (this.side === 'rows' ? input : Math.sqrt(rounding[only?.[line] ?? line])),
    );
  }

  private async weightsOf({ weights }: Lines): Promise<Matrix<Float32Array>> {
    return { data: await this.backend.download(weights), rows: weights.rows, cols: weights.cols };
  }

  private async withLines<Result>(
    basis: Matrix,
    only: number[] | undefined,
    along: ArrayLike<number> | undefined,
    job: (lines: Lines) => Promise<Result>,
  ): Promise<Result> {
    const { backend, side } = this;
    const chosen = side === 'rows' ? { rows: only, cols: along } : { rows: along, cols: only };
    const values = backend.upload(valuesOf(this.task, chosen));
    const data = side === 'rows' ? values : backend.transpose(values);
    if (data !== values) backend.release(values);
    const start = (side === 'rows' ? centreWeights : zeros)(basis.rows, data.rows);
    const lines = { data, basis: backend.upload(basis), weights: backend.upload(start) };
    const result = await job(lines);
    backend.release(data, lines.basis, lines.weights);
    return result;
  }
}
