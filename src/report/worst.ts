// The few largest of a decomposition's outliers, in one pass and without sorting them all.
import type { Floats, Matrix } from '../core/matrix.js';

export interface Residuals {
  sparse: Matrix;
  /** Each column's noise. */
  scales: number[];
  rowOutliers: Int32Array;
  rowDistances: Float64Array;
}

/** An outlier in a column without noise comes before all others. A finite gain still orders those among themselves. */
const GAIN_WITHOUT_NOISE = 1e150;

/** The indices with the largest sizes, falling. Of equals, the first offered stays. */
class Largest {
  readonly indices: number[] = [];
  /** What a size must exceed. */
  least = 0;
  private readonly sizes: number[] = [];

  constructor(private readonly count: number) {}

  offer(index: number, size: number): void {
    if (!(size > this.least)) return;
    const { indices, sizes, count } = this;
    let place = Math.min(sizes.length, count - 1);
    for (; place > 0 && sizes[place - 1] < size; place--) {
      sizes[place] = sizes[place - 1];
      indices[place] = indices[place - 1];
    }
    sizes[place] = size;
    indices[place] = index;
    if (sizes.length === count) this.least = sizes[count - 1];
  }
}

/** Whether any entry exceeds `least`. Few rows do, so this is the whole cost on a large matrix, and it is unrolled. */
function anyExceeds(row: Floats, gains: Float64Array, least: number): boolean {
  const cols = gains.length;
  let col = 0;
  for (; col < cols - 3; col += 4) {
    if (Math.abs(row[col]) * gains[col] > least || Math.abs(row[col + 1]) * gains[col + 1] > least) return true;
    if (Math.abs(row[col + 2]) * gains[col + 2] > least || Math.abs(row[col + 3]) * gains[col + 3] > least) return true;
  }
  for (; col < cols; col++) if (Math.abs(row[col]) * gains[col] > least) return true;
  return false;
}

/** The outliers that are largest in units of their column's noise, the worst first. */
export function worstCells({ sparse, scales, rowOutliers }: Residuals, count: number): { row: number; col: number }[] {
  const { data, rows, cols } = sparse;
  const gains = Float64Array.from(scales, (scale) => (scale > 0 ? 1 / scale : GAIN_WITHOUT_NOISE));
  const worst = new Largest(count);
  for (let row = 0; row < rows; row++) {
    if (rowOutliers[row] === 0) continue;
    const values = data.subarray(row * cols, (row + 1) * cols);
    if (!anyExceeds(values, gains, worst.least)) continue;
    for (let col = 0; col < cols; col++) worst.offer(row * cols + col, Math.abs(values[col]) * gains[col]);
  }
  return worst.indices.map((at) => ({ row: Math.floor(at / cols), col: at % cols }));
}

/** Of the rows with an outlier, those farthest from the model, the worst first. */
export function worstRows({ rowOutliers, rowDistances }: Residuals, count: number): number[] {
  const worst = new Largest(count);
  for (let row = 0; row < rowOutliers.length; row++) {
    if (rowOutliers[row] > 0) worst.offer(row, rowDistances[row]);
  }
  return worst.indices;
}
