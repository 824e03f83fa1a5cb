// out (count × entries) = rows first.. of weightsᵀ (lines × rank) times basis (rank × entries). Items: rows of out.
import { pitchOf } from './layout';
import { addCombination } from './line';

export function product(
  _scratch: usize,
  begin: i32,
  end: i32,
  out: usize,
  weights: usize,
  basis: usize,
  lines: i32,
  entries: i32,
  rank: i32,
  first: i32,
): void {
  const pitch = pitchOf(entries);
  for (let row = begin; row < end; row++) {
    const own = weights + <usize>(first + row) * 4;
    addCombination(out + <usize>row * pitch, 0, 1, own, pitchOf(lines), basis, pitch, rank, pitch);
  }
}
