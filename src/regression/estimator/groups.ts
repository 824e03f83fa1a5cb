// A search that looks at half of the rows can miss a small category, or settle on the outliers within it. But such a
// group can be moved without moving any other row, and the best place for it is a search in one dimension.
import { eachTerm, keep, maximum, repeat, routine, sum, sums, when } from '../../backend/program/statements.js';
import { where, type Value } from '../../backend/program/values.js';
import { quantile, updateResiduals } from './least-squares.js';
import { FEATURE_LIMIT } from './prepare.js';
import { state } from './state.js';

const { residuals, gains, sizes, cap, inside, ungrouped, rowA, rowB, rowC: loads, scalarA: moved } = state;

const TRIED_PLACES = 8;
const SUSPECT_SHARE = 0.25;
// A move must gain more than rounding, or two equally good places would swap for ever.
const LEAST_GAIN = 1e-3;

/** Moves the residuals along `loads`, to the place among the group's outliers that lowers its capped loss most. */
const seatGroup = routine('seatGroup', () => {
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
    residuals.set(residuals.sub(loads.mul(best)));
    sizes.set(residuals.mul(gains).abs());
    moved.set(moved.or(best.eq(0).not()));
  });
});

/**
 * Tries the rows of each indicator column, the rows that a run of disjoint indicators leaves out (a reference category),
 * and the rows in which a column that is mostly at its median is not.
 */
const seatGroups = routine('seatGroups', () => {
  const seatUngrouped = (): void => {
    loads.set(ungrouped);
    seatGroup();
    ungrouped.set(1);
  };
  ungrouped.set(1);
  eachTerm((k) => {
    const feature = state.features.line(k);
    when(state.sparse.at(k).and(state.independent.at(k)), () => {
      when(state.indicators.at(k), () => {
        const members = feature.eq(maximum(feature));
        when(maximum(members.gt(ungrouped)), seatUngrouped);
        ungrouped.set(ungrouped.sub(members));
        loads.set(members);
      });
      when(state.indicators.at(k).not(), () =>
        loads.set(feature.div(feature.abs().div(FEATURE_LIMIT).not().max(1e-6))),
      );
      seatGroup();
    });
  });
  when(maximum(state.indicators), seatUngrouped);
  when(moved, () => {
    inside.set(sizes.le(cap));
    updateResiduals();
  });
});

/** Moves each group in turn to its best place, by changing the inliers. Returns whether they now need a fit. */
export function reseatGroups(): Value {
  moved.set(0);
  when(maximum(state.sparse), () => when(maximum(sizes).gt(cap), seatGroups));
  return keep(moved);
}
