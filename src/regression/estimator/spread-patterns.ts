// The score test for a pattern in the spread, under Student's t likelihood: its bounded scores let neither heavy tails
// nor a few outliers pass for a pattern.
import { primitive } from '../../backend/program/primitives.js';
import { eachTerm, keep, routine, sum, sums, when } from '../../backend/program/statements.js';
import { numberOf, valueOf, where, type TermIndex, type Value } from '../../backend/program/values.js';
import { GROSS } from './cap.js';
import { quantile } from './least-squares.js';
import { softClip } from './prepare.js';
import { state } from './state.js';
import { normalCutoff, normalOfChiSquare } from './tails.js';

const { features, residuals, sizes, pattern, evidence, residualShares, level, hasPattern, rows, spreadTerms } = state;
const { rowA, rowB: scores, rowC: squares, rowD, vectorA, vectorB, vectorC } = state;

export const T_FREEDOM = 3;
/** The scale of that t distribution, fitted to unit normal noise. */
export const T_SCALE = 0.79;
// How often a constant spread is taken for a varying one.
const FALSE_PATTERNS = 0.02;
// Outliers near the cap are a reason to suspect one, and a small sample has little power. So the level is then
// LENIENT_ROWS / rows, and at most MOST_FALSE_PATTERNS unless the predictors are all categories.
const LENIENT_ROWS = 5;
const MOST_FALSE_PATTERNS = 0.06;
// A residual is suspect beyond so many standard deviations. So many suspects may lie on one side by chance.
export const SUSPECT = 3;
const FEW_SUSPECTS = 6;
// Patterns of several predictors are tried only where the single ones' statistics have at least this mean.
const HINT = 1.3;
// The width of a smooth step, in spreads of its predictor.
const STEP_WIDTH = 0.25;
// Float32 cannot tell a smaller share of a sum of squares from 0.
const LEAST_VARIATION = 1e-4;

/**
 * Sets each row's evidence and its score, whose mean is 1 where the spread is right. A wide spread reaches to both sides,
 * so large residuals count only as far as their signs are mixed. Else a cluster of outliers would pass for one.
 * Gross residuals of rows that lie far out do not count at all.
 */
export const scoreRows = routine('scoreRows', () => {
  squares.set(sizes.mul(valueOf(1).div(level)).min(1e6).square().div(residualShares.max(0.05)));
  const [isGross, isSuspect] = [GROSS, SUSPECT].map((size) => squares.gt((size / T_SCALE) ** 2));
  const isAbove = residuals.gt(0);
  const [gross, grossAbove, suspects, suspectsAbove] = sums(
    isGross,
    isGross.and(isAbove),
    isSuspect,
    isSuspect.and(isAbove),
  );
  const mixed = (count: Value, above: Value, allowed: number): Value =>
    above.min(count.sub(above)).mul(2).add(allowed).div(count.max(1)).min(1);
  const weight = where(isSuspect, mixed(suspects, suspectsAbove, FEW_SUSPECTS), 1);
  evidence.set(
    where(isGross, mixed(gross, grossAbove, 0).mul(state.trustsGross.and(state.votes.eq(1))), weight).mul(
      residualShares,
    ),
  );
  scores.set(squares.mul(T_FREEDOM + 1).div(squares.add(T_FREEDOM)));
});

function falsePatterns(): Value {
  const isGroups = sum(state.indicators).ge(state.rank.sub(state.hasIntercept));
  const lenient = valueOf(LENIENT_ROWS)
    .div(rows)
    .clamp(FALSE_PATTERNS, where(isGroups, 1, MOST_FALSE_PATTERNS));
  return where(state.nearOutliers.gt(0).and(spreadTerms.eq(0)), lenient, FALSE_PATTERNS);
}

/** Keeps the candidate whose squared normal statistic is the largest, if that is significant. */
class ScoreTest {
  private readonly largest;
  private readonly total;
  readonly variance;

  constructor(tests: Value) {
    const [total, first, second] = sums(evidence, evidence.mul(scores), evidence.mul(scores.square()));
    this.total = keep(total.max(1e-6));
    const mean = first.div(this.total);
    this.variance = keep(second.div(this.total).sub(mean.square()).max(1e-6));
    scores.set(evidence.mul(scores.sub(mean)));
    this.largest = keep(normalCutoff(falsePatterns().div(tests)).square());
    hasPattern.set(0);
  }

  statisticsOf(...candidates: Value[]): Value[] {
    const moments = sums(...candidates.flatMap((f) => [scores.mul(f), evidence.mul(f), evidence.mul(f).mul(f)]));
    return candidates.map((_, i) => {
      const [product, sumOf, sumOfSquares] = moments.slice(3 * i);
      const variation = sumOfSquares
        .sub(sumOf.square().div(this.total))
        .max(sumOfSquares.mul(LEAST_VARIATION).add(1e-12));
      return product.square().div(variation.mul(this.variance));
    });
  }

  /** `make` gives the candidate, and runs only if that leads. */
  offer(statistic: Value, make: () => Value, isPower = 0): void {
    when(statistic.gt(this.largest), () => {
      this.largest.set(statistic);
      pattern.set(make());
      hasPattern.set(1);
      state.isPower.set(isPower);
    });
  }

  try(candidate: Value): void {
    this.offer(this.statisticsOf(candidate)[0], () => candidate);
  }
}

const isPredictor = (k: TermIndex): Value => numberOf(k).ge(state.hasIntercept).and(state.independent.at(k));

/** The sum of the predictors that agrees best with the scores. */
function tryAllPredictors(test: ScoreTest, predictors: Value): void {
  const { inverse } = state;
  primitive('factor', {
    table: features,
    weights: evidence,
    tolerance: valueOf(LEAST_VARIATION),
    into: inverse,
    pivots: vectorC,
  });
  primitive('project', { table: features, values: scores, into: vectorA });
  primitive('multiply', { square: inverse, vector: vectorA, into: vectorB });
  test.offer(keep(normalOfChiSquare(sum(vectorB.square()).div(test.variance), predictors).max(0).square()), () => {
    primitive('multiplyTransposed', { square: inverse, vector: vectorB, into: vectorA });
    primitive('combine', { table: features, vector: vectorA, into: rowA });
    return rowA;
  });
}

/** Shapes that refine a pattern: a step at a predictor's median, and a power of the fit's distance from either end. */
function tryShapes(test: ScoreTest, fit: Value): void {
  eachTerm((k) => {
    const feature = features.line(k);
    when(isPredictor(k).and(state.indicators.at(k).not()).and(spreadTerms.gt(0)), () =>
      test.try(feature.div(feature.abs().add(STEP_WIDTH))),
    );
  });
  for (const sign of [1, -1]) {
    rowD.set(fit.mul(sign));
    const [low, next] = [0.02, 0.2].map((share) => quantile(rowD, state.ones, rows.mul(share)));
    when(next.gt(low), () => {
      rowD.set(rowD.sub(low).div(next.sub(low)).max(0).add(0.5).log());
      test.offer(test.statisticsOf(rowD)[0], () => rowD, 1);
    });
  }
}

/** After `scoreRows`. It tries each predictor, its distance from its median, their best sum, and the fit. */
export const choosePattern = routine('choosePattern', () => {
  const predictors = keep(state.rank.sub(state.hasIntercept));
  const test = new ScoreTest(predictors.mul(2).sub(sum(state.indicators)).add(predictors.gt(1).mul(2)).max(1));
  const hints = keep(0);
  eachTerm((k) =>
    when(isPredictor(k), () => {
      const candidates = [features.line(k), features.line(k).abs()];
      const statistics = test.statisticsOf(...candidates);
      hints.set(hints.add(statistics[0]));
      candidates.forEach((candidate, i) => test.offer(statistics[i], () => candidate));
    }),
  );
  // Weights may overstate how much the noise differs, or understate it.
  when(state.isWeighted, () => test.try(rowD.set(state.rootWeights.max(1e-30).log())));
  const isHinted = keep(predictors.gt(1).and(hints.gt(predictors.mul(HINT))));
  when(isHinted.or(hasPattern).or(spreadTerms.gt(0)), () => {
    when(isHinted, () => tryAllPredictors(test, predictors));
    primitive('combine', { table: state.design, vector: state.coefficients, into: rowA });
    when(isHinted, () => test.try(softClip(rowA.sub(sum(evidence.mul(rowA)).div(sum(evidence))))));
    when(hasPattern.or(spreadTerms.gt(0)), () => tryShapes(test, rowA));
  });
});
