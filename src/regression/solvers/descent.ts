// The paper's randomised gradient descent (Algorithm 1), and its hybrid with exact fits on subsamples (§6.1).
//
// The paper draws starts from a ball of radius τ around zero, in the data's own units. So that units and offsets do not
// matter, ours are drawn in whitened coordinates around a robust fit, and the radii rise from τ to the response's spread.
import type { Backend } from '../../backend/backend.js';
import type { Matrix } from '../../core/matrix.js';
import { normalFrom, shuffleFront, spreadIndices } from '../../core/random.js';
import type { Run } from '../../core/run.js';
import { nodesFor, openSearch, searchOrder } from './exact.js';
import type { ScaledProblem } from './scaled-problem.js';

// The descent sees so many rows, or so many for each term if that is more.
const SAMPLE_ROWS = 1000;
const SAMPLE_ROWS_PER_TERM = 10;
const RESTARTS = 200;
const DESCENT_STEPS = 200;
const SUBSAMPLES = 30;
const SUBSAMPLE_SHARE = 0.3;
// Larger subsamples take too long to solve, and smaller ones than twice the terms are fitted whatever they hold.
const SUBSAMPLE_ROWS = 30;
// A budget of work rather than time, so that the result does not depend on the machine.
const OPERATIONS_PER_SUBSAMPLE = 2e7;

function sampleOf({ columns, residuals }: ScaledProblem, run: Run): Int32Array {
  return spreadIndices(residuals.length, Math.max(SAMPLE_ROWS, SAMPLE_ROWS_PER_TERM * columns.length), run.random);
}

function matrixOf(lines: ArrayLike<number>[], places: ArrayLike<number>): Matrix {
  const data = new Float64Array(lines.length * places.length);
  for (let at = 0; at < data.length; at++) data[at] = lines[Math.floor(at / places.length)][places[at % places.length]];
  return { data, rows: lines.length, cols: places.length };
}

/** Descends from the present fit and from each point, side by side, and returns the best end. */
async function descendFrom(
  backend: Backend,
  problem: ScaledProblem,
  points: Float64Array[],
  run: Run,
): Promise<Float64Array> {
  const sample = sampleOf(problem, run);
  const starts = [new Float64Array(problem.columns.length), ...points];
  const problems = {
    responses: backend.upload(
      matrixOf(
        starts.map(() => problem.residuals),
        sample,
      ),
    ),
    designs: backend.upload(matrixOf(problem.columns, sample)),
    coefficients: backend.upload(
      matrixOf(
        problem.columns.map((_, k) => starts.map((start) => start[k])),
        [...starts.keys()],
      ),
    ),
  };
  const losses = await backend.descend(problems, DESCENT_STEPS);
  const ends = await backend.download(problems.coefficients);
  backend.release(...Object.values(problems));
  await run.finishSweep();
  const best = losses.reduce((least, loss, start) => (loss < losses[least] ? start : least), 0);
  return Float64Array.from(problem.columns, (_, k) => ends[k * starts.length + best]);
}

/** `spread` is the response's, in caps. */
export function descendRandomly(
  backend: Backend,
  problem: ScaledProblem,
  spread: number,
  run: Run,
): Promise<Float64Array> {
  const terms = problem.columns.length;
  const points = Array.from({ length: RESTARTS - 1 }, (_, restart) => {
    const direction = new Float64Array(terms).map(() => normalFrom(run.random));
    const radius = Math.max(1, spread) ** (restart / RESTARTS);
    const gain = (radius * run.random() ** (1 / terms)) / Math.hypot(...direction);
    return direction.map((value) => value * gain);
  });
  return descendFrom(backend, problem, points, run);
}

export async function descendFromSubsamples(backend: Backend, problem: ScaledProblem, run: Run): Promise<Float64Array> {
  const sample = sampleOf(problem, run);
  const wanted = Math.min(SUBSAMPLE_ROWS, Math.ceil(SUBSAMPLE_SHARE * problem.residuals.length));
  const size = Math.min(sample.length, Math.max(wanted, 2 * problem.columns.length));
  const points: Float64Array[] = [];
  while (points.length < SUBSAMPLES) {
    const search = openSearch(problem, searchOrder(shuffleFront(sample, size, run.random).subarray(0, size), problem));
    search.advance(nodesFor(OPERATIONS_PER_SUBSAMPLE, problem));
    points.push(search.coefficients);
    await run.finishSweep();
  }
  return descendFrom(backend, problem, points, run);
}
