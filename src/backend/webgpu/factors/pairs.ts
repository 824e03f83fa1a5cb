// Launches `kernels/wgsl/factors/pairs`.
import type { DeviceMatrix } from '../../device-matrix.js';
import { pairCount, type Factor } from '../../factors.js';
import type { Matrices } from '../matrices.js';

function pairs(matrices: Matrices, means: DeviceMatrix, offDiagonal: number, covariances?: DeviceMatrix): DeviceMatrix {
  const { rows: terms, cols: lines } = means;
  const out = matrices.make(pairCount(terms), lines);
  matrices.session.launch(
    { files: ['factors/pairs'], entry: 'pairs' },
    {
      buffers: {
        means: matrices.whole(means),
        covariances: covariances && matrices.whole(covariances),
        out: matrices.whole(out),
      },
      params: { lines, terms, has_covariances: Boolean(covariances), off_diagonal: offDiagonal },
      threads: terms * lines,
      operationsPerThread: 10 * terms,
    },
  );
  return out;
}

/** Each line's w wᵀ + C. */
export function secondMoments(matrices: Matrices, { means, covariances }: Factor): DeviceMatrix {
  return pairs(matrices, means, 1, covariances);
}

/** For each line, what gives wᵀ C w as its dot product with any packed C. */
export function quadraticTerms(matrices: Matrices, means: DeviceMatrix): DeviceMatrix {
  return pairs(matrices, means, 2);
}
