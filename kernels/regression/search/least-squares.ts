// Least squares on chosen rows, for four fits, by normal equations. A step solves for the change in the
// coefficients, so float32 error in the equations slows it and does not limit the final accuracy.
import { DAMPING, STEP_LIMIT } from '../../../src/backend/line-constants';
import { multiplyAdd, multiplySubtract } from '../../simd/layout';
import { addTo, BLOCK_PITCH, BLOCK_ROWS, Lanes, splat } from './lanes';

// Counts that are known when a function is compiled, as the sizes of types.
type One = u8;
type Two = u16;
type Four = u32;

/** Adds the products of one or two lines of the block with two or four others to the Gram matrix. */
function addTile<Lines, Others>(out: usize, gramPitch: usize, lines: usize, others: usize, rows: usize): void {
  let a0 = f32x4.splat(0);
  let a1 = a0;
  let a2 = a0;
  let a3 = a0;
  let b0 = a0;
  let b1 = a0;
  let b2 = a0;
  let b3 = a0;
  for (const end = lines + rows * 16; lines < end; lines += 16, others += 16) {
    const a = v128.load(lines);
    const b = sizeof<Lines>() == 2 ? v128.load(lines, BLOCK_PITCH) : a;
    let other = v128.load(others);
    a0 = multiplyAdd(a0, a, other);
    if (sizeof<Lines>() == 2) b0 = multiplyAdd(b0, b, other);
    other = v128.load(others, BLOCK_PITCH);
    a1 = multiplyAdd(a1, a, other);
    if (sizeof<Lines>() == 2) b1 = multiplyAdd(b1, b, other);
    if (sizeof<Others>() == 2) continue;
    other = v128.load(others, BLOCK_PITCH * 2);
    a2 = multiplyAdd(a2, a, other);
    if (sizeof<Lines>() == 2) b2 = multiplyAdd(b2, b, other);
    other = v128.load(others, BLOCK_PITCH * 3);
    a3 = multiplyAdd(a3, a, other);
    if (sizeof<Lines>() == 2) b3 = multiplyAdd(b3, b, other);
  }
  addFour(out, a0, a1, a2, a3);
  if (sizeof<Lines>() == 2) addFour(out + gramPitch, b0, b1, b2, b3);
}

function addFour(out: usize, first: v128, second: v128, third: v128, fourth: v128): void {
  addTo(out, first);
  addTo(out + 16, second);
  addTo(out + 32, third);
  addTo(out + 48, fourth);
}

/** Adds the block's first `rows` rows to the lower triangle. */
function addBlock(lanes: Lanes, rows: usize): void {
  const pitch = lanes.gramPitch;
  const last = <usize>lanes.terms;
  for (let i: usize = 0; i <= last; i += 2) {
    for (let j: usize = 0; j <= i; j += 4) {
      const out = lanes.gram + i * pitch + j * 16;
      const lines = lanes.block + i * BLOCK_PITCH;
      const others = lanes.block + j * BLOCK_PITCH;
      if (i == last) addTile<One, Four>(out, pitch, lines, others, rows);
      else if (i == j) addTile<Two, Two>(out, pitch, lines, others, rows);
      else addTile<Two, Four>(out, pitch, lines, others, rows);
    }
  }
}

export function damped(diagonal: v128): v128 {
  return multiplyAdd(splat(DAMPING), diagonal, splat(1 + DAMPING));
}

function clearGram(lanes: Lanes): void {
  const end = lanes.gram + <usize>(lanes.terms + 1) * lanes.gramPitch;
  for (let at = lanes.gram; at < end; at += 16) v128.store(at, f32x4.splat(0));
}

/** `Cell` is `f32` for a line of the design, and `v128` for the residuals. */
function copyWeighted<Cell>(out: usize, from: usize, weights: usize, rows: usize): void {
  const size = sizeof<Cell>();
  for (const end = out + rows * 16; out < end; out += 32, weights += 32, from += size * 2) {
    v128.store(out, f32x4.mul(v128.load(weights), size == 4 ? v128.load32_splat(from) : v128.load(from)));
    v128.store(
      out,
      f32x4.mul(v128.load(weights, 16), size == 4 ? v128.load32_splat(from, 4) : v128.load(from, 16)),
      16,
    );
  }
}

/**
 * Factors the equations as L D⁻¹ Lᵀ, with 1 / D on the diagonal, and solves them into `change`. An unknown with no
 * positive pivot is left at zero.
 */
function solve(lanes: Lanes): void {
  const pitch = lanes.gramPitch;
  const size = <usize>lanes.terms * 16;
  const right = lanes.gram + <usize>lanes.terms * pitch;
  for (let at = lanes.gram; at < right; at += pitch + 16) {
    v128.store(at, damped(v128.load(at)));
  }
  for (let k: usize = 0, line = lanes.gram; k < size; k += 16, line += pitch) {
    const pivot = v128.load(line + k);
    const inverse = v128.and(f32x4.div(splat(1), pivot), f32x4.gt(pivot, splat(1e-30)));
    v128.store(line + k, inverse);
    for (let i = k + 16, below = line + pitch; i <= size; i += 16, below += pitch) {
      const factor = f32x4.mul(v128.load(below + k), inverse);
      for (let at = below + k + 16, column = line + pitch + k; at <= below + i; at += 16, column += pitch) {
        v128.store(at, multiplySubtract(v128.load(at), factor, v128.load(column)));
      }
    }
  }
  const change = lanes.change;
  for (let k = size, line = right; k > 0;) {
    k -= 16;
    line -= pitch;
    let sum = v128.load(right + k);
    for (let i = size - 16, column = right - pitch + k; i > k; i -= 16, column -= pitch) {
      sum = multiplySubtract(sum, v128.load(column), v128.load(change + i));
    }
    v128.store(change + k, f32x4.mul(sum, v128.load(line + k)));
  }
}

function applyChange(lanes: Lanes, where: v128): void {
  const size = <usize>lanes.terms * 16;
  for (let at: usize = 0; at < size; at += 16) {
    where = v128.and(where, f32x4.le(f32x4.abs(v128.load(lanes.change + at)), splat(STEP_LIMIT)));
  }
  for (let at: usize = 0; at < size; at += 16) {
    addTo(lanes.coefficients + at, v128.and(v128.load(lanes.change + at), where));
  }
}

/** Moves the lanes that `where` marks to the least squares of their weighted rows. */
export function step(lanes: Lanes, where: v128): void {
  const terms = <usize>lanes.terms;
  const padded = <usize>((lanes.rows + 1) & ~1);
  clearGram(lanes);
  for (let first: usize = 0; first < padded; first += BLOCK_ROWS) {
    const rows = min<usize>(BLOCK_ROWS, padded - first);
    const weights = lanes.weights + first * 16;
    const design = lanes.design + first * 4;
    for (let term: usize = 0; term < terms; term++) {
      copyWeighted<f32>(lanes.block + term * BLOCK_PITCH, design + term * lanes.designPitch, weights, rows);
    }
    copyWeighted<v128>(lanes.block + terms * BLOCK_PITCH, lanes.residuals + first * 16, weights, rows);
    addBlock(lanes, rows);
  }
  solve(lanes);
  applyChange(lanes, where);
}

export function clearCoefficients(lanes: Lanes): void {
  for (let term = 0; term < lanes.terms; term++) v128.store(lanes.coefficients + <usize>term * 16, f32x4.splat(0));
}
