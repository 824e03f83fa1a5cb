import type { Backend, DeviceMatrix, Lines } from '../backend/backend.js';
import { zeros } from '../core/matrix.js';
import { firstRows, orthonormalise, singularRows, timesTransposed, transposed, type Small } from './small-algebra.js';

/** mix × matrix. The matrix is released. */
export function remix(backend: Backend, mix: Small, matrix: DeviceMatrix): DeviceMatrix {
  const weights = backend.upload(transposed(mix));
  const mixed = backend.product(weights, matrix);
  backend.release(weights, matrix);
  return mixed;
}

/** A matrix on the device, both ways round, so that rows and columns are each contiguous for their own step. */
export interface Observations {
  byRow: DeviceMatrix;
  byColumn: DeviceMatrix;
}

/** observations ≈ leftᵀ × right. It starts at rank 0. */
export class FactorModel {
  /** rank × rows */
  left: DeviceMatrix;
  /** rank × cols */
  right: DeviceMatrix;

  constructor(
    readonly backend: Backend,
    readonly observations: Observations,
  ) {
    this.left = backend.upload(zeros(0, this.rows));
    this.right = backend.upload(zeros(0, this.cols));
  }

  get rows(): number {
    return this.observations.byRow.rows;
  }

  get cols(): number {
    return this.observations.byRow.cols;
  }

  get rank(): number {
    return this.left.rows;
  }

  /** The number of free parameters in a matrix of this size and rank. */
  get parameters(): number {
    return this.rank * (this.rows + this.cols - this.rank);
  }

  get rowLines(): Lines {
    return { data: this.observations.byRow, basis: this.right, weights: this.left };
  }

  get columnLines(): Lines {
    return { data: this.observations.byColumn, basis: this.left, weights: this.right };
  }

  /** Takes over new components. With no `right` they start at zero, for the next column step to fit. */
  append(left: DeviceMatrix, right = this.backend.upload(zeros(left.rows, this.cols))): void {
    const old = [this.left, this.right];
    this.left = this.backend.stack(this.left, left);
    this.right = this.backend.stack(this.right, right);
    this.backend.release(...old, left, right);
  }

  /**
   * Rewrites the factors as the model's singular vectors, the right ones of unit length and the left ones carrying the
   * singular values. Components with a value of `negligible` or less are dropped.
   */
  async align(negligible: number): Promise<void> {
    const { backend } = this;
    const grams = await Promise.all([backend.gram(this.left), backend.gram(this.right)]);
    const [left, right] = grams.map((gram) => orthonormalise(gram));
    const { values, rotation, rotated } = singularRows(timesTransposed(right.coordinates, left.coordinates));
    const kept = values.filter((value) => value > negligible);
    this.left = remix(backend, timesTransposed(firstRows(rotated, kept.length), transposed(left.mix)), this.left);
    this.right = remix(backend, timesTransposed(firstRows(rotation, kept.length), transposed(right.mix)), this.right);
  }

  release(): void {
    this.backend.release(this.left, this.right);
  }
}
