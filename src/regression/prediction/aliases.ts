// How each aliased column followed from the others in the rows that were fitted. A new row that breaks that, such as one
// in an empty cell of an interaction, has no prediction that the data determine.
import { firstIndices } from '../../core/matrix.js';
import { dot } from '../../core/statistics.js';
import type { Float64Fitter } from '../float64.js';

/** Over the terms, with the intercept: Σ factor · (x − centre) was 0 in every row. */
export type Alias = number[];

const TOLERANCE = 1e-6;

/** By least squares on the fit's own factor. `columnOf` gives a term's values in the fitter's rows. */
export function aliasesOf(fitter: Float64Fitter, columnOf: (term: number) => Float64Array): Alias[] {
  const terms = firstIndices(fitter.terms);
  const [centres, spreads, weights] = [fitter.view('centres'), fitter.view('spreads'), fitter.view('weights')];
  const sumOfLines = (name: 'inverse' | 'basis', factors: number[]): number[] => {
    const total = terms.map(() => 0);
    for (const j of terms) fitter.view(name, j).forEach((value, k) => (total[k] += factors[j] * value));
    return total;
  };
  return terms
    .filter((term) => !fitter.view('independent')[term])
    .map((term) => {
      const weighted = columnOf(term).map((value, i) => (weights[i] * (value - centres[term])) / spreads[term]);
      const projection = Float64Array.from(terms, (k) => dot(fitter.view('design', k), weighted));
      const whitened = terms.map((k) => dot(fitter.view('inverse', k), projection));
      const factors = sumOfLines('basis', sumOfLines('inverse', whitened));
      return factors.map((factor, k) => (Number(k === term) - factor) / spreads[k] + 0);
    });
}

export function breaksAlias(alias: Alias, centres: number[], row: Float64Array): boolean {
  let [total, size] = [0, 1];
  alias.forEach((factor, k) => {
    total += factor * (row[k] - centres[k]);
    size += Math.abs(factor * (row[k] - centres[k]));
  });
  return Math.abs(total) > TOLERANCE * size;
}
