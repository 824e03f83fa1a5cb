// The default estimator. A start is grown into a fit. Where that fit leaves a doubt, independent searches follow for as
// long as they find other minima, and their fits are compared with it.
import { primitive } from '../../backend/program/primitives.js';
import { eachTerm, keep, maximum, repeat, routine, sum, when } from '../../backend/program/statements.js';
import { where } from '../../backend/program/values.js';
import { findCap } from './cap.js';
import { contrastOf } from './inference.js';
import { factorWeighted, standardCoefficients, updateResiduals } from './least-squares.js';
import { measureTrimmed, search } from './search.js';
import { findSpread } from './spread.js';
import { state } from './state.js';
import { trimmedVariance } from './tails.js';

const { coefficients, gains, precisions, inside, objective, edge, scale, rows, rank, spreadTerms } = state;
const { bestStart, bestCoefficients, bestErrors, rivalObjectives, vectorA, vectorB, vectorC } = state;

const ROUNDS = 8;
// A start is nearly as good as the best if its objective is within this factor.
const NEARLY_BEST = 1.2;
const SAME_MINIMUM = 1e-3;
/** Two fits differ materially in a coefficient at so many standard errors, or at one if its sign differs. */
const MATERIAL = 2;

/** From a start. Sets `scalarA` to whether the fit under one cap leaves a doubt. */
const grow = routine('grow', () => {
  const isDoubtful = keep(0);
  spreadTerms.set(0);
  repeat(2, () => {
    findCap();
    const isFirst = keep(spreadTerms.eq(0));
    when(isFirst, () => {
      const kept = sum(inside.mul(state.votes));
      const promised = objective.div(state.half).div(trimmedVariance(state.half.div(kept).not().max(0.01)));
      const excess = scale.square().div(promised.max(1e-30)).log().div(2).sub(rank.div(rows).mul(2));
      isDoubtful.set(excess.mul(rows.sqrt()).gt(1.2).or(state.nearOutliers.gt(0)).and(scale.gt(state.rounding)));
      when(state.mayVary, findSpread);
    });
    return isFirst.and(spreadTerms.gt(0));
  });
  state.scalarA.set(isDoubtful);
});

const SAVED = [
  [coefficients, bestCoefficients],
  [inside, state.bestInside],
  [gains, state.bestGains],
  [precisions, state.bestPrecisions],
];

function findErrors(): void {
  state.weights.set(inside.mul(precisions));
  factorWeighted();
  eachTerm((k) => {
    primitive('multiply', { square: state.inverse, vector: contrastOf(k, false), into: vectorA });
    bestErrors.at(k).set(sum(vectorA.square()).sqrt().mul(scale));
  });
}

export const fitAutomatically = routine('fitAutomatically', () => {
  const [best, bestEdge, round, idle] = [keep(objective), keep(edge), keep(0), keep(0)];
  const scalars = [state.cap, scale, spreadTerms].map((place) => [place, keep(0)]);
  bestStart.set(coefficients);
  rivalObjectives.set(objective.mul(2 * NEARLY_BEST).add(1));
  repeat(
    ROUNDS + 1,
    () => {
      const isFirst = keep(round.eq(0));
      when(isFirst.not(), () => {
        coefficients.set(bestStart);
        gains.set(state.rootWeights);
        precisions.set(gains.square());
        updateResiduals();
        edge.set(bestEdge);
        search({ candidates: 8, starts: 32, steps: 4 });
        measureTrimmed();
      });
      const isSame = keep(objective.sub(best).abs().le(best.mul(SAME_MINIMUM)).and(isFirst.not()));
      const isBetter = keep(objective.lt(best).and(isSame.not()).or(isFirst));
      const going = keep(1);
      when(objective.le(best.mul(NEARLY_BEST)).and(isSame.not()), () => {
        when(isBetter, () => bestStart.set(coefficients));
        grow();
        going.set(state.scalarA.or(isFirst.not()));
        when(isFirst.not(), () => {
          const [now, before] = [standardCoefficients(vectorB), standardCoefficients(vectorC, bestCoefficients)];
          const differs = now
            .sub(before)
            .abs()
            .gt(bestErrors.mul(where(now.mul(before).lt(0), 1, MATERIAL)));
          rivalObjectives.set(where(differs, rivalObjectives.min(objective.max(best)), rivalObjectives));
        });
        when(isBetter.and(going), () => {
          for (const [place, copy] of [...SAVED, ...scalars]) copy.set(place);
          best.set(objective);
          bestEdge.set(edge);
          findErrors();
        });
      });
      idle.set(where(isBetter, 0, idle.add(where(isSame, 2, 1))));
      round.set(round.add(1));
      return going.and(idle.lt(4));
    },
    2,
  );
  when(round.gt(1), () => {
    for (const [place, copy] of [...SAVED, ...scalars]) place.set(copy);
    state.rivals.set(rivalObjectives.le(best.mul(NEARLY_BEST)));
    maximum(inside);
  });
});
