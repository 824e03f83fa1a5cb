// Launches `kernels/wgsl/patches/lasso.wgsl`.
import type { Lines } from '../lines.js';
import type { Matrices } from './matrices.js';
import { GROUP } from './shaders.js';

// After each of these rounds the host asks whether any line is still moving. Most have converged by the first.
const CHECKPOINTS = [32, 64, 128, 200];
const SWEEPS = 4;
// What a workgroup spends on joining its sums.
const JOINING_OPERATIONS = 30;

export async function lasso(matrices: Matrices, { data, basis, weights }: Lines, penalty: number): Promise<void> {
  const { session } = matrices;
  const { rows: rank, cols: entries } = basis;
  const table = matrices.transpose(basis);
  const perMove = 6 * Math.ceil(entries / GROUP) + JOINING_OPERATIONS;
  for (const block of matrices.blocks(data, Math.max(entries, rank))) {
    const { rows: lines, first } = block;
    const own = {
      residuals: session.allocate(lines * entries),
      active_set: session.allocate(lines * rank),
      states: session.allocate(2 * lines),
    };
    session.copy(block, own.residuals, lines * entries);
    const buffers = {
      atoms: matrices.whole(basis),
      table: matrices.whole(table),
      codes: matrices.whole(weights),
      ...own,
    };
    const launch = { buffers, params: { entries, rank, first, pitch: data.rows, penalty }, threads: GROUP * lines };
    for (const [index, end] of CHECKPOINTS.entries()) {
      const start = CHECKPOINTS[index - 1] ?? 0;
      // A round adds at most one atom to those in use.
      const operationsPerThread = 4 * entries * Math.ceil(rank / GROUP) + SWEEPS * Math.min(rank, end) * perMove;
      const kernel = { files: ['patches/lasso'], entry: 'lasso', sizes: { SWEEPS } };
      session.launchSteps(kernel, { ...launch, operationsPerThread }, end - start, start);
      const states = await session.read(own.states, new Float32Array(2 * lines));
      if (states.every((least, at) => at % 2 === 1 || least < 0)) break;
    }
    session.free(...Object.values(own));
  }
  matrices.release(table);
}
