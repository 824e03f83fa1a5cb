// Lists the entries whose residual exceeds the cap, for `count` lines from `first` on. Items: those lines.
//   data, basis, weights as in regress.ts
//   out count × (entries + 1), int32: how many the line has, then their indices into the block of lines
// Scratch: one pitch.
import { pitchOf } from './layout';
import { addCombination } from './line';

function listBeyond(list: usize, residuals: usize, pitch: usize, cap: f32, firstIndex: i32): void {
  const caps = f32x4.splat(cap);
  let next = list + 4;
  for (let block: usize = 0; block < pitch; block += 256) {
    let word: u64 = 0;
    for (let at = block; at < min(pitch, block + 256); at += 16) {
      const beyond = f32x4.gt(f32x4.abs(v128.load(residuals + at)), caps);
      word |= u64(i32x4.bitmask(beyond)) << u64((at - block) >> 2);
    }
    for (; word != 0; word &= word - 1, next += 4) store<i32>(next, firstIndex + <i32>(block >> 2) + <i32>ctz(word));
  }
  store<i32>(list, <i32>((next - list) >> 2) - 1);
}

export function outliers(
  scratch: usize,
  begin: i32,
  end: i32,
  data: usize,
  basis: usize,
  weights: usize,
  out: usize,
  lines: i32,
  entries: i32,
  rank: i32,
  first: i32,
  cap: f32,
): void {
  const pitch = pitchOf(entries);
  for (let item = begin; item < end; item++) {
    const line = <usize>(first + item);
    addCombination(scratch, data + line * pitch, -1, weights + line * 4, pitchOf(lines), basis, pitch, rank, pitch);
    listBeyond(out + <usize>item * pitchOf(entries + 1), scratch, pitch, cap, item * entries);
  }
}
