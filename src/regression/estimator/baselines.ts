// The three methods that the paper compares with (§6.1).
import { keep, maximum, repeat, routine, when } from '../../backend/program/statements.js';
import { where } from '../../backend/program/values.js';
import { SIGMA_PER_MEDIAN } from '../../core/statistics.js';
import { takeGivenCap } from './given-cap.js';
import { shiftGroups } from './groups.js';
import { fitInliers, leastSquares, refitInliers, updateResiduals } from './least-squares.js';
import { refitIfDominated } from './polish.js';
import { countVotes, measureTrimmed, search } from './search.js';
import { state } from './state.js';

const { coefficients, residuals, sizes, inside, weights, precisions, cap, rows, rank, objective, edge, bestStart } =
  state;

// Least trimmed squares is sought until a round lowers its objective by less than this share.
const LEAST_GAIN = 0.1;
const TRIMMED_ROUNDS = 8;
const REWEIGHTING_CUTOFF = 2.5;
// Huber's constant for 95% efficiency under normal noise.
const LEAST_HUBER_CUTOFF = 1.345;
const HUBER_STEPS = 1000;

export const fitOrdinary = routine('fitOrdinary', () => {
  inside.set(1);
  cap.set(state.farthest);
  refitInliers();
  refitIfDominated();
  fitInliers();
});

/** Least trimmed squares, and the inliers of its usual reweighting step, at Rousseeuw and Leroy's scale. */
export const findTrimmedInliers = routine('findTrimmedInliers', () => {
  state.votes.set(1);
  countVotes();
  measureTrimmed();
  const best = keep(objective);
  repeat(
    TRIMMED_ROUNDS,
    () => {
      bestStart.set(coefficients);
      search({ candidates: 8, starts: 16, steps: 4 });
      measureTrimmed();
      coefficients.set(where(objective.lt(best), coefficients, bestStart));
      const isGain = keep(objective.lt(best.mul(1 - LEAST_GAIN)));
      best.set(objective);
      return isGain;
    },
    4,
  );
  updateResiduals();
  measureTrimmed();
  const smallSample = rows.sub(rank).max(1);
  cap.set(
    edge
      .mul(smallSample.add(5).div(smallSample))
      .mul(REWEIGHTING_CUTOFF * SIGMA_PER_MEDIAN)
      .max(state.leastCap),
  );
  inside.set(sizes.le(cap));
  shiftGroups();
});

export const fitTrimmedInliers = routine('fitTrimmedInliers', refitInliers);

/** From the default fit, by reweighted least squares. Without a cap it is σ √(n / (d + log n)), the rate of Sun, Zhou and Fan. */
export const fitHuber = routine('fitHuber', () => {
  const cutoff = rows.div(rank.add(rows.log())).sqrt().max(LEAST_HUBER_CUTOFF);
  cap.set(cutoff.mul(state.scale).max(state.rounding));
  when(state.givenCap.gt(0), takeGivenCap);
  const tolerance = keep(
    cap
      .min(1)
      .mul(state.epsilon.sqrt().div(100).max(state.epsilon.mul(100)))
      .max(state.rounding),
  );
  repeat(
    HUBER_STEPS,
    () => {
      const before = state.rowB.set(residuals);
      weights.set(precisions.mul(cap.div(sizes.max(cap))));
      leastSquares();
      const moves = residuals.sub(before).abs().mul(state.gains).div(sizes.div(cap).max(1));
      return state.converged.set(maximum(moves).le(tolerance)).not();
    },
    50,
  );
  state.freedom.set(rows.sub(rank));
});
