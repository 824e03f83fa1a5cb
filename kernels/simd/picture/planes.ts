// Byte by byte, on whole planes. Loops run up to 15 bytes past the end.
import { distances } from '../video/compare';

/** out = |a − b| */
export function difference(out: usize, a: usize, b: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, distances(a + at, b + at));
}

export function unite(out: usize, mask: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(out + at, v128.or(v128.load(out + at), v128.load(mask + at)));
}

export function subtract(out: usize, mask: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(out + at, v128.andnot(v128.load(out + at), v128.load(mask + at)));
  }
}
