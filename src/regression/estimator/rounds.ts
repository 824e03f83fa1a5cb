// The default estimator. A start is grown into a fit, and that fit says how much more searching the problem needs.
// Independent searches follow for as long as they find other minima, whose fits are compared with it.
import { primitive } from '../../backend/program/primitives.js';
import { eachTerm, keep, repeat, routine, sum, when } from '../../backend/program/statements.js';
import { where, type Value } from '../../backend/program/values.js';
import { findCap } from './cap.js';
import { contrastOf } from './inference.js';
import { factorWeighted, fitInliers, standardCoefficients, updateResiduals } from './least-squares.js';
import { measureTrimmed, search, startsPerCandidate } from './search.js';
import { findSpread } from './spread.js';
import { state } from './state.js';
import { trimmedVariance } from './tails.js';
import { P } from './tune.js';

const { coefficients, gains, precisions, inside, objective, edge, scale, rows, rank, spreadTerms, nearOutliers } = state;
const { bestStart, bestCoefficients, bestErrors, rivalObjectives, vectorA, vectorB, vectorC } = state;

// A fit that outliers have masked looks clean, so one with fewer outliers than this share is checked by another search.
const PLAIN_SHARE = 0.05;
// That search overturns it if it lowers the objective by this factor, which chance among sound rows seldom does.
const OVERTURNED = P('OV', 0.75);
// A fit is hard if its noise exceeds what its start promised by about so many standard errors,
const HARD_EXCESS = P('HE', 2.5);
// if it has more near outliers than the squared number of rows per term over this,
const HARD_ROWS_PER_TERM = 50;
// or if it has any, or a varying spread, and more terms than this: the search is then far from exhaustive.
const HARD_TERMS = 12;
const ROUNDS = 10;
// The search of a hard fit ends after so many rounds without a better minimum. One that meets the best again counts twice.
const IDLE_ROUNDS = P('IR', 4);
const SAME_MINIMUM = 1e-3;
// A start is nearly as good as the best if its objective is within this factor.
const NEARLY_BEST = 1.2;
/** Two fits differ materially in a coefficient at so many standard errors, or at one if its sign differs. */
const MATERIAL = 1.5;

/** It leaves `objective` and `edge` as the start has them. */
const grow = routine('grow', () => {
  const [startObjective, startEdge] = [keep(objective), keep(edge)];
  spreadTerms.set(0);
  repeat(2, () => {
    findCap();
    const isFirst = keep(spreadTerms.eq(0));
    when(isFirst.and(state.mayVary), findSpread);
    const again = keep(isFirst.and(spreadTerms.gt(0)));
    when(again, measureTrimmed);
    return again;
  });
  objective.set(startObjective);
  edge.set(startEdge);
});

function difficulty(): { isHard: Value; isPlain: Value } {
  const kept = sum(inside.mul(state.votes));
  const promised = objective.div(state.half).div(trimmedVariance(state.half.div(kept).not().max(0.01)));
  // The best half of a small sample is always too precise, by about twice the terms' share of the rows.
  const excess = scale.square().div(promised.max(1e-30)).max(1e-30).log().div(2).sub(rank.div(rows).mul(2));
  const hasOutliers = keep(rows.sub(sum(inside)).sub(nearOutliers).ge(rows.mul(PLAIN_SHARE)));
  const isLoose = excess.mul(rows.sqrt()).gt(where(hasOutliers, P('HE2', 3.2), HARD_EXCESS)).and(spreadTerms.eq(0));
  const isCrowded = nearOutliers.gt(rows.div(rank).square().div(HARD_ROWS_PER_TERM).max(1));
  const isNoisy = scale.gt(state.rounding);
  return { isHard: isLoose.or(isCrowded).or(rank.gt(HARD_TERMS).and(nearOutliers.add(spreadTerms).gt(0))).and(isNoisy), isPlain: hasOutliers.and(spreadTerms.eq(0)).or(isNoisy.not()) };
}

/** Those of least squares, as a yardstick. */
function findBestErrors(): void {
  state.weights.set(inside.mul(precisions));
  factorWeighted();
  eachTerm((k) => {
    primitive('multiply', { square: state.inverse, vector: contrastOf(k, false), into: vectorA });
    bestErrors.at(k).set(sum(vectorA.square()).sqrt().mul(scale));
  });
}

/** Notes the coefficients in which the present fit differs from the best, with the worse of the two objectives. */
function compareWithBest(best: Value): void {
  const [now, before] = [standardCoefficients(vectorB), standardCoefficients(vectorC, bestCoefficients)];
  const least = bestErrors.mul(where(now.mul(before).lt(0), 1, MATERIAL));
  rivalObjectives.set(where(now.sub(before).abs().gt(least), rivalObjectives.min(objective.max(best)), rivalObjectives));
}

export const fitAutomatically = routine('fitAutomatically', () => {
  const [best, bestEdge] = [keep(objective), keep(edge)];
  const [round, idle, isHard, isGrown, going] = [keep(0), keep(0), keep(0), keep(1), keep(0)];
  const saved = [
    [coefficients, bestCoefficients],
    [inside, state.bestInside],
    [gains, state.bestGains],
    [precisions, state.bestPrecisions],
    ...[state.cap, scale, spreadTerms].map((place) => [place, keep(0)]),
  ];
  rivalObjectives.set(objective.mul(2 * NEARLY_BEST).add(1));
  repeat(
    ROUNDS,
    () => {
      when(isGrown, () => {
        const isBetter = keep(objective.le(best));
        when(isBetter, () => bestStart.set(coefficients));
        grow();
        when(round.gt(0), () => compareWithBest(best));
        when(isBetter, () => {
          const found = difficulty();
          isHard.set(isHard.or(found.isHard));
          going.set(isHard.or(found.isPlain.not()));
          idle.set(0);
        });
        when(isBetter.and(going.or(round.gt(0))), () => {
          for (const [place, copy] of saved) copy.set(place);
          best.set(objective);
          bestEdge.set(edge);
          findBestErrors();
        });
      });
      going.set(going.and(idle.lt(IDLE_ROUNDS)));
      when(going, () => {
        round.set(round.add(1));
        coefficients.set(bestStart);
        precisions.set(gains.set(state.rootWeights).square());
        updateResiduals();
        edge.set(bestEdge);
        // Every problem of a stack must ask for the same search, so it follows the round alone.
        const isFirst = round.eq(1);
        search({ candidates: where(isFirst, 4, 8), starts: startsPerCandidate, steps: where(isFirst, 2, 4) });
        measureTrimmed();
        const isSame = objective.sub(best).abs().le(best.mul(SAME_MINIMUM));
        isGrown.set(objective.lt(best.mul(where(isHard, NEARLY_BEST, OVERTURNED))).and(isSame.not()));
        idle.set(idle.add(where(isSame, 2, 1)));
        going.set(isHard.or(isGrown));
      });
      return going;
    },
    1,
  );
  when(round.gt(0), () => {
    for (const [place, copy] of saved) place.set(copy);
    updateResiduals();
    fitInliers();
    state.rivals.set(rivalObjectives.le(best.mul(NEARLY_BEST)));
  });
});
