// Four fits to one problem side by side, one in each float32 lane. No lane's result depends on another.
import { pitchOf } from '../../simd/layout';

export const BLOCK_ROWS = 64;
// One vector more than the rows, so that the lines of a block fall into different cache sets.
export const BLOCK_PITCH: usize = (BLOCK_ROWS + 1) * 16;
/** So many vectors of starts are fitted at once. */
export const START_VECTORS = 4;
const HEADER_BYTES: usize = 128;

@unmanaged
export class Lanes {
  rows: i32;
  terms: i32;
  /** Bytes in a vector per row. The rows are padded to a multiple of four, with zeros in the data and the votes. */
  span: usize;
  /** Bytes from one line of `gram` to the next. */
  gramPitch: usize;
  /** A line of single values for each term. */
  design: usize;
  designPitch: usize;
  // A vector per row. `weights` are the square roots of those of the next least squares.
  responses: usize;
  residuals: usize;
  votes: usize;
  rootVotes: usize;
  weights: usize;
  // A vector per term.
  coefficients: usize;
  change: usize;
  /** The normal equations, with the residuals as one more term. */
  gram: usize;
  /** BLOCK_ROWS rows on their way into `gram`. */
  block: usize;
  /** See starts.ts. */
  starts: usize;
  totalVotes: f32;
}

export function splat(value: f64): v128 {
  return f32x4.splat(<f32>value);
}

export function addTo(at: usize, value: v128): void {
  v128.store(at, f32x4.add(v128.load(at), value));
}

export function allLanes(): v128 {
  return i32x4.splat(-1);
}

let used: usize = 0;

function take(scratch: usize, bytes: usize): usize {
  used += bytes;
  return scratch + used - bytes;
}

/** Lays the space out, with its header at `scratch`. */
export function openLanes(scratch: usize, rows: i32, terms: i32): Lanes {
  const lanes = changetype<Lanes>(scratch);
  const width = <usize>((terms + 4) & ~3);
  used = HEADER_BYTES;
  lanes.rows = rows;
  lanes.terms = terms;
  lanes.span = <usize>((rows + 3) & ~3) * 16;
  lanes.gramPitch = width * 16;
  lanes.designPitch = pitchOf(rows);
  lanes.coefficients = take(scratch, lanes.gramPitch);
  lanes.change = take(scratch, lanes.gramPitch);
  lanes.gram = take(scratch, width * lanes.gramPitch);
  lanes.block = take(scratch, width * BLOCK_PITCH);
  lanes.starts = take(scratch, <usize>(terms * (terms + 1) * 2 * START_VECTORS) * 16);
  lanes.responses = take(scratch, lanes.span);
  lanes.residuals = take(scratch, lanes.span);
  lanes.votes = take(scratch, lanes.span);
  lanes.rootVotes = take(scratch, lanes.span);
  lanes.weights = take(scratch, lanes.span);
  lanes.design = take(scratch, <usize>terms * lanes.designPitch);
  return lanes;
}

/** The size of that space. The first bytes of the memory, which are never handed out, take the header meanwhile. */
export function laneBytes(rows: i32, terms: i32): usize {
  openLanes(0, rows, terms);
  return used;
}
