import type { Backend, DeviceMatrix, Lines } from '../backend/backend.js';
import { firstIndices, rowVector, zeros } from '../core/matrix.js';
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

/** The factor that holds the rows' weights, or the columns'. */
export type Side = 'left' | 'right';
export const SIDES: readonly Side[] = ['left', 'right'];

/** observations ≈ leftᵀ × right. It starts at rank 0. */
export class FactorModel {
  /** rank × rows */
  left: DeviceMatrix;
  /** rank × cols */
  right: DeviceMatrix;
  /** Gains that shrink giant lines wherever components are measured. One such line would hide all but one of them. */
  balance: Partial<Record<Side, Float32Array>> = {};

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
   * singular values, which it returns. Components with a value of `negligible` or less, or beyond `most`, are dropped.
   */
  async align(negligible = 0, most = this.rank): Promise<number[]> {
    const { backend } = this;
    const left = orthonormalise(await this.balancedGram('left'));
    const right = orthonormalise(await this.balancedGram('right'));
    const { values, rotation, rotated } = singularRows(timesTransposed(right.coordinates, left.coordinates));
    const kept = values.filter((value) => value > negligible).slice(0, most);
    this.left = remix(backend, timesTransposed(firstRows(rotated, kept.length), transposed(left.mix)), this.left);
    this.right = remix(backend, timesTransposed(firstRows(rotation, kept.length), transposed(right.mix)), this.right);
    return kept;
  }

  copy(): FactorModel {
    const twin = new FactorModel(this.backend, this.observations);
    twin.balance = this.balance;
    const components = firstIndices(this.rank);
    twin.append(this.backend.pickRows(this.left, components), this.backend.pickRows(this.right, components));
    return twin;
  }

  /** Puts host values in place of one factor, which has the same shape. */
  replace(side: Side, values: Float32Array): void {
    const old = this[side];
    this[side] = this.backend.upload({ data: values, rows: old.rows, cols: old.cols });
    this.backend.release(old);
  }

  release(): void {
    this.backend.release(this.left, this.right);
  }

  private async balancedGram(side: Side): Promise<Small> {
    const gains = this.balance[side] && this.backend.upload(rowVector(this.balance[side]));
    const gram = await this.backend.gram(this[side], gains);
    if (gains) this.backend.release(gains);
    return gram;
  }
}
