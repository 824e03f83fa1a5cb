// The module of kernels/regression, which runs on the calling thread.
import type { Problems } from '../descent.js';
import { addressOf, strideOf, type Arena } from './arena.js';
import { kernelModule } from './kernel-module.js';

export interface RegressionExports extends Record<`${string}At` | 'rowPitch' | 'vectorPitch', { value: number }> {
  /** Places every variable from `base` on, and returns the bytes that they take. */
  layOut(base: number, mostRows: number, terms: number): number;
  storeConstants(): void;
  setRows(count: number): void;
  laneBytes(rows: number, terms: number): number;
  descend(
    scratch: number,
    responses: number,
    design: number,
    coefficients: number,
    objectives: number,
    starts: number,
    rows: number,
    terms: number,
    steps: number,
  ): void;
}

export function openRegressionKernels({ memory }: Arena): RegressionExports {
  return new WebAssembly.Instance(kernelModule('regression'), { env: { memory } })
    .exports as unknown as RegressionExports;
}

export function descend(arena: Arena, { responses, designs, coefficients }: Problems, steps: number): Float32Array {
  const kernels = openRegressionKernels(arena);
  const [starts, rows, terms] = [responses.rows, responses.cols, coefficients.rows];
  const scratch = arena.allocate(kernels.laneBytes(rows, terms));
  const objectives = arena.allocate(4 * strideOf(starts));
  const [responsesAt, designAt, coefficientsAt] = [responses, designs, coefficients].map(addressOf);
  kernels.descend(scratch, responsesAt, designAt, coefficientsAt, objectives, starts, rows, terms, steps);
  const result = arena.floats(objectives, starts).slice();
  arena.free(scratch);
  arena.free(objectives);
  return result;
}
