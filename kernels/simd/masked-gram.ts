// The Gram matrix of the basis over one line's inliers. Most entries are inliers, so it is cheaper to take the few
// outliers away from the Gram matrix of all entries than to add the inliers up.
// `table` is the basis transposed (entries × rank, padded); `bits` has one bit per entry, set for inliers.
import { multiplyAdd, pitchOf } from './layout';

// When less than this share of a diagonal element is left, the subtraction has cancelled too many digits.
const SAFE_REMAINDER: f64 = 0.1;

/** Lists the addresses of the table rows whose bit equals `wanted`, and returns the list's end. */
function listEntries(list: usize, bits: usize, entries: i32, wanted: bool, table: usize, tablePitch: usize): usize {
  const flip: u64 = wanted ? 0 : u64.MAX_VALUE;
  for (let first = 0; first < entries; first += 64) {
    let word = load<u64>(bits + <usize>(first >> 3)) ^ flip;
    if (entries - first < 64) word &= u64.MAX_VALUE >> u64(64 - entries + first);
    const base = table + <usize>first * tablePitch;
    for (; word != 0; word &= word - 1) {
      store<usize>(list, base + <usize>ctz(word) * tablePitch);
      list += 4;
    }
  }
  return list;
}

/** The lower triangle of Σ b bᵀ over the listed rows, in 4 × 4 register tiles; `out` has the table's pitch. */
function sumOuterProducts(out: usize, pitch: usize, list: usize, listEnd: usize, rank: i32): void {
  for (let row: usize = 0; row < <usize>rank * 4; row += 16) {
    for (let col: usize = 0; col <= row; col += 16) {
      let s0 = f32x4.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      for (let at = list; at < listEnd; at += 4) {
        const entry = load<usize>(at);
        const across = v128.load(entry + col);
        const down = v128.load(entry + row);
        s0 = multiplyAdd(s0, across, v128.shuffle<f32>(down, down, 0, 0, 0, 0));
        s1 = multiplyAdd(s1, across, v128.shuffle<f32>(down, down, 1, 1, 1, 1));
        s2 = multiplyAdd(s2, across, v128.shuffle<f32>(down, down, 2, 2, 2, 2));
        s3 = multiplyAdd(s3, across, v128.shuffle<f32>(down, down, 3, 3, 3, 3));
      }
      const tile = out + (row >> 2) * pitch + col;
      v128.store(tile, s0);
      v128.store(tile + pitch, s1);
      v128.store(tile + 2 * pitch, s2);
      v128.store(tile + 3 * pitch, s3);
    }
  }
}

/** out = whole − sums (or sums alone when `whole` is 0), lower triangle, float64. False if digits were lost. */
function widen(out: usize, whole: usize, sums: usize, pitch: usize, rank: i32): bool {
  let safe = true;
  for (let i = 0; i < rank; i++) {
    const row = <usize>(i * rank) * 8;
    for (let j: usize = 0; j <= <usize>i; j++) {
      const sum = <f64>load<f32>(sums + <usize>i * pitch + 4 * j);
      store<f64>(out + row + 8 * j, whole ? load<f64>(whole + row + 8 * j) - sum : sum);
    }
    const diagonal = row + <usize>i * 8;
    if (whole && load<f64>(out + diagonal) < SAFE_REMAINDER * load<f64>(whole + diagonal)) safe = false;
  }
  return safe;
}

/** `list` has room for an address per entry, and `sums` for a padded float32 matrix of rank + 3 rows. */
export function maskedGram(
  out: usize,
  whole: usize,
  table: usize,
  bits: usize,
  entries: i32,
  inliers: i32,
  rank: i32,
  list: usize,
  sums: usize,
): void {
  const pitch = pitchOf(rank);
  if (2 * inliers >= entries) {
    sumOuterProducts(sums, pitch, list, listEntries(list, bits, entries, false, table, pitch), rank);
    if (widen(out, whole, sums, pitch, rank)) return;
  }
  sumOuterProducts(sums, pitch, list, listEntries(list, bits, entries, true, table, pitch), rank);
  widen(out, 0, sums, pitch, rank);
}
