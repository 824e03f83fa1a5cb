// Whether a method's matrices fit in a back end's memory. Short lines are padded, so a thin matrix takes many times its size.
import type { Backend } from '../backend/backend.js';
import { InputError } from '../core/errors.js';
import type { Shape } from '../core/matrix.js';

export interface Needs {
  /** Copies of the matrix, each both ways round. */
  copies: number;
  /** Tables with a few numbers for each line of its longer side. */
  tables: number;
}

/** Values, precisions and scores; and what `classify` makes of a factor. */
export const FACTOR_MODEL: Needs = { copies: 3, tables: 6 };
export const LEAST_SQUARES: Needs = { copies: 1, tables: 3 };

/** Of the back end's memory, or 0 if it cannot tell. */
export function shareNeeded(backend: Backend, { rows, cols }: Shape, { copies, tables }: Needs): number {
  const share = (high: number, wide: number): number => backend.shareFor?.(high, wide) ?? 0;
  return copies * (share(rows, cols) + share(cols, rows)) + tables * share(Math.max(rows, cols), 1);
}

/** `held` is the part of the matrix that the method must hold at once. */
export function checkRoom(backend: Backend, matrix: Shape, held: Shape, needs: Needs): void {
  const share = shareNeeded(backend, held, needs);
  if (share <= 1) return;
  const { rows, cols } = matrix;
  const remedy =
    cols > rows
      ? 'transpose it, or give fewer columns'
      : 'give fewer rows, or fit with the default cap and tau, which take them in blocks';
  throw new InputError(
    `a matrix of ${rows} × ${cols} needs about ${Math.ceil(10 * share) / 10} times the memory that WebAssembly can address here; ${remedy}`,
  );
}
