// A spread that varies from row to row. Its logarithm is a sum of patterns, each found by a score test and fitted in turn
// under Student's t likelihood. It gives each row its own cap, and its weight in the fit.
import { primitive } from '../../backend/program/primitives.js';
import { keep, maxima, repeat, routine, sum, sums, when } from '../../backend/program/statements.js';
import { valueOf, where, type Operand, type Value } from '../../backend/program/values.js';
import { GROSS } from './cap.js';
import {
  factorWeighted,
  findLeverages,
  leastSquares,
  median,
  quantile,
  resetSpread,
  updateResiduals,
} from './least-squares.js';
import { nearness } from './search.js';
import { choosePattern, scoreRows, SUSPECT, T_FREEDOM, T_SCALE } from './spread-patterns.js';
import { state } from './state.js';

const { coefficients, residuals, rootWeights, gains, sizes, precisions, weights, scale, rows, rank, isHeaped } = state;
const { logSpread, pattern, evidence, residualShares, level, spreadTerms, constantResiduals, trustsGross } = state;
const { rowA, rowB: scores, rowD, vectorA, vectorB, vectorC } = state;

// The t likelihood's information on the logarithm of its scale, and on its location.
const SCALE_INFORMATION = (2 * T_FREEDOM) / (T_FREEDOM + 3);
const LOCATION_INFORMATION = (T_FREEDOM + 1) / (T_FREEDOM + 3);
/** The scale of Cauchy's distribution, fitted to unit normal noise. */
const CAUCHY_SCALE = 0.61;
// That likelihood describes normal rows poorly, so a spread is kept even if it costs LEEWAY more than one cap. But if it takes
// in large residuals that lie mostly on one side, as outliers and skewed noise do, it must cost LEAST_SAVING less.
const LEEWAY = 1;
const LEAST_SAVING = 2;
// Residuals lie mostly on one side if the mean of their signs is beyond this.
const LOPSIDED = 0.7;
export const LEAST_FREEDOM = 6;
const PATTERNS = 6;
const STEPS = 6;
// In units of the logarithm: the longest step, one that is short enough to stop at, and the farthest from a typical row.
const LONGEST_STEP = 2;
const SHORT_STEP = 0.1;
const WIDEST = 7;
// The quietest rows all get one weight. This is their share where the model is sound, and where it misfits.
const LEAST_EQUAL_SHARE = 0.25;
const MOST_EQUAL_SHARE = 0.75;
// Even then, a row that is so many times noisier than the quiet ones is weighed down.
const WIDEST_ALIKE = 6;
// Hausman's statistic for each term, up to which the model is sound, and from which it misfits.
const SOUND = 0.7;
const MISFIT = 2;
// Gross outliers that a spread takes in are a cluster if there are so many, and their signs have a mean beyond this.
const LEAST_CLUSTER = 3;
const ONE_SIDED = 0.84;

/** Weights fall with the spread, but the quietest rows, up to this share of all, weigh alike. Heaped responses all do. */
function weighBySpread(share: Operand): void {
  const [quiet, floor] = [LEAST_EQUAL_SHARE, share].map((part) => quantile(logSpread, state.ones, rows.mul(part)));
  const excess = logSpread.sub(floor.min(quiet.add(Math.log(WIDEST_ALIKE)))).max(0);
  precisions.set(rootWeights.square().mul(excess.mul(isHeaped.sub(1).mul(2)).exp()));
}

/** A row's factor in the t likelihood's least squares. A row that alone fixes a term gives no evidence, but takes part. */
function tWeights(): Value {
  const square = residuals.mul(gains).div(level).abs().min(1e6).square();
  return evidence
    .gt(0)
    .or(residualShares.eq(0))
    .mul(T_FREEDOM + 1)
    .div(square.add(T_FREEDOM));
}

/** One step of Fisher's scoring for the multiple of `pattern` and for the level. Returns whether it was long. */
function stepAlongPattern(): Value {
  scoreRows();
  // The pattern is not extrapolated beyond the rows that show it.
  const [highest, negated] = maxima(...[pattern, pattern.neg()].map((value) => where(evidence.gt(0), value, -1e30)));
  rowA.set(where(state.isPower, pattern, pattern.clamp(negated.neg(), highest)));
  const [total, sumOf] = sums(evidence, evidence.mul(rowA));
  rowA.set(rowA.sub(sumOf.div(total.max(1e-6))));
  const [product, variation, excess] = sums(
    evidence.mul(rowA).mul(scores),
    evidence.mul(rowA.square()),
    evidence.mul(scores.sub(1)),
  );
  const longest = valueOf(2 * LONGEST_STEP).div(highest.add(negated).max(1e-12));
  const slope = keep(product.div(variation.max(1e-12).mul(SCALE_INFORMATION)).clamp(longest.neg(), longest));
  const lift = keep(excess.div(total.max(1e-6).mul(SCALE_INFORMATION)).min(LONGEST_STEP));

  const typical = median(logSpread.set(logSpread.add(rowA.mul(slope)).clamp(-WIDEST, WIDEST)));
  logSpread.set(logSpread.sub(typical));
  level.set(level.mul(lift.add(typical).exp()).max(state.rounding));
  gains.set(rootWeights.mul(logSpread.neg().exp()));
  weighBySpread(MOST_EQUAL_SHARE);
  // A row far out must not bend the fit to itself, or its noise would never show.
  weights.set(precisions.mul(tWeights()).mul(nearness()));
  leastSquares();
  return slope
    .abs()
    .mul(variation.div(total.max(1e-6)).sqrt())
    .max(lift.abs())
    .gt(SHORT_STEP);
}

/**
 * Weighing the quiet rows up sharpens a model that is right. Where it is only an approximation, that changes what is
 * estimated, and the errors would not show it. So it is done as far as Hausman's test finds the two fits alike.
 */
function weighUpIfSound(): void {
  const evenPrecisions = rowD.set(precisions);
  vectorC.set(coefficients);
  weighBySpread(LEAST_EQUAL_SHARE);
  weights.set(precisions.mul(tWeights()));
  leastSquares();
  primitive('project', {
    table: state.design,
    values: rowA.set(evenPrecisions.mul(tWeights()).mul(residuals).div(level)),
    into: vectorA,
  });
  weights.set(evenPrecisions.div(gains).square().mul(evidence.gt(0)).mul(LOCATION_INFORMATION));
  factorWeighted();
  primitive('multiply', { square: state.inverse, vector: vectorA, into: vectorB });
  const misfit = keep(
    sum(vectorB.square())
      .div(rank)
      .sub(SOUND)
      .div(MISFIT - SOUND)
      .clamp(0, 1),
  );
  weighBySpread(misfit.mul(MOST_EQUAL_SHARE - LEAST_EQUAL_SHARE).add(LEAST_EQUAL_SHARE));
  coefficients.set(vectorC);
}

/**
 * Minus the logarithm of Cauchy's likelihood, which bears up to half of the rows as outliers. Many outliers among tight
 * rows can pass the test for a wide spread, but then they cost less here as outliers.
 */
function cauchyCost(rowGains: Value = gains): Value {
  const width = level.mul(CAUCHY_SCALE / T_SCALE);
  return sum(residuals.mul(rowGains).div(width).abs().min(1e6).square().add(1).mul(width).div(rowGains).log());
}

/** Whether the rows beyond so many deviations of the fit under one cap, which the spread takes in, lie on one side. */
function tookInOneSide(beyond: number, lopsided: number): Value {
  const isTaken = constantResiduals
    .abs()
    .gt(beyond)
    .and(sizes.le(level.mul(GROSS / T_SCALE)));
  const [count, above] = sums(isTaken, isTaken.and(constantResiduals.gt(0)));
  return count.ge(LEAST_CLUSTER).and(above.mul(2).sub(count).abs().gt(count.mul(lopsided)));
}

/** Returns whether to try again without the gross residuals' evidence. If no spread is kept, the fit is as before. */
function fitPatterns(): Value {
  const [constantCost, again] = [keep(0), keep(0)];
  level.set(scale.mul(T_SCALE));
  repeat(
    PATTERNS,
    () => {
      scoreRows();
      choosePattern();
      when(state.hasPattern.and(spreadTerms.eq(0)), () => {
        constantCost.set(cauchyCost());
        state.constantFit.set(coefficients);
        constantResiduals.set(
          sizes
            .div(scale)
            .min(1e6)
            .mul(where(residuals.gt(0), 1, -1)),
        );
        logSpread.set(0);
      });
      spreadTerms.set(spreadTerms.add(state.hasPattern));
      when(state.hasPattern, () => repeat(STEPS, stepAlongPattern));
      return state.hasPattern;
    },
    2,
  );
  when(spreadTerms.gt(0), () => {
    // Gross outliers elsewhere can make a cluster's signs look mixed.
    again.set(tookInOneSide(GROSS, ONE_SIDED).and(trustsGross));
    // Under skewed noise the new fit gains by its place alone, so one cap is tried there too.
    const flat = cauchyCost(rootWeights.mul(keep(sum(logSpread).div(rows).neg().exp())));
    const allowed = constantCost.min(flat).add(where(tookInOneSide(SUSPECT, LOPSIDED), -LEAST_SAVING, LEEWAY));
    spreadTerms.set(spreadTerms.mul(cauchyCost().lt(allowed).and(again.not())));
    when(spreadTerms.gt(0).and(isHeaped.not()), weighUpIfSound);
    // Tied responses look free of noise, so no row gets a narrower cap than a typical one.
    when(isHeaped, () => gains.set(gains.min(rootWeights)));
    when(spreadTerms.eq(0), () => {
      resetSpread();
      coefficients.set(state.constantFit);
    });
    updateResiduals();
  });
  trustsGross.set(0);
  return again;
}

/** From a fit under one cap. If the spread varies, it sets `spreadTerms` and the gains, and the cap must be found again. */
export const findSpread = routine('findSpread', () => {
  when(scale.gt(state.rounding).and(state.freedom.ge(LEAST_FREEDOM)).and(rank.gt(state.hasIntercept)), () => {
    findLeverages();
    residualShares.set(where(state.inside, state.leverages.mul(precisions).not().max(0), 1));
    trustsGross.set(1);
    repeat(2, fitPatterns, 1);
  });
});
