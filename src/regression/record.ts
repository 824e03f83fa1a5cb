// A finished problem, read where the estimator left it.
import type { Floats } from '../core/matrix.js';
import { givenTau, type Plan } from './request.js';
import { studentTails } from './student.js';

export const RECORD = [
  ...(['estimates', 'independent', 'rivals', 'scale', 'cap', 'unit', 'loss', 'outliers', 'freedom'] as const),
  ...(['converged', 'isExact', 'overflows', 'spreadTerms', 'tiedRows', 'unresolved'] as const),
];
export const INFERENCE = ['errors', 'freedoms', 'negligible', 'rSquared'] as const;
export type FieldName = (typeof RECORD)[number] | (typeof INFERENCE)[number] | 'sizes' | 'edge';

/** A problem's values start at `start` + its slot × `stride`. */
export interface Field {
  values: Floats;
  start: number;
  stride: number;
}

export type Obstacle = 'too-few-rows' | 'infinite-value' | 'nothing-to-fit' | 'too-large';

// A smaller standardised residual is rounding error.
const LEAST_RESIDUAL = 1e-9;

/** One object serves all problems in turn. NaN is a figure that the data cannot give. */
export class FitRecord {
  slot = 0;
  rows = 0;
  /** In the caller's units. */
  readonly coefficients: Float64Array;

  constructor(
    private readonly fields: Record<FieldName, Field>,
    private readonly plan: Plan,
    terms: number,
  ) {
    this.coefficients = new Float64Array(terms);
  }

  /** Turns to a problem. `origins` has what was taken from each of its terms, and then from its response, from `at` on. */
  open(slot: number, rows: number, origins?: Float64Array, at = 0): Obstacle | undefined {
    const { coefficients, fields } = this;
    this.slot = slot;
    this.rows = rows;
    let [rank, probe, level] = [0, 0 * this.scale, origins ? origins[at + coefficients.length] : 0];
    for (let term = 0; term < coefficients.length; term++) {
      const estimate = this.read(fields.estimates, term);
      const isKept = this.read(fields.independent, term);
      coefficients[term] = isKept ? estimate : NaN;
      rank += isKept;
      probe += 0 * estimate;
      if (origins) level -= origins[at + term] * estimate;
    }
    coefficients[0] += level;
    if (probe !== 0 || (this.plan.uncapped && this.read(fields.overflows))) return 'too-large';
    return rank === 0 ? 'nothing-to-fit' : undefined;
  }

  get isUnresolved(): boolean {
    return this.read(this.fields.unresolved) !== 0;
  }

  get status(): 'converged' | 'max-iterations' | 'exact-fit' {
    return !this.read(this.fields.converged)
      ? 'max-iterations'
      : this.read(this.fields.isExact)
        ? 'exact-fit'
        : 'converged';
  }

  get scale(): number {
    return this.read(this.fields.scale) * this.read(this.fields.unit);
  }

  get tau(): number {
    return givenTau(this.plan, this.rows) || this.read(this.fields.cap) * this.read(this.fields.unit);
  }

  get hasGivenCap(): boolean {
    return this.plan.hasGivenCap;
  }

  /** Under a given cap: the largest residual in the half of the rows that the trimmed start fits. */
  get trimmedResidual(): number {
    const edge = this.read(this.fields.edge);
    return edge > LEAST_RESIDUAL ? edge * this.read(this.fields.unit) : 0;
  }

  get loss(): number {
    return this.read(this.fields.loss) * this.read(this.fields.unit) ** 2;
  }

  get outliers(): number {
    return this.read(this.fields.outliers);
  }

  get freedom(): number {
    return this.read(this.fields.freedom);
  }

  get spreadVaries(): boolean {
    return this.read(this.fields.spreadTerms) > 0;
  }

  get tiedRows(): number {
    return this.read(this.fields.tiedRows);
  }

  get rSquared(): number {
    return this.orNaN(this.fields.rSquared, 0);
  }

  hasRival(term: number): boolean {
    return this.read(this.fields.rivals, term) > 0;
  }

  /** Among the rows that took part. */
  isOutlier(place: number): boolean {
    return this.read(this.fields.sizes, place) > this.read(this.fields.cap);
  }

  standardError(term: number): number {
    return this.orNaN(this.fields.errors, term);
  }

  freedomOf(term: number): number {
    return this.orNaN(this.fields.freedoms, term);
  }

  pValue(term: number): number {
    const [size, error] = [Math.abs(this.coefficients[term]), this.standardError(term)];
    // In an exact fit a coefficient is certain, and either is zero or is not.
    if (error === 0) return Number(size <= this.read(this.fields.negligible, term));
    return studentTails(size / error, this.freedomOf(term));
  }

  private read({ values, start, stride }: Field, place = 0): number {
    return values[start + this.slot * stride + place];
  }

  private orNaN(field: Field, place: number): number {
    const value = this.read(field, place);
    return value < 0 ? NaN : value;
  }
}
