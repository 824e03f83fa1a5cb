// The `factor` primitive. The Gram matrix, its Cholesky factor and that one's inverse take turns in the same place.
import { addProduct, total } from './arithmetic';
import { rowBytes, rowPitch, terms, vectorBytes, vectorPitch } from './shape';

// So much of each line stays in the cache while all pairs of lines meet.
const BLOCK_BYTES: usize = 4096;

function addEntries(square: usize, line: i32, first: i32, a: v128, b: v128, c: v128): void {
  if (line >= terms) return;
  const at = square + <usize>line * vectorPitch + <usize>first * 8;
  store<f64>(at, load<f64>(at) + total(a));
  if (first + 1 <= line) store<f64>(at, load<f64>(at, 8) + total(b), 8);
  if (first + 2 <= line) store<f64>(at, load<f64>(at, 16) + total(c), 16);
}

function lineOf(table: usize, term: i32): usize {
  return table + <usize>min(term, terms - 1) * rowPitch;
}

/** Adds the products of three lines from k on with three from j on. */
function addTile(table: usize, weights: usize, bytes: usize, square: usize, k: i32, j: i32): void {
  const lineA = lineOf(table, k);
  const lineB = lineOf(table, k + 1);
  const lineC = lineOf(table, k + 2);
  const first = lineOf(table, j);
  const second = lineOf(table, j + 1);
  const third = lineOf(table, j + 2);
  let a0 = f64x2.splat(0);
  let a1 = a0;
  let a2 = a0;
  let b0 = a0;
  let b1 = a0;
  let b2 = a0;
  let c0 = a0;
  let c1 = a0;
  let c2 = a0;
  for (let at: usize = 0; at < bytes; at += 16) {
    const weight = v128.load(weights + at);
    const a = f64x2.mul(weight, v128.load(lineA + at));
    const b = f64x2.mul(weight, v128.load(lineB + at));
    const c = f64x2.mul(weight, v128.load(lineC + at));
    let other = v128.load(first + at);
    a0 = addProduct(a0, a, other);
    b0 = addProduct(b0, b, other);
    c0 = addProduct(c0, c, other);
    other = v128.load(second + at);
    a1 = addProduct(a1, a, other);
    b1 = addProduct(b1, b, other);
    c1 = addProduct(c1, c, other);
    other = v128.load(third + at);
    a2 = addProduct(a2, a, other);
    b2 = addProduct(b2, b, other);
    c2 = addProduct(c2, c, other);
  }
  addEntries(square, k, j, a0, a1, a2);
  addEntries(square, k + 1, j, b0, b1, b2);
  addEntries(square, k + 2, j, c0, c1, c2);
}

function fillGram(table: usize, weights: usize, square: usize): void {
  for (let line = square, k = 0; k < terms; k++, line += vectorPitch) {
    for (let at: usize = 0; at <= vectorBytes; at += 16) v128.store(line + at, f64x2.splat(0));
  }
  for (let from: usize = 0; from < rowBytes; from += BLOCK_BYTES) {
    const bytes = min(BLOCK_BYTES, rowBytes - from);
    for (let k = 0; k < terms; k += 3) {
      for (let j = 0; j <= k; j += 3) addTile(table + from, weights + from, bytes, square, k, j);
    }
  }
}

/** Leaves L with the inverse of each diagonal entry in its place. */
function cholesky(square: usize, tolerance: f64, pivots: usize): void {
  for (let own: usize = 0, line = square; own < vectorBytes; own += 8, line += vectorPitch) {
    let pivot = load<f64>(line + own);
    const least = tolerance * (pivot + 1);
    for (let j: usize = 0, other = square; j < own; j += 8, other += vectorPitch) {
      let entry = load<f64>(line + j);
      for (let i: usize = 0; i < j; i += 8) entry -= load<f64>(line + i) * load<f64>(other + i);
      entry *= load<f64>(other + j);
      store<f64>(line + j, entry);
      pivot -= entry * entry;
    }
    store<f64>(pivots + own, pivot > least ? pivot : 0);
    store<f64>(line + own, pivot > least ? 1 / sqrt(pivot) : 0);
  }
  store<f64>(pivots + vectorBytes, 0);
}

function invert(square: usize): void {
  for (let own: usize = 0, line = square; own < vectorBytes; own += 8, line += vectorPitch) {
    const gain = -load<f64>(line + own);
    for (let j: usize = 0, top = square; j < own; j += 8, top += vectorPitch + 8) {
      let entry: f64 = 0;
      for (let i = j, above = top; i < own; i += 8, above += vectorPitch)
        entry += load<f64>(line + i) * load<f64>(above);
      store<f64>(line + j, gain * entry);
    }
  }
}

export function factor(table: usize, weights: usize, tolerance: f64, into: usize, pivots: usize): void {
  fillGram(table, weights, into);
  cholesky(into, tolerance, pivots);
  invert(into);
}
