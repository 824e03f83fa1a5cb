import type { Floats } from './matrix.js';

/** The standard deviation of normal noise over the median of its magnitude. */
export const SIGMA_PER_MEDIAN = 1.4826;

/** Multiples of this, modulo 1, are spread as evenly as any sequence can be. */
export const GOLDEN_SHARE = 0.618034;

const THINNED_TO = 1024;

/** The paper's cap for so many observations. It has no units. */
export function paperTau(count: number): number {
  return Math.sqrt(count) / Math.log(Math.log(count));
}

export function sum(values: Floats): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** NaN values are passed over, and the result is 0 when none is left. */
export function largest(values: Floats): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

/** What sorting the first `count` values would put at `place`, by Hoare's partitions. It reorders them. */
function select(values: Float64Array, count: number, place: number): number {
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[place];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const value = values[i];
      values[i++] = values[j];
      values[j--] = value;
    }
    if (j < place) low = i;
    if (place < i) high = j;
  }
  return values[place];
}

/** Of values with no NaN, which it reorders. The result is 0 when there are none. */
export function median(values: Float64Array): number {
  const { length } = values;
  if (length === 0) return 0;
  const upper = select(values, length, length >> 1);
  if (length % 2 === 1) return upper;
  let lower = values[0];
  for (let i = 1; i < length >> 1; i++) if (values[i] > lower) lower = values[i];
  return lower === upper ? upper : lower / 2 + upper / 2;
}

/**
 * Of the values, or of what `measure` makes of each. NaN is passed over, and the result is 0 when nothing is left. A long
 * array is sampled first, so the result is approximate.
 */
export function quantile(values: Floats, share: number, measure?: (value: number) => number): number {
  const stride = Math.max(1, values.length / THINNED_TO);
  const kept = new Float64Array(Math.min(values.length, THINNED_TO));
  let count = 0;
  for (let i = 0; i < kept.length; i++) {
    // The place within each stride varies, so that no period in the values can keep step.
    const jitter = stride < 2 ? 0 : Math.floor(((i * GOLDEN_SHARE) % 1) * Math.floor(stride));
    const value = values[Math.floor(i * stride) + jitter];
    kept[count] = measure ? measure(value) : value;
    if (!Number.isNaN(kept[count])) count++;
  }
  return count === 0 ? 0 : select(kept, count, Math.floor(share * (count - 1)));
}

/** The share of false alarms that an automatic cap allows, as in Benjamini and Hochberg's rule. */
export const FALSE_ALARMS = 0.05;
