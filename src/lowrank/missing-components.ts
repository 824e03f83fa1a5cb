// What the model lacks shows as singular vectors of the inliers' residuals that noise could not have produced.
import type { DeviceMatrix } from '../backend/backend.js';
import { firstIndices, rowVector, zeros, type Shape } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { largest, sum } from '../core/statistics.js';
import { remix, type FactorModel } from './factor-model.js';
import { orthonormalise, singularRows, timesTransposed, transposed } from './small-algebra.js';

/** Residual (i, j) counts if it is within max(cap, rowScales[i] × columnScales[j]), and in units of that limit. */
export interface ResidualLimits {
  cap: number;
  rowScales: Float32Array;
  columnScales: Float32Array;
  /** How many singular values to find, if more than usual. The default is the model's rank. */
  probes?: number;
}

export interface Spectrum {
  /** The leading left singular vectors, as rows. The caller takes them over. */
  vectors: DeviceMatrix;
  values: number[];
  /** How many of them stand clear of the noise. */
  significant: number;
  /** How many are near the first in size. Gaps and caps turn part of those into weaker false ones, so the rest wait for a later search. */
  strong: number;
  /** Each line's sum of squared residuals, in units of their limits. */
  rowSquares: Float32Array;
  columnSquares: Float32Array;
}

const PROBES = 15;
// Up to this size every singular value is found, so the gap below the last component shows.
const WHOLE_SPECTRUM_SIZE = 32;
const STRONG_SHARE = 0.5;
const EDGE_MARGIN = 1.05;
// With d degrees of freedom left, noise opens a gap of ratio t with a chance of about t^−d. This is one over that chance.
const FALSE_GAP_ODDS = 1e4;
// Power iterations sharpen values near the noise. They are nearly free up to this many entries.
const CHEAP_ENTRIES = 250_000;

/**
 * Independent noise has no singular value much above its longest row plus its longest column (Bandeira and van Handel,
 * 2016), even where its level varies. Each value is held against that edge for the energy that remains after it.
 */
function countSignificant({ rows, cols }: Shape, values: number[], rowSquares: Float32Array, edge: number): number {
  const energy = sum(rowSquares);
  let remaining = energy;
  let significant = 0;
  values.forEach((value, index) => {
    remaining -= value * value;
    const freedom = (rows - index - 1) * (cols - index - 1);
    if (index + 1 >= Math.min(rows, cols)) return;
    const noiseShare = Math.min(1, (Math.max(remaining / energy, 1e-7) * rows * cols) / freedom);
    const margin = EDGE_MARGIN * Math.min(FALSE_GAP_ODDS ** (1 / freedom), 500);
    if (value > margin * edge * Math.sqrt(noiseShare)) significant = index + 1;
  });
  return significant;
}

/**
 * The leading singular pairs of the residuals, by subspace iteration from random vectors. `free` is the number of
 * dimensions that the residuals can take up on each side.
 */
export async function residualSpectrum(
  model: FactorModel,
  limits: ResidualLimits,
  run: Run,
  free: Shape = { rows: model.rows - model.rank, cols: model.cols - model.rank },
): Promise<Spectrum> {
  const { backend } = model;
  const rowScales = backend.upload(rowVector(limits.rowScales));
  const columnScales = backend.upload(rowVector(limits.columnScales));
  const alongRows = { cap: limits.cap, lineScales: rowScales, entryScales: columnScales };
  const alongColumns = { cap: limits.cap, lineScales: columnScales, entryScales: rowScales };

  const smaller = Math.min(model.rows, model.cols);
  const whole = smaller <= WHOLE_SPECTRUM_SIZE;
  const start = zeros(whole ? smaller : Math.min(smaller, Math.max(PROBES, limits.probes ?? model.rank)), model.rows);
  for (let i = 0; i < start.data.length; i++) start.data[i] = run.random() - 0.5;
  let left = backend.upload(start);
  for (let round = model.rows * model.cols <= CHEAP_ENTRIES && !whole ? 5 : 2; ; round--) {
    const columns = await backend.project(model.columnLines, alongColumns, left);
    const right = remix(backend, orthonormalise(columns.gram).mix, columns.products);
    const rows = await backend.project(model.rowLines, alongRows, right);
    backend.release(left, right);
    const { mix, coordinates } = orthonormalise(rows.gram);
    if (round > 1) {
      left = remix(backend, mix, rows.products);
      await run.checkpoint();
      continue;
    }
    backend.release(rowScales, columnScales);
    const { values, rotation } = singularRows(coordinates);
    // The fitted components have squeezed the noise into fewer dimensions.
    const edge =
      Math.sqrt(largest(rows.squares) * (1 + model.rank / free.rows)) +
      Math.sqrt(largest(columns.squares) * (1 + model.rank / free.cols));
    return {
      vectors: remix(backend, timesTransposed(rotation, transposed(mix)), rows.products),
      values,
      significant: countSignificant(free, values, rows.squares, edge),
      strong: values.filter((value) => value > STRONG_SHARE * values[0]).length,
      rowSquares: rows.squares,
      columnSquares: columns.squares,
    };
  }
}

/** Adds the spectrum's first `count` vectors to the model, and releases the rest. */
export function adopt(model: FactorModel, { vectors }: Spectrum, count: number): void {
  model.append(model.backend.pickRows(vectors, firstIndices(count)));
  model.backend.release(vectors);
}
