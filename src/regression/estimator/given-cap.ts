// The least loss under a cap that is given.
import { keep, repeat, routine, sum, sums, when } from '../../backend/program/statements.js';
import { valueOf, where } from '../../backend/program/values.js';
import { shiftGroups } from './groups.js';
import { fitInliers, updateResiduals } from './least-squares.js';
import { polishFully } from './polish.js';
import { search } from './search.js';
import { state } from './state.js';

const { coefficients, sizes, inside, cap, rows, farthest, objective, bestStart, bestInside } = state;

// Rows within this factor of the cap are in doubt, and so is a fit that leaves out this share. Both make rival minima.
const DOUBTFUL_FACTOR = 1.5;
const DOUBTFUL_SHARE = 0.25;
const ROUNDS = 48;
// The search ends when so many rounds have found the best minimum, or four times as many no better one.
const CONFIRMATIONS = 4;
const SAME_MINIMUM = 1e-6;

export const takeGivenCap = routine('takeGivenCap', () => {
  cap.set(state.givenCap.div(state.unit).clamp(valueOf(1).div(farthest), farthest));
});

/** Goes from the present coefficients to a local minimum, and sets `objective` to its loss over the squared cap. */
export const descendToMinimum = routine('descendToMinimum', () => {
  updateResiduals();
  inside.set(sizes.le(cap));
  repeat(3, () => {
    polishFully();
    return shiftGroups();
  });
  objective.set(sum(sizes.div(cap).min(1).square()));
});

export const minimiseCappedLoss = routine('minimiseCappedLoss', () => {
  const [best, round, idle] = [keep(rows.add(1)), keep(0), keep(0)];
  state.votes.set(1);
  state.nextCandidate.set(0);
  repeat(ROUNDS, () => {
    when(round.gt(0), () =>
      search({ candidates: where(round.gt(1), 128, 4), starts: where(round.gt(1), 4, 32), steps: 8 }, cap),
    );
    descendToMinimum();
    const isBetter = keep(objective.lt(best.mul(1 - SAME_MINIMUM)));
    idle.set(where(isBetter, 0, idle.add(where(objective.le(best.mul(1 + SAME_MINIMUM)), 1, 0.25))));
    when(isBetter, () => {
      best.set(objective);
      bestStart.set(coefficients);
      bestInside.set(inside);
    });
    coefficients.set(bestStart);
    updateResiduals();
    const [near, beyond] = sums(
      sizes.gt(cap.div(DOUBTFUL_FACTOR)).and(sizes.lt(cap.mul(DOUBTFUL_FACTOR))),
      sizes.gt(cap),
    );
    const isDoubtful = near.gt(rows.div(50)).or(beyond.gt(rows.mul(DOUBTFUL_SHARE)));
    return round
      .set(round.add(1))
      .eq(1)
      .or(isDoubtful.and(idle.lt(CONFIRMATIONS)));
  });
  inside.set(bestInside);
  fitInliers();
});
