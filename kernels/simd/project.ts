// The inliers' standardised residuals times a few probe vectors; `Backend.project` has the definition. Items: lines.
//   data, basis, weights as in regress.ts    lineScales 1 × lines    entryScales 1 × entries
//   probes count × entries    out count × lines    squares 1 × lines, out
// Scratch: one pitch.
import { multiplyAdd, pitchOf, sumLanes } from './layout';
import { addCombination, dotProducts } from './line';

function standardise(residuals: usize, entryScales: usize, pitch: usize, lineScale: f32, cap: f32): f32 {
  const one = f32x4.splat(1);
  const lineScales = f32x4.splat(lineScale);
  const caps = f32x4.splat(cap);
  let squares = f32x4.splat(0);
  for (let at: usize = 0; at < pitch; at += 16) {
    const limits = f32x4.pmax(f32x4.mul(lineScales, v128.load(entryScales + at)), caps);
    const shares = f32x4.div(v128.load(residuals + at), limits);
    const kept = v128.and(shares, f32x4.le(f32x4.abs(shares), one));
    v128.store(residuals + at, kept);
    squares = multiplyAdd(squares, kept, kept);
  }
  return sumLanes(squares);
}

export function project(
  scratch: usize,
  begin: i32,
  end: i32,
  data: usize,
  basis: usize,
  weights: usize,
  lineScales: usize,
  entryScales: usize,
  probes: usize,
  out: usize,
  squares: usize,
  lines: i32,
  entries: i32,
  rank: i32,
  count: i32,
  cap: f32,
): void {
  const pitch = pitchOf(entries);
  const linePitch = pitchOf(lines);
  for (let line = <usize>begin; line < <usize>end; line++) {
    addCombination(scratch, data + line * pitch, -1, weights + 4 * line, linePitch, basis, pitch, rank, pitch);
    store<f32>(squares + 4 * line, standardise(scratch, entryScales, pitch, load<f32>(lineScales + 4 * line), cap));
    dotProducts(out + 4 * line, linePitch, scratch, probes, pitch, count);
  }
}
