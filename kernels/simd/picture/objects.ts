// From levels to a mask; `PictureKernels.findObjects` has the definition. Planes have rows of `width` bytes, a multiple of 16.
// Scratch: three sets of width / 8 + 16 bytes a row, five rows more, and a run for every second pixel.
import { distances } from '../video/compare';
import { addRun, clearSums, isGhost, isRelit } from './false-alarms';
import { connectRuns, END, flipRun, flipSpan, PARENT, rootOf, ROW, RUN_BYTES, START, TALLY } from './runs';

const BEYOND_CAP: i8 = 2;

/** Whole vectors, with bits to spare. */
function wordsFor(width: usize): i32 {
  return 2 * (<i32>(width >> 7) + 1);
}

/** Sets the bits of the bytes that are not 0, among the columns in `valid`. */
function packRow(row: usize, bytes: usize, width: usize, pitch: usize, valid: usize): void {
  v128.store(row + pitch - 16, i8x16.splat(0));
  for (let x: usize = 0; x < width; x += 16) {
    const set = ~i8x16.bitmask(i8x16.eq(v128.load(bytes + x), i8x16.splat(0)));
    store<u16>(row + (x >> 3), set & load<u16>(valid + (x >> 3)));
  }
}

/** 255 for a set bit, else 0. */
function unpackRow(bytes: usize, row: usize, width: usize, places: v128): void {
  for (const end = bytes + width; bytes < end; bytes += 16, row += 2) {
    const halves = v128.shuffle<i64>(v128.load8_splat(row), v128.load8_splat(row, 1), 0, 2);
    v128.store(bytes, i8x16.eq(v128.and(halves, places), places));
  }
}

/** out = the valid pixels that are not within two of a set one, across or down. `spare` is overwritten. */
function farFrom(out: usize, bits: usize, spare: usize, pitch: usize, rows: i32, valid: usize): void {
  // Rows end in clear bits, so whatever is carried from one into the next is not valid there.
  const size = <usize>rows * pitch;
  const widened = spare + 2 * pitch;
  for (let at: usize = 0; at < 2 * pitch; at += 8) {
    store<u64>(spare + at, 0);
    store<u64>(widened + size + at, 0);
  }
  let before: u64 = 0;
  for (let at: usize = 0; at < size; at += 8) {
    const own = load<u64>(bits + at);
    const after = at + 8 < size ? load<u64>(bits + at, 8) : 0;
    const carried = (before >> 63) | (before >> 62) | (after << 63) | (after << 62);
    store<u64>(widened + at, own | (own << 1) | (own << 2) | (own >> 1) | (own >> 2) | carried);
    before = own;
  }
  for (const end = out + size; out < end; out += pitch, spare += pitch) {
    for (let at: usize = 0; at < pitch; at += 16) {
      const top = spare + at;
      const upper = v128.or(v128.or(v128.load(top), v128.load(top + pitch)), v128.load(top + 2 * pitch));
      const near = v128.or(upper, v128.or(v128.load(top + 3 * pitch), v128.load(top + 4 * pitch)));
      v128.store(out + at, v128.andnot(v128.load(valid + at), near));
    }
  }
}

/** A root's tally becomes the number of its seeds, counted up to `least`. For grey, `plane` is 0. */
function countSeeds(
  runs: usize,
  end: usize,
  levels: usize,
  floors: usize,
  picture: usize,
  background: usize,
  plane: usize,
  width: usize,
  least: i32,
): void {
  for (let run = runs; run < end; run += RUN_BYTES) {
    const root = rootOf(run);
    const row = <usize>load<i32>(run, ROW) * width;
    let seeds = load<i32>(root, TALLY);
    for (let x = load<i32>(run, START), stop = load<i32>(run, END); x < stop && seeds < least; x += 16) {
      const at = row + <usize>x;
      const p = picture + at;
      const b = background + at;
      const outer = i8x16.max_u(distances(p - plane, b - plane), distances(p + plane, b + plane));
      const clear = i8x16.ge_u(i8x16.max_u(outer, distances(p, b)), v128.load(floors + at));
      const found = i8x16.bitmask(v128.and(clear, i8x16.eq(v128.load(levels + at), i8x16.splat(BEYOND_CAP))));
      seeds += popcnt(found & ((1 << min(16, stop - x)) - 1));
    }
    store<i32>(root, seeds, TALLY);
    if (root == run) clearSums(root);
  }
}

function markColumns(valid: usize, pitch: usize, left: i32, right: i32): void {
  for (let at: usize = 0; at < pitch; at += 8) store<u64>(valid + at, 0);
  flipSpan(valid, left, right);
}

/** Works on `rows` rows and the columns from `left` up to `right`. Returns the mask's area. */
export function findObjects(
  scratch: usize,
  mask: usize,
  excluded: usize,
  levels: usize,
  floors: usize,
  picture: usize,
  background: usize,
  plane: usize,
  width: usize,
  rows: i32,
  left: i32,
  right: i32,
  leastSeeds: i32,
  relitCorrelation: f32,
  ghostRatio: f32,
): i32 {
  const words = wordsFor(width);
  const pitch = (<usize>words) << 3;
  const size = <usize>rows * pitch;
  const valid = scratch;
  const objects = valid + pitch;
  const rest = objects + size;
  const spare = rest + size;
  const runs = spare + size + 4 * pitch;
  markColumns(valid, pitch, left, right);
  for (let y: usize = 0; y < <usize>rows; y++) packRow(objects + y * pitch, levels + y * width, width, pitch, valid);
  const end = connectRuns(runs, objects, words, rows);
  countSeeds(runs, end, levels, floors, picture, background, plane, width, leastSeeds);
  for (let run = runs; run < end; run += RUN_BYTES) {
    const y = load<i32>(run, ROW);
    const root = rootOf(run);
    if (load<i32>(root, TALLY) >= leastSeeds && y > 0 && y < rows - 1)
      addRun(root, run, picture, background, width, left, right);
  }
  for (let run = runs; run < end; run += RUN_BYTES) {
    const root = rootOf(run);
    if (load<i32>(root, TALLY) < leastSeeds || isRelit(root, relitCorrelation) || isGhost(root, ghostRatio))
      flipRun(objects, words, run);
  }
  farFrom(rest, objects, spare, pitch, rows, valid);
  farFrom(objects, rest, spare, pitch, rows, valid);

  store<u32>(spare, 0x08040201);
  store<u32>(spare, 0x80402010, 4);
  const places = v128.load64_splat(spare);
  let area: u64 = 0;
  for (let y: usize = 0; y < <usize>rows; y++) {
    for (let at: usize = 0; at < pitch; at += 8) area += popcnt(load<u64>(objects + y * pitch + at));
    unpackRow(mask + y * width, objects + y * pitch, width, places);
  }
  farFrom(rest, objects, spare, pitch, rows, valid);
  for (let at = rest; at < rest + size; at += 8) store<u64>(at, ~load<u64>(at));
  for (let y: usize = 0; y < <usize>rows; y++) unpackRow(excluded + y * width, rest + y * pitch, width, places);
  return <i32>area;
}

/** Lists the runs of a mask at `scratch`, each with its root as its parent, and returns their number. `spare` is as large. */
export function listRuns(scratch: usize, spare: usize, mask: usize, width: usize, rows: i32): i32 {
  const words = wordsFor(width);
  const pitch = (<usize>words) << 3;
  markColumns(spare, pitch, 0, <i32>width);
  for (let y: usize = 0; y < <usize>rows; y++) packRow(spare + (y + 1) * pitch, mask + y * width, width, pitch, spare);
  const end = connectRuns(scratch, spare + pitch, words, rows);
  for (let run = scratch; run < end; run += RUN_BYTES) store<usize>(run, rootOf(run), PARENT);
  return <i32>((end - scratch) / RUN_BYTES);
}

export function countSet(mask: usize, bytes: usize): i32 {
  let count = 0;
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) count += popcnt(i8x16.bitmask(v128.load(mask + at)));
  for (; at < bytes; at++) count += load<u8>(mask + at) >> 7;
  return count;
}
