// The default estimator. A start is grown into a fit, and that fit says how much more searching the problem needs.
// Independent searches follow for as long as they find other minima, whose fits are compared with it.
import { primitive } from '../../backend/program/primitives.js';
import { eachTerm, keep, repeat, routine, sum, sums, when } from '../../backend/program/statements.js';
import { where, type Value } from '../../backend/program/values.js';
import { findCap } from './cap.js';
import { contrastOf } from './inference.js';
import { factorWeighted, fitInliers, standardCoefficients, updateResiduals } from './least-squares.js';
import { measureTrimmed, search, startsPerCandidate } from './search.js';
import { findSpread } from './spread.js';
import { state } from './state.js';
import { trimmedVariance } from './tails.js';

const { coefficients, gains, precisions, inside, objective, edge, scale, rows, rank, spreadTerms, nearOutliers } =
  state;
const { bestStart, bestCoefficients, bestErrors, rivalObjectives, vectorA, vectorB, vectorC } = state;

// A fit that outliers have masked looks clean, so one with fewer outliers than this share is checked by another search.
const PLAIN_SHARE = 0.05;
// So is one whose residuals are bent by this squared normal statistic, or whose spread varies.
const BENT = 4.5;
// That search overturns it if it lowers the objective by this factor, which chance among sound rows seldom does.
const OVERTURNED = 0.75;
// A fit is hard if its noise exceeds what its start promised by about so many standard errors,
const HARD_EXCESS = 2.5;
const HARD_EXCESS_BESIDE_OUTLIERS = 3.2;
// if it has more near outliers than the squared number of rows per term over this,
const HARD_ROWS_PER_TERM = 50;
// if so many rows are outliers that they could hold a fit of their own,
const HARD_SHARE = 0.4;
// or if it has near outliers or a varying spread, and more terms than this: the search is then far from exhaustive.
const HARD_TERMS = 12;
const ROUNDS = 12;
// A round's candidates have more than the least starts from so many terms on.
const ROUND_TERMS = 4;
// The search of a hard fit ends after so many rounds without a better minimum. One that meets the best again counts twice.
const IDLE_ROUNDS = rank.div(6).clamp(4, 8);
const SAME_MINIMUM = 1e-3;
// A start is nearly as good as the best if its objective is within this factor. Among many terms, another seed's best is too.
const NEARLY_BEST = rank.div(100).max(0.2).add(1);
/** Two fits differ materially in a coefficient at so many standard errors, or at one if its sign differs. */
const MATERIAL = 1.5;

/** It leaves `objective` and `edge` as the start has them. */
const grow = routine('grow', () => {
  const [startObjective, startEdge] = [keep(objective), keep(edge)];
  spreadTerms.set(0);
  repeat(2, () => {
    findCap();
    const isFirst = keep(spreadTerms.eq(0));
    when(isFirst, () => state.constantInliers.set(sum(inside)));
    when(isFirst.and(state.mayVary), findSpread);
    const again = keep(isFirst.and(spreadTerms.gt(0)));
    when(again, measureTrimmed);
    return again;
  });
  objective.set(startObjective);
  edge.set(startEdge);
});

/** A cluster that has pulled the fit to itself leaves the other residuals bent along some predictor. */
function isBent(): Value {
  const standard = state.rowA.set(inside.mul(state.residuals).mul(gains));
  const [kept, squares] = sums(inside, standard.square());
  const strongest = keep(0);
  eachTerm((k) => {
    const bend = state.features.line(k).abs();
    const [product, sumOf, sumOfSquares] = sums(standard.mul(bend), inside.mul(bend), inside.mul(bend).mul(bend));
    strongest.set(strongest.max(product.square().div(sumOfSquares.sub(sumOf.square().div(kept)).max(1))));
  });
  return strongest.mul(kept).gt(squares.mul(BENT));
}

function difficulty(): { isHard: Value; isPlain: Value } {
  const kept = sum(inside.mul(state.votes));
  const promised = objective.div(state.half).div(trimmedVariance(state.half.div(kept).not().max(0.01)));
  // The best half of a small sample is always too precise, by about twice the terms' share of the rows.
  const excess = scale.square().div(promised.max(1e-30)).max(1e-30).log().div(2).sub(rank.div(rows).mul(2));
  const hasOutliers = keep(rows.sub(sum(inside)).sub(nearOutliers).ge(rows.mul(PLAIN_SHARE)));
  const isLoose = excess
    .mul(rows.sqrt())
    .gt(where(hasOutliers, HARD_EXCESS_BESIDE_OUTLIERS, HARD_EXCESS))
    .and(spreadTerms.eq(0));
  const isCrowded = nearOutliers
    .gt(rows.div(rank).square().div(HARD_ROWS_PER_TERM).max(1))
    .or(state.constantInliers.lt(rows.mul(1 - HARD_SHARE)));
  const isNoisy = scale.gt(state.rounding);
  return {
    isHard: isLoose
      .or(isCrowded)
      .or(rank.gt(HARD_TERMS).and(nearOutliers.add(spreadTerms).gt(0)))
      .and(isNoisy),
    isPlain: hasOutliers.and(spreadTerms.eq(0)).and(isBent().not()).or(isNoisy.not()),
  };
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
  rivalObjectives.set(
    where(now.sub(before).abs().gt(least), rivalObjectives.min(objective.max(best)), rivalObjectives),
  );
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
  rivalObjectives.set(objective.mul(NEARLY_BEST).mul(2).add(1));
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
        search({
          candidates: where(isFirst, 4, 8),
          starts: startsPerCandidate(ROUND_TERMS),
          steps: where(isFirst, 2, 4),
        });
        measureTrimmed();
        const isSame = objective
          .sub(best)
          .abs()
          .le(best.mul(SAME_MINIMUM))
          .and(sum(coefficients.sub(bestStart).square()).le(edge.square()));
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
