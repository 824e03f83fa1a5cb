// out (cols × rows) = matrix (rows × cols) transposed. Items: strips of 16 columns, one cache line wide.
import { fillFrom, pitchOf } from './layout';

function transposeTile(out: usize, outPitch: usize, tile: usize, pitch: usize): void {
  const a = v128.load(tile);
  const b = v128.load(tile + pitch);
  const c = v128.load(tile + 2 * pitch);
  const d = v128.load(tile + 3 * pitch);
  const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(out, v128.shuffle<f64>(abLow, cdLow, 0, 2));
  v128.store(out + outPitch, v128.shuffle<f64>(abLow, cdLow, 1, 3));
  v128.store(out + 2 * outPitch, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
  v128.store(out + 3 * outPitch, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
}

export function transpose(
  _scratch: usize,
  begin: i32,
  end: i32,
  out: usize,
  matrix: usize,
  rows: i32,
  cols: i32,
): void {
  const pitch = pitchOf(cols);
  const outPitch = pitchOf(rows);
  const tiledRows = rows & ~3;
  for (let strip = begin; strip < end; strip++) {
    const first = strip * 16;
    const last = min(first + 16, cols);
    const tiledCols = last & ~3;
    for (let row = 0; row < tiledRows; row += 4) {
      for (let col = first; col < tiledCols; col += 4) {
        const tile = matrix + <usize>row * pitch + <usize>col * 4;
        transposeTile(out + <usize>col * outPitch + <usize>row * 4, outPitch, tile, pitch);
      }
    }
    for (let col = first; col < last; col++) {
      const outRow = out + <usize>col * outPitch;
      for (let row = col < tiledCols ? tiledRows : 0; row < rows; row++) {
        store<f32>(outRow + <usize>row * 4, load<f32>(matrix + <usize>row * pitch + <usize>col * 4));
      }
      fillFrom(outRow, rows, outPitch, 0);
    }
  }
}
