// Values that many rows share, as at a floor or a ceiling. Ratings and rounded data repeat too, but many values alike.
import { HEAP_SHARE } from '../regression/estimator/ties.js';

export interface Heap {
  value: number;
  count: number;
}

// A heap has so many times the rows of any value that is not one, and so many rows at least.
const HEAP_RATIO = 4;
const LEAST_ROWS = 5;
// A scale from 0 to 10 has so many values, and any of them may be a favourite.
const SCALE_VALUES = 11;

/** At most two, the larger first. With `isKnown`, the commonest value is one in any case. It sorts the values. */
export function heapsOf(values: Float64Array, isKnown: boolean): Heap[] {
  values.sort();
  let commonest: Heap[] = [];
  let distinct = 0;
  for (let start = 0, end = 0; start < values.length; start = end, distinct++) {
    while (values[end] === values[start]) end++;
    if (end - start <= (commonest[2]?.count ?? 0)) continue;
    commonest = [...commonest, { value: values[start], count: end - start }]
      .sort((a, b) => b.count - a.count)
      .slice(0, 3);
  }
  const least = Math.max(LEAST_ROWS, HEAP_SHARE * values.length);
  const standsOut = (size: number): boolean =>
    distinct > SCALE_VALUES && commonest[size - 1].count >= Math.max(least, HEAP_RATIO * commonest[size].count);
  return commonest.slice(0, [2, 1].find(standsOut) ?? Number(isKnown || (distinct === 1 && values.length > 1)));
}
