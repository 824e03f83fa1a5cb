// The tails of the normal and t distributions. A share counts both tails.
import { valueOf, type Value } from '../../backend/program/values.js';

function polynomial(x: Value, ...factors: number[]): Value {
  return factors
    .slice(0, -1)
    .reduceRight((rest, factor) => rest.mul(x).add(factor), valueOf(factors[factors.length - 1]));
}

/** The size that normal noise exceeds in this share of cases, by Hastings's formula, to 5e-4. */
export function normalCutoff(share: Value): Value {
  const t = share.mul(0.5).log().mul(-2).sqrt();
  return t.sub(polynomial(t, 2.515517, 0.802853, 0.010328).div(polynomial(t, 1, 1.432788, 0.189269, 0.001308)));
}

/** The size of Student's t that is as rare as this normal one, by Wallace's bound, which errs on the wide side. */
export function studentCutoff(normal: Value, freedom: Value): Value {
  // Beyond this the two agree to three digits, and float32 would lose more.
  const limited = freedom.min(1e4);
  return normal.square().div(limited.sub(0.5)).min(30).exp().sub(1).mul(limited).sqrt();
}

/** The variance of unit normal noise that has lost this share of its largest values, which lie beyond `cutoff`. */
export function trimmedVariance(share: Value, cutoff = normalCutoff(share)): Value {
  return cutoff
    .square()
    .mul(-0.5)
    .exp()
    .mul(cutoff)
    .mul(Math.sqrt(2 / Math.PI))
    .div(share.not())
    .not();
}

/** The normal size that is as rare as this chi-square, by Wilson and Hilferty's cube root. */
export function normalOfChiSquare(statistic: Value, freedom: Value): Value {
  const variance = valueOf(2 / 9).div(freedom);
  return statistic.div(freedom).max(1e-6).log().div(3).exp().sub(variance.not()).div(variance.sqrt());
}
