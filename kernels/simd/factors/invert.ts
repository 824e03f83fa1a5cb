// Inverts a tile of symmetric matrices by the sweep operator (Goodnight, 1979). They are packed lower triangles.
import { LEAST_PIVOT } from '../../../src/backend/factor-constants';
import { DAMPING } from '../../../src/backend/line-constants';
import { multiplySubtract } from '../layout';
import { pairCount } from './tile';

function itemAt(matrix: usize, i: usize, j: usize): usize {
  return matrix + 64 * (pairCount(max(i, j)) + min(i, j));
}

function sweep(matrix: usize, size: usize, pivot: usize, floors: usize, column: usize): void {
  const scaled = column + 64 * size;
  for (let lane: usize = 0; lane < 64; lane += 16) {
    const least = f32x4.pmax(
      f32x4.mul(v128.load(floors + 64 * pivot + lane), f32x4.splat(<f32>(DAMPING / 2))),
      f32x4.splat(<f32>LEAST_PIVOT),
    );
    const inverse = f32x4.div(f32x4.splat(1), f32x4.pmax(least, v128.load(itemAt(matrix, pivot, pivot) + lane)));
    for (let i: usize = 0; i < size; i++) {
      const value = v128.load(itemAt(matrix, i, pivot) + lane);
      v128.store(column + 64 * i + lane, value);
      v128.store(scaled + 64 * i + lane, i == pivot ? f32x4.neg(inverse) : f32x4.mul(value, inverse));
    }
  }
  let item = matrix;
  for (let i: usize = 0; i < size; i++) {
    const f0 = v128.load(scaled + 64 * i);
    const f1 = v128.load(scaled + 64 * i, 16);
    const f2 = v128.load(scaled + 64 * i, 32);
    const f3 = v128.load(scaled + 64 * i, 48);
    for (let other = column, last = column + 64 * i; other <= last; other += 64, item += 64) {
      v128.store(item, multiplySubtract(v128.load(item), f0, v128.load(other)));
      v128.store(item, multiplySubtract(v128.load(item, 16), f1, v128.load(other, 16)), 16);
      v128.store(item, multiplySubtract(v128.load(item, 32), f2, v128.load(other, 32)), 32);
      v128.store(item, multiplySubtract(v128.load(item, 48), f3, v128.load(other, 48)), 48);
    }
  }
  for (let i: usize = 0; i < size; i++) {
    const to = itemAt(matrix, i, pivot);
    for (let lane: usize = 0; lane < 64; lane += 16) v128.store(to + lane, v128.load(scaled + 64 * i + lane));
  }
}

/**
 * Sweeps the pivots from `first` to `size` − 2. Their block becomes minus its inverse, and the last row, which held a
 * right-hand side, its solution. `work` has room for 3 × size items.
 */
export function solveAndInvert(matrix: usize, size: usize, first: usize, work: usize): void {
  for (let i = first; i < size - 1; i++) {
    for (let lane: usize = 0; lane < 64; lane += 16) {
      v128.store(work + 64 * i + lane, v128.load(itemAt(matrix, i, i) + lane));
    }
  }
  for (let pivot = first; pivot < size - 1; pivot++) sweep(matrix, size, pivot, work, work + 64 * size);
}
