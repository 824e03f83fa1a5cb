// Prepares the arguments for `kernels/simd/patches`, and calls it.
import type { Lines } from '../lines.js';
import type { DeviceMatrix } from '../device-matrix.js';
import { PATCH_CLASSES, PATCH_SIDE } from '../patch-constants.js';
import { predictionsFrom, SUM_PLANES, type PatchJob, type PatchModel, type Predictions } from '../patches.js';
import { addressOf, strideOf, type Arena } from './arena.js';
import { Staging } from './staging.js';
import type { ThreadPool } from './thread-pool.js';

const SIZE = PATCH_SIDE ** 2;

function byPair({ precisions }: PatchModel): Float32Array {
  const pairs = new Float32Array(((SIZE * (SIZE + 1)) / 2) * PATCH_CLASSES);
  for (let i = 0, at = 0; i < SIZE; i++) {
    for (let j = i; j < SIZE; j++) {
      for (let k = 0; k < PATCH_CLASSES; k++) pairs[at++] = (i === j ? 1 : 2) * precisions[(k * SIZE + i) * SIZE + j];
    }
  }
  return pairs;
}

/** Groups of rows that do not overlap, so that threads can add to the sums at once. Each is top, index, top, index, … */
function apart(tops: Int32Array): number[][] {
  const groups: number[][] = [];
  tops.forEach((top, index) => {
    const free = groups.find((group) => group[group.length - 2] + PATCH_SIDE <= top);
    if (free) free.push(top, index);
    else groups.push([top, index]);
  });
  return groups;
}

export class PatchRunner {
  /** The last results, which stay in the arena. */
  private readonly results: Staging;

  constructor(
    private readonly arena: Arena,
    private readonly pool: ThreadPool,
  ) {
    this.results = new Staging(arena);
  }

  predict(model: PatchModel, { planes, missing, width, lefts, tops, everywhere }: PatchJob): Predictions {
    const { arena, results } = this;
    const pixels = missing.length;
    const values = (SUM_PLANES + planes.length) * pixels;
    results.free();
    const [sums, classes] = [results.block(4 * values), results.block(tops.length * lefts.length)];
    arena.floats(sums, values).fill(0);

    const staging = new Staging(arena);
    const staged = staging.block(4 * planes.length * pixels);
    planes.forEach((plane, index) => arena.floats(staged + 4 * index * pixels, pixels).set(plane));
    const tables = [model.precisions, byPair(model), model.volumes].map((table) => staging.floats(table));
    const addresses = [staged, staging.input(missing), sums, classes, ...tables];
    const columns = [staging.integers(lefts), lefts.length];
    for (const rows of apart(tops)) {
      this.pool.run('predict', {
        items: rows.length / 2,
        operationsPerItem: lefts.length * PATCH_CLASSES * SIZE ** 2,
        scratchBytes: 1 << 14,
        args: [...addresses, staging.integers(rows), ...columns, width, pixels, planes.length, Number(everywhere)],
      });
    }
    staging.free();
    return predictionsFrom(
      arena.floats(sums, values),
      pixels,
      Int8Array.from(arena.bytes(classes, tops.length * lefts.length)),
    );
  }

  /** `table` is the basis transposed, and `gram` its product with that. */
  lasso({ data, basis, weights }: Lines, table: DeviceMatrix, gram: DeviceMatrix, penalty: number): void {
    const rank = basis.rows;
    this.pool.run('lasso', {
      items: data.rows,
      operationsPerItem: 2 * rank * data.cols,
      grain: 16,
      scratchBytes: 4 * ((rank + 8) * strideOf(rank) + (rank + 3) * strideOf(data.cols)),
      args: [...[data, basis, table, gram, weights].map(addressOf), data.rows, data.cols, rank, penalty],
    });
  }
}
