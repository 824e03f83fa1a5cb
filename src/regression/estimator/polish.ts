// The last step of a capped fit: least squares on its inliers, until those are the rows within the cap.
import { keep, maximum, repeat, routine, when } from '../../backend/program/statements.js';
import { where } from '../../backend/program/values.js';
import { findLeverages, fitInliers, needFloat64, refitInliers, refitWithinCap, resetSpread } from './least-squares.js';
import { rebase } from './prepare.js';
import { state } from './state.js';

const { inside, sizes, cap, precisions, leverages, rowA } = state;

const STEPS = 200;
const USUAL_STEPS = 4;
// Among more rows than this, one row changing sides is worth less than the pass that finds it.
const EXCHANGE_ROWS = 5000;
// An inlier whose squared length is so many times the median's would cost normal equations half of their digits.
const DOMINANT_ROW = 1e4;

/**
 * Fits the inliers again from scratch if one of them is very long, on columns that are orthonormal in those very rows.
 */
export const refitIfDominated = routine('refitIfDominated', () => {
  const isDominated = keep(maximum(inside.mul(state.lengths)).gt(state.medianLength.max(1).mul(DOMINANT_ROW)));
  needFloat64(isDominated);
  when(isDominated.and(state.unresolved.not()), () => {
    state.weights.set(inside.mul(precisions));
    rebase();
    state.coefficients.set(0);
    refitInliers();
  });
});

/** Goes on in float64 from the inliers that a device chose. Gains that it only rounded are made exact again. */
export const adoptChoice = routine('adoptChoice', () => {
  when(state.spreadTerms.eq(0), resetSpread);
  when(state.givenCap.gt(0), () => cap.set(state.givenCap.div(state.unit)));
  refitInliers();
});

/** From least squares on some inliers. */
export const polish = routine('polish', () => {
  refitIfDominated();
  repeat(STEPS, () => state.converged.set(refitWithinCap().not()).not(), USUAL_STEPS);
});

/**
 * Also moves single rows across the cap while that lowers the loss, which least squares alone does not see. In the fit a
 * row costs r² / (1 − h), and joining it costs r² / (1 + h).
 */
export const polishFully = routine('polishFully', () => {
  repeat(STEPS, () => {
    fitInliers();
    polish();
    const gain = keep(0);
    const isWorthIt = gain.gt(state.epsilon.sqrt());
    when(state.rows.le(EXCHANGE_ROWS), () => {
      findLeverages();
      const [square, leverage] = [sizes.div(cap).min(1e15).square(), leverages.mul(precisions).min(1e30)];
      rowA.set(
        where(inside, square.div(leverage.not().max(state.epsilon.sqrt())).sub(1), square.div(leverage.add(1)).not()),
      );
      gain.set(maximum(rowA));
      inside.set(inside.sub(rowA.eq(gain).and(isWorthIt)).abs());
    });
    return isWorthIt;
  });
});
