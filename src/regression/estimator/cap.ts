// The automatic cap: grows a start from its closest half to all of its inliers. docs/fit.md has the rule.
import { FALSE_ALARMS } from '../../core/statistics.js';
import { keep, maximum, repeat, routine, sum, sums, when, type Place } from '../../backend/program/statements.js';
import { valueOf, where, type Value } from '../../backend/program/values.js';
import { shiftGroups } from './groups.js';
import { findLeverages, fitInliers, leastSquares, refitWithinCap } from './least-squares.js';
import { state } from './state.js';
import { normalCutoff, studentCutoff, trimmedVariance } from './tails.js';

const { sizes, inside, votes, weights, precisions, leverages, scale, freedom, cap, leastCap, nearOutliers } = state;
const { rows, rank, totalVotes, rowA } = state;

/** An outlier beyond so many standard deviations is no evidence that rows near the cap are outliers too. */
export const GROSS = 6;
/**
 * A row outside the fit has its cap widened by √(1 + leverage). A row of high leverage can hardly be checked, so the
 * leverage counts up to this over 1 + the squared number of gross outliers, or up to 1 if that is more.
 */
const LEVERAGE_LIMIT = 24;
/** The best half of a small sample looks too precise. Its scale is raised by this times terms / rows. */
const OVERFIT = 1.05;
// With so few degrees of freedom an outlier can hide in the scale that it inflates. It is sought at this rate of false alarms.
const MASKING_FREEDOM = 20;
const MASKING_ALARMS = 0.006;
const STEPS = 40;
const USUAL_STEPS = 8;

/** Leaves out the inlier that the others predict worst, if Bonferroni's bound rejects it. Returns whether it did. */
function unmask(): Value {
  const isRemoved = keep(0);
  when(freedom.lt(MASKING_FREEDOM).and(freedom.gt(2)), () => {
    findLeverages();
    rowA.set(where(inside, sizes.square().div(leverages.mul(precisions).not().max(1e-3)), 0));
    const worst = maximum(rowA);
    const others = scale.square().mul(freedom).sub(worst).max(0).div(freedom.sub(1));
    const cutoff = studentCutoff(normalCutoff(valueOf(MASKING_ALARMS).div(freedom.add(rank))), freedom.sub(1));
    isRemoved.set(worst.gt(others.mul(cutoff.square()).max(leastCap.square())));
    inside.set(inside.and(rowA.eq(worst).and(isRemoved).not()));
  });
  return isRemoved;
}

/** Sets the cap from the inliers' fit, and splits the rows by it. Returns whether any changed sides. */
function classifyRows(isFirst: Value, kept: Value, cutoff: Place): Value {
  const alarms = keep(nearOutliers.sub(1).max(1).mul(FALSE_ALARMS).div(kept.add(nearOutliers).max(1)));
  const normal = keep(normalCutoff(alarms));
  const correction = keep(valueOf(1).div(trimmedVariance(alarms, normal).sqrt()));
  when(isFirst, () => {
    const lost = alarms.max(nearOutliers.div(totalVotes));
    correction.set(rank.mul(OVERFIT).div(totalVotes).add(1).div(trimmedVariance(lost).sqrt()));
  });
  cutoff.set(correction.mul(studentCutoff(normal, freedom.max(1))));
  cap.set(cutoff.mul(scale).max(leastCap));

  const far = rows.sub(kept).sub(nearOutliers);
  const limit = keep(isFirst.not().mul(LEVERAGE_LIMIT).div(far.square().add(1)).max(1));
  const mayWiden = inside
    .not()
    .and(sizes.gt(cap))
    .and(sizes.le(cap.mul(limit.add(1).sqrt())));
  rowA.set(sizes.le(cap));
  when(maximum(mayWiden), () => {
    findLeverages();
    const widening = where(inside, 0, leverages.mul(precisions).min(limit));
    rowA.set(sizes.square().le(widening.add(1).mul(cap.square())));
  });
  const [changes, near] = sums(rowA.sub(inside).abs(), rowA.not().and(sizes.le(correction.mul(scale).mul(GROSS))));
  const changed = keep(changes.gt(0).or(near.eq(nearOutliers).not()));
  inside.set(rowA);
  nearOutliers.set(near);
  return changed;
}

/** From the present residuals and gains, once `measureTrimmed` has seen them. */
export const findCap = routine('findCap', () => {
  inside.set(sizes.le(state.edge));
  weights.set(inside.mul(votes).mul(precisions));
  leastSquares();
  const [kept, squares] = sums(inside.mul(votes), inside.mul(sizes).square().mul(votes));
  freedom.set(kept.sub(rank).max(1));
  scale.set(squares.div(freedom).sqrt());
  nearOutliers.set(totalVotes.sub(kept).max(0));

  const [isFirst, cutoff] = [keep(1), keep(0)];
  repeat(
    STEPS,
    () => {
      const going = keep(classifyRows(isFirst, kept, cutoff).or(isFirst));
      when(going.not(), () => going.set(unmask()));
      when(going.not(), () => going.set(shiftGroups()));
      when(going, () => {
        fitInliers();
        kept.set(sum(inside));
      });
      isFirst.set(0);
      return going;
    },
    USUAL_STEPS,
  );
  refitWithinCap();
  cap.set(cutoff.mul(scale).max(leastCap));
});
