// What a row's weight may be, whether it comes from a table, an array or a program.
import type { Floats } from './matrix.js';

export const WEIGHT_RULE = 'a weight must be finite and not negative, and 0 leaves its row out';

/** The place of the first weight that breaks the rule, or −1. NaN is a missing value, and passes. */
export function findBadWeight(weights: Floats): number {
  for (let at = 0; at < weights.length; at++) if (weights[at] < 0 || weights[at] === Infinity) return at;
  return -1;
}
