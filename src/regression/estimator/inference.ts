// The record of a fit: its coefficients in the host's units, their standard errors, and the degrees of freedom of each.
import { primitive } from '../../backend/program/primitives.js';
import { eachTerm, keep, routine, sum, sums, when, type Place } from '../../backend/program/statements.js';
import { numberOf, valueOf, where, type TermIndex, type Value } from '../../backend/program/values.js';
import { GROSS } from './cap.js';
import { factorInliers, factorWeighted, findLeverages, needFloat64, standardCoefficients } from './least-squares.js';
import { nearness } from './search.js';
import { state } from './state.js';
import { FEW_VALUES, findRounding, halfOf } from './ties.js';

const { residuals, gains, sizes, inside, precisions, weights, leverages, scale, freedom, cap, rows, spreads } = state;
const { estimates, errors, freedoms, isExact, rowA, vectorA, vectorB, vectorC } = state;
// For an inlier: one over the share of its noise that its residual shows, and the variance that this suggests, over scale².
const { rowB: corrections, rowC: variances } = state;
// A row's part in the density of the sizes at the cap, times the cap.
const { rowD: densities } = state;
// How far a row may be noise, which fades between one and two times GROSS, and its variance if so.
const { rowE: presence, rowF: untrimmed } = state;

// Float32 leaves too few digits of finer noise than this.
const SINGLE_NOISE = 2e-3;
// The half-width of the window in which rows count as near the cap, as a share of the cap.
const WINDOW = 0.35;
// Their density is raised by DENSITY_GAIN, as the cap follows the data too, and then limited to MOST_DENSITY.
const DENSITY_GAIN = 1.3;
const MOST_DENSITY = 0.5;
// A sandwich is noisy. Its difference from the modelled variance counts half where its square is so many times what chance
// gives: usually, and where it is the larger one and there are outliers that may be noise.
const SHRINKAGE = 2;
const SUSPECT_SHRINKAGE = 0.5;
// A row with no residual must keep some weight in the sandwich's middle matrix, or a category of such rows would drop out of it.
const MOST_SANDWICH = 0.95;
// Outliers that may be noise add at most this share to a variance.
const MOST_OUTLIER_VARIANCE = 2.5;
// A sample is tiny under so many degrees of freedom.
const TINY_FREEDOM = 4;
// What each pattern in the spread adds to a variance, as it is estimated too. It is set from the bootstrap on real tables.
const PATTERN_COST = 0.05;

/**
 * The weights on `coefficients` that give one standardised coefficient, into `vectorC`. With `atZero`, the intercept is
 * the fit where the caller's predictors are 0, and not at their centres.
 */
export function contrastOf(k: TermIndex, atZero: boolean): Place {
  vectorB.set(atZero ? state.centres.add(state.origins).div(spreads).mul(numberOf(k).lt(state.hasIntercept).neg()) : 0);
  vectorB.at(k).set(1);
  primitive('multiply', { square: state.basis, vector: vectorB, into: vectorC });
  return vectorC;
}

export const report = routine('report', () => {
  primitive('combine', { table: state.design, vector: state.coefficients, into: state.model });
  needFloat64(scale.lt(SINGLE_NOISE));
  findRounding();
  const relative = state.rootWeights.div(gains);
  const [beyond, squares, onFit] = sums(sizes.gt(cap), sizes.min(cap).mul(relative).square(), sizes.le(state.rounding));
  state.outliers.set(beyond);
  state.loss.set(squares.div(rows.mul(2)));
  state.resolution.set(state.resolution.mul(freedom.lt(FEW_VALUES)));
  isExact.set(
    scale
      .le(state.rounding.div(4))
      .and(onFit.ge(halfOf(rows)))
      .and(state.resolution.eq(0)),
  );
  scale.set(scale.mul(isExact.not()).max(state.resolution.div(Math.sqrt(12))));

  // In an exact fit, what only rounding error parts from 0 is 0.
  const noise = state.rounding.mul(isExact).div(4);
  vectorA.set(standardCoefficients(vectorA).mul(vectorA.abs().ge(noise)));
  estimates.set(vectorA.mul(state.responseSpread.div(spreads)));
  const level = estimates
    .at(0)
    .add(state.responseCentre)
    .sub(sum(estimates.mul(state.centres)));
  when(state.hasIntercept, () => estimates.at(0).set(level));
});

function findRSquared(): void {
  rowA.set(inside.mul(state.rootWeights.square()));
  const [total, sumOf] = sums(rowA, rowA.mul(state.response));
  const deviations = state.response.sub(sumOf.div(total.max(1e-30)).mul(state.hasIntercept));
  const [left, whole] = sums(rowA.mul(residuals).mul(residuals), rowA.mul(deviations).mul(deviations));
  state.rSquared.set(where(whole.gt(0), left.div(whole).not().max(0), -1));
}

/** Calls `vary` for each coefficient that has an error, with the length of R⁻ᵀ × its contrast, which is in `vectorA`. */
function findErrors(vary: (reach: Value) => { error: Value; freedom: Value }): void {
  errors.set(-1);
  freedoms.set(-1);
  eachTerm((k) =>
    when(state.pivots.at(k).gt(0).and(freedom.gt(0)), () => {
      primitive('multiply', { square: state.inverse, vector: contrastOf(k, true), into: vectorA });
      const gain = state.responseSpread.div(spreads.at(k));
      const reach = keep(sum(vectorA.square()).sqrt());
      const found = vary(reach);
      errors.at(k).set(found.error.mul(gain));
      freedoms.at(k).set(found.freedom);
      state.negligible.at(k).set(state.rounding.mul(reach).mul(gain));
    }),
  );
  findRSquared();
}

/** Those of least squares, as in R's `lm`. */
export const inferClassically = routine('inferClassically', () =>
  findErrors((reach) => ({ error: reach.mul(scale), freedom })),
);

/** Huber's covariance: the mean of ψ² over the squared mean of ψ′, times (XᵀX)⁻¹. */
export const inferForHuber = routine('inferForHuber', () => {
  weights.set(precisions);
  factorWeighted();
  const [within, squares] = sums(sizes.le(cap), sizes.min(cap).square());
  const noise = keep(squares.div(freedom.max(1)).sqrt().mul(rows).div(within.max(1)).mul(isExact.not()));
  findErrors((reach) => ({ error: reach.mul(noise), freedom }));
});

/** Sets the rows that all coefficients' errors share. Returns the mean of `untrimmed`, or 0 if no outlier may be noise. */
function describeRows(): Value {
  const standard = sizes.div(scale.max(1e-30)).min(2 * GROSS);
  factorInliers();
  findLeverages();
  corrections.set(where(inside, valueOf(1).div(leverages.mul(precisions).not().max(0.02)), 0));
  variances.set(where(inside, sizes.div(scale.max(1e-30)).square().mul(corrections), 0));
  const isTrimmed = cap.gt(state.leastCap).and(state.outliers.gt(0));
  densities.set(
    sizes
      .div(cap)
      .sub(1)
      .abs()
      .div(WINDOW)
      .not()
      .max(0)
      .mul(isTrimmed.mul(DENSITY_GAIN / WINDOW)),
  );
  presence.set(where(inside, 1, valueOf(2).sub(standard.div(GROSS)).clamp(0, 1).mul(nearness().square())));
  const [kept, present, squares] = sums(
    inside,
    presence,
    untrimmed.set(where(inside, variances, standard.square().mul(presence))),
  );
  return keep(squares.div(present.max(1)).mul(present.gt(kept)));
}

/**
 * A sandwich with MacKinnon and White's correction for leverage (HC2), and Satterthwaite's degrees of freedom. Both are
 * drawn toward those of least squares where they differ by no more than chance. The error is then widened for the rows
 * near the cap, which change sides as the fit moves: the skipped mean's ψ′ is less than 1 by the cap times their density.
 */
export const inferRobustly = routine('inferRobustly', () => {
  const meanUntrimmed = describeRows();
  // Trimming picks the tightest rows, which costs degrees of freedom again, and more so in a tiny sample.
  const keptShare = freedom.div(rows.sub(state.rank).max(1)).min(1);
  const trimmedFreedom = keep(freedom.mul(keptShare).mul(where(freedom.lt(TINY_FREEDOM), keptShare, 1)));
  state.sandwichShare.set(0);
  findErrors(() => {
    primitive('multiplyTransposed', { square: state.inverse, vector: vectorA, into: vectorB });
    primitive('combine', { table: state.design, vector: vectorB, into: rowA });
    // Each row's share of the coefficient's variance, if the spread is as modelled.
    const share = rowA.set(where(presence.gt(0), rowA.mul(precisions).div(gains).square(), 0));
    const [modelled, seen, unevenness, density] = sums(
      ...[inside, variances, share.mul(corrections), densities].map((row) => share.mul(row)),
    );
    const total = modelled.max(1e-30);
    const ownFreedom = keep(total.square().div(unevenness.max(1e-36)).clamp(0.5, freedom));
    const excess = keep(seen.div(total).sub(1));
    // Outliers that gather among the rows on which this coefficient rests may be the tails of a wider noise.
    when(meanUntrimmed.gt(0), () => {
      const [weight, weighted] = sums(share.mul(presence), share.mul(untrimmed));
      excess.set(excess.max(weighted.div(weight.max(1e-30)).div(meanUntrimmed).sub(1).min(MOST_OUTLIER_VARIANCE)));
    });
    excess.set(excess.mul(state.resolution.eq(0).and(scale.gt(0))));
    const chance = valueOf(2).div(ownFreedom).sub(valueOf(2).div(freedom));
    const shrinkage = where(excess.gt(0).and(meanUntrimmed.gt(0)), SUSPECT_SHRINKAGE, SHRINKAGE);
    const trust = keep(excess.square().div(excess.square().add(chance.mul(shrinkage)).add(1e-6)));
    state.sandwichShare.set(state.sandwichShare.add(trust.div(state.rank)));
    const variance = excess.mul(trust).add(1).mul(modelled).mul(state.spreadTerms.mul(PATTERN_COST).add(1));
    return {
      error: variance.sqrt().mul(scale).div(density.div(total).min(MOST_DENSITY).not()),
      freedom: valueOf(1)
        .div(trust.div(ownFreedom).add(trust.not().div(freedom)))
        .min(trimmedFreedom),
    };
  });
});

/** Straight after `inferRobustly`: the factor of the sandwich's middle matrix, drawn toward the modelled one. It replaces that of the fit. */
export const factorNoise = routine('factorNoise', () => {
  const drawn = variances.sub(1).mul(state.sandwichShare.min(MOST_SANDWICH)).add(1);
  weights.set(inside.mul(precisions.div(gains).square()).mul(drawn));
  factorWeighted();
});
