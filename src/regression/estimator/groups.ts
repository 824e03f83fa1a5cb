// A search that looks at half of the rows can miss a small category, or fit the outliers within it. But such a
// group can be moved without moving any other row, and the best place for it is a search in one dimension.
import {
  eachTerm,
  keep,
  maximum,
  repeat,
  routine,
  sum,
  sums,
  when,
  type Place,
} from '../../backend/program/statements.js';
import { where, type Value } from '../../backend/program/values.js';
import { quantile, updateResiduals } from './least-squares.js';
import { unclip } from './prepare.js';
import { state } from './state.js';

const { residuals, gains, sizes, cap, inside, rowD: ungrouped, rowA, rowB, rowC: loads, scalarA: moved } = state;

const TRIED_PLACES = 8;
// By chance, the best shift may hold CHANCE_FACTOR times the usual number of rows within the cap, plus CHANCE_ROWS.
const CHANCE_ROWS = 2;
const CHANCE_FACTOR = 2;
const SUSPECT_SHARE = 0.25;
// A move must gain more than rounding, or two equally good places would swap for ever.
const LEAST_GAIN = 1e-3;

/**
 * A group with far more noise than the others is mostly outliers wherever it is put, and its best place is an accident.
 * If that holds no more rows than chance would give, `move` becomes the group's median, or 0 if it is near that already.
 */
function centreIfScattered(members: Value, size: Value, held: Value, move: Place): void {
  rowB.set(members);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(rowA, rowB, size.mul(share)));
  const reach = sum(members.mul(loads.mul(gains).abs()))
    .div(size)
    .mul(high.sub(low));
  const byChance = size.mul(cap).div(reach.max(cap));
  move.set(where(held.le(byChance.mul(CHANCE_FACTOR).add(CHANCE_ROWS)), middle.mul(low.gt(0).or(high.lt(0))), move));
}

/** Moves the residuals along `loads`, to the place among the group's outliers that lowers its capped loss most. */
const shiftGroup = routine('shiftGroup', () => {
  const members = loads.eq(0).not();
  const lossAt = (move: Value): Value =>
    sum(members.mul(residuals.sub(loads.mul(move)).mul(gains).div(cap).abs().min(1).square()));
  const [size, suspects] = sums(members, rowB.set(members.and(sizes.gt(cap))));
  when(suspects.gt(0).and(suspects.ge(size.mul(SUSPECT_SHARE))), () => {
    rowA.set(where(members, residuals.div(where(members, loads, 1)), 0));
    const [best, place] = [keep(0), keep(0)];
    const least = keep(lossAt(best).sub(LEAST_GAIN));
    repeat(TRIED_PLACES, () => {
      const move = quantile(rowA, rowB, place.add(0.5).mul(suspects).div(suspects.min(TRIED_PLACES)));
      const loss = lossAt(move);
      best.set(where(loss.lt(least), move, best));
      least.set(least.min(loss));
      return place.set(place.add(1)).lt(suspects);
    });
    when(least.gt(size.div(2)), () => centreIfScattered(members, size, size.sub(least), best));
    residuals.set(residuals.sub(loads.mul(best)));
    sizes.set(residuals.mul(gains).abs());
    moved.set(moved.or(best.eq(0).not()));
  });
});

/**
 * Tries the rows of each indicator column, the rows that a run of disjoint indicators leaves out (a reference category),
 * and the rows in which a column that is mostly at its median is not.
 */
const shiftEachGroup = routine('shiftEachGroup', () => {
  ungrouped.set(1);
  eachTerm((k) => {
    const feature = state.features.line(k);
    const isIndicator = state.indicators.at(k);
    when(state.sparse.at(k).and(state.independent.at(k)), () => {
      const members = feature.eq(maximum(feature));
      const endsRun = keep(maximum(members.gt(ungrouped)).and(isIndicator));
      // The loop has one call for both groups, as a shader repeats a routine's code at each call.
      repeat(2, () => {
        const own = where(isIndicator, members, unclip(feature));
        loads.set(where(endsRun, ungrouped, own));
        ungrouped.set(where(endsRun, 1, ungrouped.sub(members.and(isIndicator))));
        shiftGroup();
        const again = keep(endsRun);
        endsRun.set(0);
        return again;
      });
    });
  });
  when(maximum(state.indicators), () => {
    loads.set(ungrouped);
    shiftGroup();
  });
  when(moved, () => {
    inside.set(sizes.le(cap));
    updateResiduals();
  });
});

/** Moves each group in turn to its best place, by changing the inliers. Returns whether they now need a fit. */
export function shiftGroups(): Value {
  moved.set(0);
  when(maximum(state.sparse), () => when(maximum(sizes).gt(cap), shiftEachGroup));
  return keep(moved);
}
