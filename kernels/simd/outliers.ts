// `FindOutliers` in src/backend/outliers.ts. Nothing is padded or aligned, and every array can be read and written 32 bytes past
// its end. The residuals take the place of `values`, of `width` bytes each (4 or 8). Items: rows. All of them add to
// `columnOutliers`, so the call must be one task. Four entries go at a time, as two pairs of float64.
import { sumIntegerLanes } from './layout';

function loadPair<T>(at: usize): v128 {
  return sizeof<T>() == 8 ? v128.load(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
}

function residualsAt<T>(values: usize, fitted: usize, at: usize): v128 {
  return f64x2.sub(loadPair<T>(values + at * sizeof<T>()), loadPair<T>(fitted + at * sizeof<T>()));
}

/** Two masks of 64-bit lanes as one of 32-bit lanes. */
function joined(low: v128, high: v128): v128 {
  return v128.shuffle<i32>(low, high, 0, 2, 4, 6);
}

function findInRows<T>(
  rows: usize,
  cols: usize,
  values: usize,
  fitted: usize,
  flags: usize,
  caps: usize,
  gains: usize,
  rowCaps: usize,
  rowOutliers: usize,
  rowDistances: usize,
  columnOutliers: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const rowCap = v128.load64_splat(rowCaps + 8 * row);
    const end = (row + 1) * cols;
    // The last four may reach into the next row, whose start is put back afterwards.
    const nextLow = v128.load(values + end * sizeof<T>());
    const nextHigh = v128.load(values + end * sizeof<T>(), 16);
    const nextFlags = load<u32>(flags + end);
    let squares = f64x2.splat(0);
    let observed = squares;
    let outliers = squares;
    for (let col: usize = 0, at = row * cols; col < cols; col += 4, at += 4) {
      const low = residualsAt<T>(values, fitted, at);
      const high = residualsAt<T>(values, fitted, at + 2);
      // The gains past the last column are NaN, so those entries count as missing.
      const lowSizes = f64x2.mul(low, v128.load(gains + 8 * col));
      const highSizes = f64x2.mul(high, v128.load(gains + 8 * col, 16));
      const lowSeen = f64x2.eq(lowSizes, lowSizes);
      const highSeen = f64x2.eq(highSizes, highSizes);
      const lowSquares = v128.and(f64x2.mul(lowSizes, lowSizes), lowSeen);
      squares = f64x2.add(squares, f64x2.add(lowSquares, v128.and(f64x2.mul(highSizes, highSizes), highSeen)));
      observed = i32x4.sub(observed, joined(lowSeen, highSeen));

      // The caps past the last column are NaN too, so no outlier is found there.
      let found = joined(
        f64x2.gt(f64x2.abs(low), f64x2.mul(rowCap, v128.load(caps + 8 * col))),
        f64x2.gt(f64x2.abs(high), f64x2.mul(rowCap, v128.load(caps + 8 * col, 16))),
      );
      let marks = load<u32>(flags + at);
      if (marks) {
        if (cols - col < 4) marks &= u32((u64(1) << (8 * u64(cols - col))) - 1);
        found = v128.or(found, i32x4.neg(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(marks)))));
      }
      store<u32>(flags + at, (i32x4.bitmask(found) * 0x204081) & 0x1010101);
      outliers = i32x4.sub(outliers, found);
      v128.store(columnOutliers + 4 * col, i32x4.sub(v128.load(columnOutliers + 4 * col), found));
      if (sizeof<T>() == 8) {
        v128.store(values + at * 8, v128.and(low, i64x2.extend_low_i32x4_s(found)));
        v128.store(values + at * 8, v128.and(high, i64x2.extend_high_i32x4_s(found)), 16);
      } else {
        const residuals = f32x4.sub(v128.load(values + at * 4), v128.load(fitted + at * 4));
        v128.store(values + at * 4, v128.and(residuals, found));
      }
    }
    v128.store(values + end * sizeof<T>(), nextLow);
    v128.store(values + end * sizeof<T>(), nextHigh, 16);
    store<u32>(flags + end, nextFlags);
    store<i32>(rowOutliers + 4 * row, sumIntegerLanes(outliers));
    const total = f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1);
    store<f64>(rowDistances + 8 * row, sqrt(total / <f64>sumIntegerLanes(observed)));
  }
}

export function outliers(
  _scratch: usize,
  _begin: i32,
  rows: usize,
  cols: usize,
  width: i32,
  values: usize,
  fitted: usize,
  flags: usize,
  caps: usize,
  gains: usize,
  rowCaps: usize,
  rowOutliers: usize,
  rowDistances: usize,
  columnOutliers: usize,
): void {
  if (width == 8)
    findInRows<f64>(rows, cols, values, fitted, flags, caps, gains, rowCaps, rowOutliers, rowDistances, columnOutliers);
  else
    findInRows<f32>(rows, cols, values, fitted, flags, caps, gains, rowCaps, rowOutliers, rowDistances, columnOutliers);
}
