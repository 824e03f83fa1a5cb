// The primitives that multiply a table or a square: src/backend/program/primitive-definitions.ts defines them.
import { addProduct, total } from './arithmetic';
import { rowBytes, rowPitch, terms, vectorBytes, vectorPitch } from './shape';

/** Each line's product with the values, three lines at a time. */
function dots(lines: usize, pitch: usize, bytes: usize, values: usize, into: usize): void {
  const last = lines + <usize>(terms - 1) * pitch;
  for (let out = into; lines <= last; lines += 3 * pitch, out += 24) {
    const second = min(lines + pitch, last);
    const third = min(lines + 2 * pitch, last);
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    for (let at: usize = 0; at < bytes; at += 16) {
      const value = v128.load(values + at);
      a = addProduct(a, value, v128.load(lines + at));
      b = addProduct(b, value, v128.load(second + at));
      c = addProduct(c, value, v128.load(third + at));
    }
    store<f64>(out, total(a));
    if (second > lines) store<f64>(out, total(b), 8);
    if (third > second) store<f64>(out, total(c), 16);
  }
  store<f64>(into + vectorBytes, 0);
}

/** The sum of the lines, each times its entry of the vector, eight values at a time. */
function mix(lines: usize, pitch: usize, bytes: usize, vector: usize, into: usize): void {
  const end = vector + vectorBytes;
  for (let at: usize = 0; at < bytes; at += 64) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let entry = vector, from = lines + at; entry < end; entry += 8, from += pitch) {
      const factor = v128.load64_splat(entry);
      a = addProduct(a, factor, v128.load(from));
      b = addProduct(b, factor, v128.load(from, 16));
      c = addProduct(c, factor, v128.load(from, 32));
      d = addProduct(d, factor, v128.load(from, 48));
    }
    storeEight(into + at, a, b, c, d);
  }
  store<f64>(into + bytes, 0);
}

function storeEight(out: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(out, a);
  v128.store(out, b, 16);
  v128.store(out, c, 32);
  v128.store(out, d, 48);
}

export function project(table: usize, values: usize, into: usize): void {
  dots(table, rowPitch, rowBytes, values, into);
}

export function combine(table: usize, vector: usize, into: usize): void {
  mix(table, rowPitch, rowBytes, vector, into);
}

export function multiply(square: usize, vector: usize, into: usize): void {
  dots(square, vectorPitch, vectorBytes, vector, into);
}

export function multiplyTransposed(square: usize, vector: usize, into: usize): void {
  mix(square, vectorPitch, vectorBytes, vector, into);
}

export function leverages(table: usize, square: usize, into: usize): void {
  const pitch = rowPitch;
  for (let at: usize = 0; at < rowBytes; at += 64) {
    let sumA = f64x2.splat(0);
    let sumB = sumA;
    let sumC = sumA;
    let sumD = sumA;
    for (let own: usize = 0, line = square; own < vectorBytes; own += 8, line += vectorPitch) {
      let a = f64x2.splat(0);
      let b = a;
      let c = a;
      let d = a;
      for (let entry = line, from = table + at; entry <= line + own; entry += 8, from += pitch) {
        const factor = v128.load64_splat(entry);
        a = addProduct(a, factor, v128.load(from));
        b = addProduct(b, factor, v128.load(from, 16));
        c = addProduct(c, factor, v128.load(from, 32));
        d = addProduct(d, factor, v128.load(from, 48));
      }
      sumA = addProduct(sumA, a, a);
      sumB = addProduct(sumB, b, b);
      sumC = addProduct(sumC, c, c);
      sumD = addProduct(sumD, d, d);
    }
    storeEight(into + at, sumA, sumB, sumC, sumD);
  }
  store<f64>(into + rowBytes, 0);
}
