// Exact fits to subsets of the rows, sixteen at a time, which hides the latency of their short loops.
// `lanes.starts` has a line for each term and one for the responses: the subsets' rows, and then that line of the
// Cholesky factor of their normal equations, with an inverse on the diagonal. An entry has a value for each start.
import { STEP_LIMIT } from '../../../src/backend/line-constants';
import { FIRST_MIX, SECOND_MIX, WEYL_STEP } from '../../../src/backend/program/search-constants';
import { multiplyAdd, multiplySubtract } from '../../simd/layout';
import { addTo, Lanes, splat, START_VECTORS } from './lanes';
import { damped } from './least-squares';
import { cappedSquare } from './residuals';

const ENTRY: usize = START_VECTORS * 16;

function lineOf(lanes: Lanes, index: usize): usize {
  return lanes.starts + index * <usize>lanes.terms * 2 * ENTRY;
}

/** `draw` of src/backend/program/stack.ts, for four places. */
export function draw(seed: i32, places: v128): v128 {
  const state = i32x4.add(i32x4.splat(seed * <i32>FIRST_MIX), i32x4.mul(places, i32x4.splat(<i32>WEYL_STEP)));
  const mixed = i32x4.mul(v128.xor(state, i32x4.shr_u(state, 16)), i32x4.splat(<i32>FIRST_MIX));
  return i32x4.shr_u(i32x4.mul(v128.xor(mixed, i32x4.shr_u(mixed, 13)), i32x4.splat(<i32>SECOND_MIX)), 16);
}

function pickFour(line: usize, a: usize, b: usize, c: usize, d: usize): v128 {
  const front = v128.load32_lane(line + b, v128.load32_zero(line + a), 1);
  return v128.load32_lane(line + d, v128.load32_lane(line + c, front, 2), 3);
}

/** Draws four subsets, and copies their rows to `offset` in each entry. `lanes.change` holds the rows meanwhile. */
function gatherRows(lanes: Lanes, seed: i32, subset: i32, offset: usize): void {
  const terms = lanes.terms;
  const pitch = <usize>terms * 2 * ENTRY;
  const designPitch = lanes.designPitch;
  const right = lineOf(lanes, terms);
  const places = i32x4.mul(i32x4.add(i32x4.splat(subset), i32x4(0, 1, 2, 3)), i32x4.splat(terms));
  for (let i = 0, own = lanes.change; i < terms; i++, own += 16) {
    const last = lanes.rows - terms + i;
    const drawn = i32x4.shr_u(i32x4.mul(draw(seed, i32x4.add(places, i32x4.splat(i))), i32x4.splat(last + 1)), 16);
    let taken = i32x4.splat(0);
    for (let at = lanes.change; at < own; at += 16) taken = v128.or(taken, i32x4.eq(drawn, v128.load(at)));
    v128.store(own, v128.bitselect(i32x4.splat(last), drawn, taken));
    const a = <usize>load<i32>(own) * 4;
    const b = <usize>load<i32>(own, 4) * 4;
    const c = <usize>load<i32>(own, 8) * 4;
    const d = <usize>load<i32>(own, 12) * 4;
    let out = lanes.starts + <usize>i * ENTRY + offset;
    for (let from = lanes.design; out < right; out += pitch, from += designPitch)
      v128.store(out, pickFour(from, a, b, c, d));
    v128.store(out, pickFour(lanes.responses, a * 4, b * 4, c * 4, d * 4));
  }
}

/** An unknown with no positive pivot is left at zero. */
function invertRoot(pivot: v128): v128 {
  return v128.and(f32x4.div(splat(1), f32x4.sqrt(pivot)), f32x4.gt(pivot, splat(1e-30)));
}

/** Sets the entry of the factor at which the line `own` meets `other`, which is line number `place`. */
function factorEntry(own: usize, other: usize, terms: usize, place: usize): void {
  const onDiagonal = own == other;
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (const end = own + terms * ENTRY; own < end; own += ENTRY, other += ENTRY) {
    a = multiplyAdd(a, v128.load(own), v128.load(other));
    b = multiplyAdd(b, v128.load(own, 16), v128.load(other, 16));
    c = multiplyAdd(c, v128.load(own, 32), v128.load(other, 32));
    d = multiplyAdd(d, v128.load(own, 48), v128.load(other, 48));
  }
  if (onDiagonal) {
    a = damped(a);
    b = damped(b);
    c = damped(c);
    d = damped(d);
  }
  for (const end = own + place * ENTRY; own < end; own += ENTRY, other += ENTRY) {
    a = multiplySubtract(a, v128.load(own), v128.load(other));
    b = multiplySubtract(b, v128.load(own, 16), v128.load(other, 16));
    c = multiplySubtract(c, v128.load(own, 32), v128.load(other, 32));
    d = multiplySubtract(d, v128.load(own, 48), v128.load(other, 48));
  }
  v128.store(own, onDiagonal ? invertRoot(a) : f32x4.mul(a, v128.load(other)));
  v128.store(own, onDiagonal ? invertRoot(b) : f32x4.mul(b, v128.load(other, 16)), 16);
  v128.store(own, onDiagonal ? invertRoot(c) : f32x4.mul(c, v128.load(other, 32)), 32);
  v128.store(own, onDiagonal ? invertRoot(d) : f32x4.mul(d, v128.load(other, 48)), 48);
}

/** Returns the address of the coefficients, an entry per term. */
function fitSubsets(lanes: Lanes): usize {
  const terms = <usize>lanes.terms;
  const right = lineOf(lanes, terms);
  for (let j: usize = 0; j < terms; j++) {
    const other = lineOf(lanes, j);
    for (let k = j; k < terms; k++) factorEntry(lineOf(lanes, k), other, terms, j);
    factorEntry(right, other, terms, j);
  }
  const fits = right + terms * ENTRY;
  for (let k = terms; k-- > 0;) {
    const line = lineOf(lanes, k) + terms * ENTRY;
    const own = fits + k * ENTRY;
    const inverse = line + k * ENTRY;
    const a = f32x4.mul(v128.load(own), v128.load(inverse));
    const b = f32x4.mul(v128.load(own, 16), v128.load(inverse, 16));
    const c = f32x4.mul(v128.load(own, 32), v128.load(inverse, 32));
    const d = f32x4.mul(v128.load(own, 48), v128.load(inverse, 48));
    v128.store(own, a);
    v128.store(own, b, 16);
    v128.store(own, c, 32);
    v128.store(own, d, 48);
    for (let at = fits, from = line; at < own; at += ENTRY, from += ENTRY) {
      v128.store(at, multiplySubtract(v128.load(at), a, v128.load(from)));
      v128.store(at, multiplySubtract(v128.load(at, 16), b, v128.load(from, 16)), 16);
      v128.store(at, multiplySubtract(v128.load(at, 32), c, v128.load(from, 32)), 32);
      v128.store(at, multiplySubtract(v128.load(at, 48), d, v128.load(from, 48)), 48);
    }
  }
  return fits;
}

/** Σ vote · min(r², limit) for each fit, into an entry at `sums`. The residuals are not stored. */
function scoreFits(lanes: Lanes, fits: usize, limit: v128, sums: usize): void {
  const pitch = lanes.designPitch;
  const last = fits + <usize>lanes.terms * ENTRY;
  for (let at = sums; at < sums + ENTRY; at += 16) v128.store(at, f32x4.splat(0));
  const toVotes = lanes.votes - lanes.responses;
  let design = lanes.design;
  for (let from = lanes.responses, end = from + <usize>lanes.rows * 16; from < end; from += 32, design += 8) {
    let a0 = v128.load(from);
    let b0 = a0;
    let c0 = a0;
    let d0 = a0;
    let a1 = v128.load(from, 16);
    let b1 = a1;
    let c1 = a1;
    let d1 = a1;
    let fit = fits;
    let at = design;
    do {
      const upper = v128.load32_splat(at);
      const lower = v128.load32_splat(at + 4);
      let factor = v128.load(fit);
      a0 = multiplySubtract(a0, factor, upper);
      a1 = multiplySubtract(a1, factor, lower);
      factor = v128.load(fit, 16);
      b0 = multiplySubtract(b0, factor, upper);
      b1 = multiplySubtract(b1, factor, lower);
      factor = v128.load(fit, 32);
      c0 = multiplySubtract(c0, factor, upper);
      c1 = multiplySubtract(c1, factor, lower);
      factor = v128.load(fit, 48);
      d0 = multiplySubtract(d0, factor, upper);
      d1 = multiplySubtract(d1, factor, lower);
      at += pitch;
    } while ((fit += ENTRY) < last);
    const upperVote = v128.load(from + toVotes);
    const lowerVote = v128.load(from + toVotes, 16);
    addTo(sums, multiplyAdd(f32x4.mul(upperVote, cappedSquare(a0, limit)), lowerVote, cappedSquare(a1, limit)));
    addTo(sums + 16, multiplyAdd(f32x4.mul(upperVote, cappedSquare(b0, limit)), lowerVote, cappedSquare(b1, limit)));
    addTo(sums + 32, multiplyAdd(f32x4.mul(upperVote, cappedSquare(c0, limit)), lowerVote, cappedSquare(c1, limit)));
    addTo(sums + 48, multiplyAdd(f32x4.mul(upperVote, cappedSquare(d0, limit)), lowerVote, cappedSquare(d1, limit)));
  }
}

function isBounded(lanes: Lanes, fit: usize): bool {
  for (let term: usize = 0; term < <usize>lanes.terms; term++) {
    if (!(abs(load<f32>(fit + term * ENTRY)) <= STEP_LIMIT)) return false;
  }
  return true;
}

/** Sets one lane's coefficients to the exact fit with the least capped loss, among `count` subsets from `first` on. */
export function chooseStart(lanes: Lanes, lane: usize, seed: i32, first: i32, count: i32, cap: f32): void {
  let least = <f32>Infinity;
  for (; count > 0; count -= 4 * START_VECTORS, first += 4 * START_VECTORS) {
    for (let vector = 0; vector < START_VECTORS; vector++) gatherRows(lanes, seed, first + 4 * vector, 16 * vector);
    const fits = fitSubsets(lanes);
    const sums = lanes.starts;
    scoreFits(lanes, fits, f32x4.splat(cap * cap), sums);
    for (let at: usize = 0; at < min(ENTRY, <usize>count * 4); at += 4) {
      if (!(load<f32>(sums + at) < least && isBounded(lanes, fits + at))) continue;
      least = load<f32>(sums + at);
      for (let term: usize = 0; term < <usize>lanes.terms; term++) {
        store<f32>(lanes.coefficients + term * 16 + lane * 4, load<f32>(fits + at + term * ENTRY));
      }
    }
  }
}
