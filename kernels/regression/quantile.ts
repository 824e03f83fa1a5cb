// The `quantile` primitive: quickselect that counts, and moves nothing. Each pivot lies between the bounds so far.
import { total } from './arithmetic';
import { rowBytes, rows, rowStep } from './shape';

function votesUpTo(values: usize, votes: usize, pivot: f64): f64 {
  const limit = f64x2.splat(pivot);
  let even = f64x2.splat(0);
  let odd = even;
  let at: usize = 0;
  for (const end = rowBytes; at + 16 < end; at += 32) {
    even = f64x2.add(even, v128.and(f64x2.le(v128.load(values + at), limit), v128.load(votes + at)));
    odd = f64x2.add(odd, v128.and(f64x2.le(v128.load(values + at, 16), limit), v128.load(votes + at, 16)));
  }
  if (at < rowBytes) even = f64x2.add(even, v128.and(f64x2.le(v128.load(values + at), limit), v128.load(votes + at)));
  return total(f64x2.add(even, odd));
}

export function quantile(values: usize, votes: usize, rank: f64): f64 {
  const step = <usize>rowStep * 8;
  const end = rowBytes;
  let low = -Infinity;
  let high = Infinity;
  for (let left = rows, at: usize = 0; left > 0; left--, at = select(at + step - end, at + step, at + step >= end)) {
    const pivot = load<f64>(values + at);
    const vote = load<f64>(votes + at);
    if (!((<i32>(pivot > low)) & (<i32>(pivot < high)) & (<i32>(vote > 0)))) continue;
    const reached = votesUpTo(values, votes, pivot);
    if (reached < rank) low = pivot;
    else if (reached - vote < rank) return pivot;
    else high = pivot;
  }
  return high < Infinity ? high : low > -Infinity ? low : 0;
}
