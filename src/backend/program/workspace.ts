// Runs a stack program on one problem at a time, in float64 on the calling thread. A small problem stays in the cache
// from its first stage to its last.
import { InputError } from '../../core/errors.js';
import type { Routine } from './statements.js';
import type { Variable } from './values.js';
import { Arena } from '../simd/arena.js';
import { openRegressionKernels, type RegressionExports } from '../simd/regression.js';

// Addresses are 32 bits, and the layout must not wrap round.
const MOST_BYTES = 2 ** 32;
// Beside its two tables, a program keeps at most so many values for each row.
const VALUES_BESIDE_TABLES = 32;

export class Workspace {
  /** All of the memory. It is replaced by `reserve`. */
  values: Float64Array = new Float64Array(0);
  /** Values from one line of a table to the next, and of a square. */
  pitch = 0;
  vectorPitch = 0;
  /** Whoever last called `reserve`. */
  owner?: object;
  private arena?: Arena;
  private kernels!: RegressionExports;

  /** Makes room for problems of up to so many rows. It moves every variable. */
  reserve(rows: number, terms: number): void {
    const bytes = 8 * (rows + 12 * terms) * (2 * terms + VALUES_BESIDE_TABLES);
    if (bytes >= MOST_BYTES) {
      throw new InputError(
        `a fit of ${rows} rows and ${terms} coefficient(s) needs more than the 4 GiB that WebAssembly can address; fit a sample of the rows`,
      );
    }
    const memory = this.arena?.memory;
    this.close();
    const arena = (this.arena = new Arena(bytes));
    const kernels = (this.kernels = arena.memory === memory ? this.kernels : openRegressionKernels(arena));
    kernels.layOut(arena.allocate(kernels.layOut(0, rows, terms) >>> 0), rows, terms);
    kernels.storeConstants();
    this.values = new Float64Array(arena.memory.buffer);
    this.pitch = kernels.rowPitch.value / 8;
    this.vectorPitch = kernels.vectorPitch.value / 8;
  }

  /** Where a variable starts in `values`. A row, and each line of a table, must be followed by a 0. */
  placeOf({ name }: Variable): number {
    return (this.kernels[`${name}At`].value >>> 0) / 8;
  }

  setRows(count: number): void {
    this.kernels.setRows(count);
  }

  /** The compiled form of a routine. */
  compiled({ title }: Routine): () => void {
    return (this.kernels as unknown as Record<string, () => void>)[title];
  }

  close(): void {
    this.arena?.close();
  }
}
