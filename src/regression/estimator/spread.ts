// A spread that varies from row to row. Its logarithm is built from the patterns that a score test finds, one at a time,
// under a Student's t likelihood: so heavy tails and a minority of outliers look like no pattern.
import { primitive } from '../../backend/program/primitives.js';
import { eachTerm, keep, maxima, repeat, routine, sum, sums, when } from '../../backend/program/statements.js';
import { numberOf, valueOf, where, type Operand, type TermIndex, type Value } from '../../backend/program/values.js';
import { GROSS } from './cap.js';
import { factorWeighted, findLeverages, leastSquares, median, quantile, updateResiduals } from './least-squares.js';
import { state } from './state.js';
import { P } from './tune.js';
import { normalCutoff, normalOfChiSquare } from './tails.js';

const { features, residuals, rootWeights, gains, sizes, precisions, weights, logSpread, pattern, evidence, slack } =
  state;
const { rows, rank, spreadTerms, rowA, rowB: scores, rowC: squares, rowD, vectorA, vectorB, vectorC } = state;
const { scalarA: strength, scalarB: level } = state;

const T_FREEDOM = P('NU', 3);
/** The scale of that t distribution, fitted to unit normal noise, and its information on the logarithm of the scale. */
const T_SCALE = P('TS', 0.79);
const INFORMATION = (2 * T_FREEDOM) / (T_FREEDOM + 3);
/** How often a constant spread is taken for a varying one. */
const FALSE_PATTERNS = P('FP', 0.02);
const FALSE_PATTERNS_NEAR = P('FPN', 0.06);
const SUSPECT = P('SUS', 3);
const FEW_SUSPECTS = P('FEW', 6);
const LOCATION_INFORMATION = (T_FREEDOM + 1) / (T_FREEDOM + 3);
const CAUTIOUS_SHARE = P('Q', 0.75);
const BOLD_SHARE = P('QB', 0.25);
const CAUCHY_SCALE = 0.61;
const LEEWAY = P('LEE', 0);
const LEAST_FREEDOM = P('LF', 6);
const PATTERNS = P('PAT', 6);
const STEPS = 6;
// In units of the logarithm: the longest step, one that is short enough to stop at, and the farthest from a typical row.
const LONGEST_STEP = 2;
const SHORT_STEP = 0.1;
const WIDEST = 7;

/**
 * Sets each row's evidence, and its score less their mean. A wide spread reaches to both sides, so gross residuals count
 * only as far as their signs are mixed. Else a cluster of outliers would pass for a place with more noise.
 */
const scoreRows = routine('scoreRows', () => {
  squares.set(sizes.div(level).min(1e6).square().div(slack.max(0.05)));
  const isGross = squares.gt((GROSS / T_SCALE) ** 2);
  const isSuspect = squares.gt((SUSPECT / T_SCALE) ** 2);
  const isAbove = residuals.gt(0);
  const [gross, grossAbove, suspects, suspectsAbove] = sums(isGross, isGross.and(isAbove), isSuspect, isSuspect.and(isAbove));
  const mixed = (count: Value, above: Value, allowed: number): Value =>
    above.min(count.sub(above)).mul(2).add(allowed).div(count.max(1)).min(1);
  const weight = where(isSuspect, mixed(suspects, suspectsAbove, FEW_SUSPECTS), 1);
  evidence.set(where(isGross, mixed(gross, grossAbove, 0), weight).mul(slack));
  scores.set(squares.mul(T_FREEDOM + 1).div(squares.add(T_FREEDOM)));
});

const isPredictor = (k: TermIndex): Value => numberOf(k).ge(state.hasIntercept).and(state.independent.at(k));

/** Puts the pattern that agrees best with the scores in `pattern`, if one is significant. `strength` is then 1. */
const choosePattern = routine('choosePattern', () => {
  const [total, first, second] = sums(evidence, evidence.mul(scores), evidence.mul(scores.square()));
  const mean = keep(first.div(total.max(1e-6)));
  const variance = keep(second.div(total.max(1e-6)).sub(mean.square()).max(1e-6));
  scores.set(evidence.mul(scores.sub(mean)));

  const predictors = keep(rank.sub(state.hasIntercept));
  const tests = predictors.mul(2).sub(sum(state.indicators)).add(predictors.gt(1).mul(2)).max(1);
  const record = keep(normalCutoff(where(state.nearOutliers.gt(0).and(spreadTerms.eq(0)), FALSE_PATTERNS_NEAR, FALSE_PATTERNS).div(tests)).square());
  strength.set(0);
  const offer = (statistic: Value, candidate: Value): void =>
    when(statistic.gt(record), () => {
      record.set(statistic);
      pattern.set(candidate);
      strength.set(1);
    });
  const test = (...candidates: Value[]): void => {
    const moments = sums(...candidates.flatMap((f) => [scores.mul(f), evidence.mul(f), evidence.mul(f).mul(f)]));
    candidates.forEach((candidate, i) => {
      const [product, sumOf, sumOfSquares] = moments.slice(3 * i);
      const variation = sumOfSquares.sub(sumOf.square().div(total)).max(sumOfSquares.mul(1e-4).add(1e-12));
      offer(product.square().div(variation.mul(variance)), candidate);
    });
  };

  eachTerm((k) =>
    when(isPredictor(k), () =>
      test(features.line(k), features.line(k).abs()),
    ),
  );
  when(predictors.gt(1), () => {
    primitive('factor', {
      table: features,
      weights: evidence,
      tolerance: valueOf(1e-4),
      into: state.inverse,
      pivots: vectorC,
    });
    primitive('project', { table: features, values: scores, into: vectorA });
    primitive('multiply', { square: state.inverse, vector: vectorA, into: vectorB });
    const joint = keep(normalOfChiSquare(sum(vectorB.square()).div(variance), predictors).max(0).square());
    when(joint.gt(record), () => {
      primitive('multiplyTransposed', { square: state.inverse, vector: vectorB, into: vectorA });
      primitive('combine', { table: features, vector: vectorA, into: rowA });
      offer(joint, rowA);
    });
  });
  // A spread that grows with the fit, or falls, as a power of the distance from where it would vanish.
  primitive('combine', { table: state.design, vector: state.coefficients, into: rowA });
  when(predictors.gt(1), () => test(rowA.div(rowA.abs().div(8).add(1))));
  when(strength.or(spreadTerms.gt(0)), () => {
    eachTerm((k) => {
      const feature = features.line(k);
      when(isPredictor(k).and(state.indicators.at(k).not()), () => test(feature.div(feature.abs().add(P('SW', 0.25)))));
    });
    for (const sign of [1, -1]) {
      rowD.set(rowA.mul(sign));
      const [low, next] = [0.02, 0.2].map((share) => quantile(rowD, state.ones, rows.mul(share)));
      when(next.gt(low), () => test(rowD.set(rowD.sub(low).div(next.sub(low)).max(0).add(0.5).log())));
    }
  });
});

/** Weights fall with the spread, but the quietest rows, up to this share of all, weigh alike. Heaped responses all do. */
function weighBySpread(share: Operand): void {
  const floor = quantile(logSpread, state.ones, rows.mul(share));
  precisions.set(rootWeights.square().mul(logSpread.sub(floor).max(0).mul(state.isHeaped.sub(1).mul(2)).exp()));
}

function applySpread(): void {
  const typical = median(logSpread);
  logSpread.set(logSpread.sub(typical));
  level.set(level.mul(typical.exp()));
  gains.set(rootWeights.mul(logSpread.neg().exp()));
  weighBySpread(CAUTIOUS_SHARE);
}

/** A row's weight in the t likelihood's least squares. */
const tWeights = (): Value =>
  evidence.gt(0).or(slack.eq(0)).mul(T_FREEDOM + 1).div(residuals.mul(gains).div(level).abs().min(1e6).square().add(T_FREEDOM));

/**
 * Weighing the quiet rows up sharpens a model that is right. Where it is only an approximation, that changes what is
 * estimated, and the errors would not show it. So it is done as far as Hausman's test finds the two fits alike.
 */
function weighUpIfSound(): void {
  const cautious = rowD.set(precisions);
  vectorC.set(state.coefficients);
  weighBySpread(BOLD_SHARE);
  weights.set(precisions.mul(tWeights()));
  leastSquares();
  const pulls = rowA.set(cautious.mul(tWeights()).mul(residuals).div(level));
  primitive('project', { table: state.design, values: pulls, into: vectorA });
  weights.set(cautious.div(gains).square().mul(evidence.gt(0)).mul(LOCATION_INFORMATION));
  factorWeighted();
  primitive('multiply', { square: state.inverse, vector: vectorA, into: vectorB });
  const misfit = keep(sum(vectorB.square()).div(rank).sub(P('H0', 0.7)).div(P('H1', 1.3)).clamp(0, 1));
  weighBySpread(misfit.mul(CAUTIOUS_SHARE - BOLD_SHARE).add(BOLD_SHARE));
  state.coefficients.set(vectorC);
}

/** Adds the best multiple of `pattern` to the spread, by Fisher's scoring, and moves the fit to match. */
function fitPattern(): void {
  repeat(STEPS, () => {
    scoreRows();
    // No row is wider for lying beyond the rows that show the pattern.
    const [highest, negated] = maxima(
      where(evidence.gt(0), pattern, -1e30),
      where(evidence.gt(0), pattern.neg(), -1e30),
    );
    rowA.set(pattern.clamp(negated.neg(), highest));
    const [total, sumOf] = sums(evidence, evidence.mul(rowA));
    rowA.set(rowA.sub(sumOf.div(total)));
    const [product, variation, excess] = sums(
      evidence.mul(rowA).mul(scores),
      evidence.mul(rowA.square()),
      evidence.mul(scores.sub(1)),
    );
    const range = highest.add(negated).max(1e-12);
    const longest = valueOf(2 * LONGEST_STEP).div(range);
    const slope = keep(product.div(variation.max(1e-12).mul(INFORMATION)).clamp(longest.neg(), longest));
    const lift = keep(excess.div(total.mul(INFORMATION)).min(LONGEST_STEP));
    logSpread.set(logSpread.add(rowA.mul(slope)).clamp(-WIDEST, WIDEST));
    level.set(level.mul(lift.exp()).max(state.rounding));
    applySpread();
    weights.set(precisions.mul(tWeights()));
    leastSquares();
    return slope.abs().mul(variation.div(total).sqrt()).max(lift.abs()).gt(SHORT_STEP);
  });
}

/**
 * Minus the logarithm of Cauchy's likelihood, which bears up to half of the rows as outliers. Many outliers among tight
 * rows can pass the test for a wide spread, but then they cost less here as outliers.
 */
function cauchyCost(): Value {
  const width = level.mul(CAUCHY_SCALE / T_SCALE);
  return sum(sizes.div(width).min(1e6).square().add(1).mul(width).div(gains).log());
}

/** From a fit under one cap. If the spread varies, it sets `spreadTerms` and the gains, and the cap must be found again. */
export const findSpread = routine('findSpread', () => {
  const isNoisy = state.scale.gt(state.rounding).and(state.freedom.ge(LEAST_FREEDOM));
  when(isNoisy.and(rank.gt(state.hasIntercept)), () => {
    findLeverages();
    slack.set(where(state.inside, state.leverages.mul(precisions).not().max(0), 1));
    level.set(state.scale.mul(T_SCALE));
    logSpread.set(0);
    const constantCost = keep(0);
    repeat(
      PATTERNS,
      () => {
        scoreRows();
        choosePattern();
        const isFound = keep(strength);
        when(isFound, () => {
          when(spreadTerms.eq(0), () => {
            constantCost.set(cauchyCost());
            state.constantFit.set(state.coefficients);
          });
          spreadTerms.set(spreadTerms.add(1));
          fitPattern();
        });
        return isFound;
      },
      2,
    );
    when(spreadTerms.gt(0), () => {
      spreadTerms.set(spreadTerms.mul(cauchyCost().lt(constantCost.add(LEEWAY))));
      when(spreadTerms.gt(0).and(state.isHeaped.not()), weighUpIfSound);
      when(state.isHeaped, () => gains.set(gains.min(rootWeights)));
      when(spreadTerms.eq(0), () => {
        precisions.set(gains.set(rootWeights).square());
        state.coefficients.set(state.constantFit);
      });
      updateResiduals();
    });
  });
});
