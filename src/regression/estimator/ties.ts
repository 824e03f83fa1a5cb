// Responses that repeat or are rounded. Half of the rows can then lie exactly on a wrong fit, with no noise to be seen.
import { keep, maxima, maximum, routine, sum, sums, when } from '../../backend/program/statements.js';
import { valueOf, where, type Value } from '../../backend/program/values.js';
import { factorWeighted, median, quantile, standardCoefficients } from './least-squares.js';
import { state } from './state.js';

const { response, residuals, votes, rows, rank, rowA, rowB, vectorA } = state;

// So large a share of equal responses is a heap, as at a floor or a ceiling.
export const HEAP_SHARE = 0.1;
// A majority of equal responses keeps its votes if it has so many rows more than the fit needs, and they fix every term.
const SPARE_ROWS = 3;
// A row that the fit matches to this share of its terms may be exact.
const NEARLY_EXACT = 1e-5;
// For its rounding error, a row's terms are taken to be so many times their columns' typical sizes.
const ROW_REACH = 2;
// How far from a whole number of steps a gap may be. Thirds written as 33, 67 and 100 are a grid.
const REPEATED_TOLERANCE = 0.05;
const UNREPEATED_TOLERANCE = 1e-5;
const OFF_GRID_SHARE = 0.1;
// With two values only, nothing but their shares tells a yes-or-no response from a constant with a fault code.
const LEAST_MINORITY = 0.25;
// So many rows off the fit show that a grid is rounding.
const GRID_ROWS = 3;
const STEPS_WITHIN_CAP = 2;
// Among fewer degrees of freedom, rounded values can agree by chance.
export const FEW_VALUES = 8;

export const halfOf = (count: Value): Value => count.add(rank).add(1).div(2).floor();

function middle(): Value {
  const value = keep(0);
  when(state.hasIntercept.not(), () => value.set(median(response)));
  return value;
}

/** A heap at the least, the middle or the largest response gets about one row's vote, unless it is the majority. */
export function discountTies(): void {
  const [highest, negated] = maxima(response, response.neg());
  const heaps = [highest, negated.neg(), middle()].map((value) => response.eq(value));
  const counts = sums(...heaps);
  const most = keep(counts[0].max(counts[1]).max(counts[2]));
  const least = rows.mul(HEAP_SHARE).max(2);
  state.isHeaped.set(most.ge(least).and(most.lt(rows)));
  when(state.isHeaped, () => {
    state.tiedRows.set(most.mul(most.gt(rows.div(2))));
    const isKept = keep(most.ge(halfOf(rows).max(rank.add(SPARE_ROWS))));
    when(isKept, () => {
      state.weights.set(heaps.map((heap, i) => heap.and(counts[i].eq(most))).reduce((a, b) => a.or(b)));
      factorWeighted();
      isKept.set(sum(state.pivots.gt(0)).eq(rank));
    });
    heaps.forEach((heap, i) => {
      const count = counts[i];
      const vote = valueOf(16).div(count).floor().max(1).div(16);
      votes.set(where(heap.and(count.ge(least).and(isKept.and(count.eq(most)).not())), vote, votes));
    });
  });
}

/** The residual that the rounding of the data alone can leave in a row that lies on the fit. */
export const findRounding = routine('findRounding', () => {
  const offset = state.responseCentre.add(state.responseOrigin).div(state.responseSpread).abs();
  const terms = sum(standardCoefficients(vectorA).abs().mul(state.magnitudes));
  const size = response.abs().add(terms.mul(ROW_REACH).add(offset));
  const most = maximum(where(residuals.abs().le(size.mul(NEARLY_EXACT)), size.mul(state.gains), 0));
  state.rounding.set(most.max(offset.add(1)).mul(state.precision));
});

/**
 * Sets the floor under an automatic cap, from a trimmed fit. If the responses keep to a grid, rows that are one step off
 * the fit show that the grid is rounding, and then the cap must take in the neighbouring values.
 */
export const findLeastCap = routine('findLeastCap', () => {
  findRounding();
  state.leastCap.set(state.rounding);
  const centre = middle();
  const distances = rowA.set(response.sub(centre).abs());
  const others = sum(rowB.set(distances.gt(0)));
  const nearest = keep(maximum(where(rowB, distances.neg(), state.farthest.neg())).neg());
  const isRepeated = keep(others.lt(rows.sub(1)));
  when(others.gt(0).and(isRepeated.or(nearest.gt(state.edge))), () => {
    // An outlier may be off the grid, so in a long list the step is not the very least distance.
    const step = quantile(distances, rowB, where(isRepeated, others.div(10).floor().clamp(1, GRID_ROWS), 1));
    const steps = distances.div(step);
    const whole = steps.add(0.5).floor();
    const stepsOff = residuals.abs().div(step);
    const tolerance = where(isRepeated, REPEATED_TOLERANCE, UNREPEATED_TOLERANCE);
    // Among values that repeat, a trimmed fit may lie on any of them or between two, so rows that show the grid may be farther off.
    const isReached = stepsOff.lt(where(isRepeated, STEPS_WITHIN_CAP, 1).add(0.5));
    const isNear = isReached.and(rowB);
    const [near, offGrid, offFit, neighbours] = sums(
      isNear,
      isNear.and(steps.sub(whole).abs().gt(whole.mul(tolerance))),
      isReached.and(stepsOff.gt(where(isRepeated, 0.4, 0.5))),
      response.sub(centre).div(step).eq(1).sub(response.sub(centre).div(step).eq(-1)),
    );
    const isFaultCode = neighbours
      .abs()
      .eq(others)
      .and(others.lt(rows.mul(LEAST_MINORITY)));
    const isGrid = offGrid.le(near.mul(OFF_GRID_SHARE)).and(isFaultCode.not());
    const hasEnoughRows = offFit.ge(where(isRepeated, rows.div(10).floor(), rows.div(10)).clamp(1, GRID_ROWS));
    state.leastCap.set(state.leastCap.max(step.mul(STEPS_WITHIN_CAP).mul(isGrid.and(hasEnoughRows))));
  });
  when(others.gt(0).and(rows.sub(rank).lt(2 * FEW_VALUES)), () => {
    const [highest, negated] = maxima(response, response.neg());
    const [highs, lows] = sums(response.eq(highest), response.neg().eq(negated));
    state.resolution.set(nearest.mul(isRepeated.or(highs.max(lows).gt(1))));
  });
});
