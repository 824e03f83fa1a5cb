// The default estimator. A start is grown into a fit, and that fit says how much more searching the problem needs.
// Independent searches follow for as long as they find other minima, whose fits are compared with it.
import { primitive } from '../../backend/program/primitives.js';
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
import { where, type Operand, type Value } from '../../backend/program/values.js';
import { findCap } from './cap.js';
import { contrastOf } from './inference.js';
import { factorInliers, refitInliers, resetSpread, standardCoefficients, updateResiduals } from './least-squares.js';
import { EASY_TERMS, measureTrimmed, search, startsPerCandidate } from './search.js';
import { findSpread } from './spread.js';
import { state } from './state.js';
import { trimmedVariance } from './tails.js';

const { coefficients, gains, precisions, inside, objective, edge, scale, rows, rank, spreadTerms, nearOutliers } =
  state;
const { bestStart, bestCoefficients, ordinaryErrors, rivalObjectives, vectorA, vectorB, vectorC } = state;

/**
 * How much more search a fit needs: the rounds in a row that may find nothing better, and the factor of the best objective
 * under which a start is grown. A round that meets the best minimum again counts twice.
 */
const NEEDS = {
  // Outliers may have masked it. Chance among sound rows seldom lowers the objective so much.
  check: { idleRounds: 1, grownUnder: 0.7 },
  // A tighter start may part it from outliers near the cap.
  loose: { idleRounds: 3, grownUnder: 0.9 },
};
// A fit needs no more search if this share of its rows are gross outliers, as a masked fit looks clean,
const PLAIN_SHARE = 0.05;
// and if its spread is constant, and its residuals are bent by less than this squared normal statistic.
const BENT = 5;
// It is loose if its noise exceeds what its start promised by about so many standard errors, its skew counted in.
const LOOSE = 2.8;
const LOOSE_BESIDE_OUTLIERS = 4.5;
// It is hard, and every start that is nearly as good is grown, if it has more near outliers than the squared number of rows
// per term over this,
const HARD_ROWS_PER_TERM = 50;
// if so many rows are outliers that they could hold a fit of their own,
const HARD_SHARE = 0.4;
// or if it has near outliers or a varying spread, and more terms than this: the search is then far from exhaustive.
const HARD_TERMS = 12;
const HARD_IDLE_ROUNDS = rank.div(6).clamp(4, 8);
const ROUNDS = 12;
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

/** Raises the two to what the present fit needs. */
function raiseEffort(idleRounds: Place, grownUnder: Place): void {
  const standard = inside.mul(state.residuals).mul(gains).div(scale.max(1e-30));
  const [keptVotes, kept, cubes] = sums(inside.mul(state.votes), inside, standard.square().mul(standard));
  const promised = objective.div(state.half).div(trimmedVariance(state.half.div(keptVotes).not().max(0.01)));
  // The best half of a small sample is always too precise, by about twice the terms' share of the rows.
  const excess = scale.square().div(promised.max(1e-30)).max(1e-30).log().div(2).sub(rank.div(rows).mul(2));
  const looseness = excess.mul(rows.sqrt()).add(cubes.abs().div(kept.max(1).mul(6).sqrt()));
  const hasOutliers = keep(rows.sub(kept).sub(nearOutliers).ge(rows.mul(PLAIN_SHARE)));
  const isConstant = spreadTerms.eq(0);
  const isPlain = keep(hasOutliers.and(isConstant));
  when(isPlain, () => isPlain.set(isBent().not()));

  const isCrowded = nearOutliers.gt(rows.div(rank).square().div(HARD_ROWS_PER_TERM).max(1));
  const isSplit = state.constantInliers.lt(rows.mul(1 - HARD_SHARE));
  const isWide = rank.gt(HARD_TERMS).and(nearOutliers.add(spreadTerms).gt(0));
  const needs: [Value, Record<'idleRounds' | 'grownUnder', Operand>][] = [
    [isPlain.not(), NEEDS.check],
    [looseness.gt(where(hasOutliers, LOOSE_BESIDE_OUTLIERS, LOOSE)).and(isConstant), NEEDS.loose],
    [isCrowded.or(isSplit).or(isWide), { idleRounds: HARD_IDLE_ROUNDS, grownUnder: NEARLY_BEST }],
  ];
  for (const [holds, need] of needs) {
    const applies = keep(holds.and(scale.gt(state.rounding)));
    idleRounds.set(idleRounds.max(applies.mul(need.idleRounds)));
    grownUnder.set(grownUnder.max(applies.mul(need.grownUnder)));
  }
}

/** The standard errors of least squares on the present inliers. */
function findOrdinaryErrors(): void {
  factorInliers();
  eachTerm((k) => {
    primitive('multiply', { square: state.inverse, vector: contrastOf(k, false), into: vectorA });
    ordinaryErrors.at(k).set(sum(vectorA.square()).sqrt().mul(scale));
  });
}

/** Notes the coefficients in which the present fit differs from the best, with the worse of the two objectives. */
function compareWithBest(best: Value): void {
  findOrdinaryErrors();
  const [now, before] = [standardCoefficients(vectorB), standardCoefficients(vectorC, bestCoefficients)];
  const least = ordinaryErrors.mul(where(now.mul(before).lt(0), 1, MATERIAL));
  rivalObjectives.set(
    where(now.sub(before).abs().gt(least), rivalObjectives.min(objective.max(best)), rivalObjectives),
  );
}

export const fitAutomatically = routine('fitAutomatically', () => {
  const [best, bestEdge] = [keep(objective), keep(edge)];
  const [round, idle, isGrown, going] = [keep(0), keep(0), keep(1), keep(0)];
  const [idleRounds, grownUnder] = [keep(0), keep(0)];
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
          raiseEffort(idleRounds, grownUnder);
          // Unless the fit is hard, a better start that leads to the same inliers is no progress.
          when(round.gt(0), () =>
            idle.set(idle.mul(grownUnder.lt(1).and(maximum(inside.sub(state.bestInside).abs()).not()))),
          );
        });
        when(isBetter.and(idleRounds.gt(0)), () => {
          for (const [place, copy] of saved) copy.set(place);
          best.set(objective);
          bestEdge.set(edge);
        });
      });
      going.set(idle.lt(idleRounds));
      when(going, () => {
        round.set(round.add(1));
        coefficients.set(bestStart);
        resetSpread();
        updateResiduals();
        edge.set(bestEdge);
        // Every problem of a stack must ask for the same search, so it follows the round alone.
        const isFirst = round.eq(1);
        search({
          candidates: where(isFirst, 4, 8),
          starts: startsPerCandidate(where(isFirst, EASY_TERMS, EASY_TERMS - 1)),
          steps: where(isFirst, 2, 4),
        });
        measureTrimmed();
        const isSame = objective
          .sub(best)
          .abs()
          .le(best.mul(SAME_MINIMUM))
          .and(sum(coefficients.sub(bestStart).square()).le(edge.square()));
        isGrown.set(objective.lt(best.mul(grownUnder)).and(isSame.not()));
        idle.set(idle.add(where(isSame, 2, 1)));
        going.set(isGrown.or(idle.lt(idleRounds)));
      });
      return going;
    },
    1,
  );
  when(round.gt(0), () => {
    for (const [place, copy] of saved) place.set(copy);
    refitInliers();
    state.rivals.set(rivalObjectives.le(best.mul(NEARLY_BEST)));
  });
});
