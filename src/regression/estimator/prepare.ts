// Puts each column in units of its own spread about its median, and makes the design orthonormal without its aliased
// columns. So a fit cannot depend on units or offsets, and no digit is spent on them.
import {
  eachTerm,
  keep,
  maxima,
  maximum,
  routine,
  sum,
  sums,
  when,
  type Place,
} from '../../backend/program/statements.js';
import { numberOf, valueOf, where, type TermIndex, type Value } from '../../backend/program/values.js';
import { factorWeighted, findLeverages, median, needFloat64, quantile } from './least-squares.js';
import { state } from './state.js';

const { design, features, basis, response, rootWeights, centres, spreads, magnitudes, independent, lengths } = state;
const { rows, hasIntercept, farthest, overflows, weights, pivots, rowA, rowB, vectorA } = state;

/** A row of a design is long if its squared length exceeds the median by this factor. */
const LONG_ROW = 2.25;
// A column is aliased if the earlier ones leave less than this share of it. NIST's Filip polynomial has 100 times more.
const LEAST_INDEPENDENCE = 1e-10;
// The limits of float32: the least share of a column that the earlier ones leave, the largest centre in spreads, and the
// least spread.
const SINGLE_INDEPENDENCE = 0.02;
const SINGLE_OFFSET = 64;
const SINGLE_SPREAD = 1e-12;
// An orthonormal column with so small a mean size lies in a few rows. A normal one has 0.8.
const CONCENTRATED = 0.45;
// The other rows may keep this share of its sum of squares without harm.
const BEARABLE_PIVOT = 1 / 400;
/** A feature stays within ± this. */
const FEATURE_LIMIT = 8;

/** Nearly the value itself around 0, but never beyond the limit. `unclip` is its inverse. */
export const softClip = (value: Value): Value =>
  value.div(
    value
      .abs()
      .mul(1 / FEATURE_LIMIT)
      .add(1),
  );
export const unclip = (feature: Value): Value => feature.div(feature.abs().div(FEATURE_LIMIT).not().max(1e-6));

/** Halfway between the two middle values, so that a change of sign mirrors it. A middle value that repeats is kept. */
function evenMedian(values: Place): Value {
  const lower = median(values);
  const above = values.sub(lower);
  const gap = keep(maximum(where(above.gt(0), above, state.farthest).neg()).neg());
  const [upToLower, atEither] = sums(above.le(0), above.eq(0).or(above.eq(gap)));
  return lower.add(gap.div(2).mul(upToLower.mul(2).eq(rows).and(atEither.eq(2))));
}

/** In place. The spread is the median distance from the centre among the values that differ from it. */
function standardise(
  column: Place,
  findCentre: (values: Place) => Value,
): { centre: Place; spread: Place; differing: Place } {
  const centre = keep(0);
  when(hasIntercept, () => centre.set(findCentre(rowA.set(column))));
  rowA.set(column.sub(centre).abs());
  const differing = sum(rowB.set(rowA.gt(0)));
  const typical = quantile(rowA, rowB, differing.div(2));
  const spread = keep(where(typical.gt(0), typical, 1));
  column.set(column.sub(centre).mul(valueOf(1).div(spread)).clamp(farthest.neg(), farthest));
  needFloat64(centre.abs().gt(spread.mul(SINGLE_OFFSET)).or(spread.lt(SINGLE_SPREAD)));
  return { centre, spread, differing };
}

function standardiseTerm(k: TermIndex): void {
  const column = design.line(k);
  centres.at(k).set(0);
  spreads.at(k).set(1);
  when(numberOf(k).ge(hasIntercept), () => {
    const { centre, spread, differing } = standardise(column, evenMedian);
    centres.at(k).set(centre);
    spreads.at(k).set(spread);
    when(differing.gt(0).and(differing.le(rows.div(2))), () => {
      state.sparse.at(k).set(1);
      const [highest, lowest] = maxima(column, column.neg());
      state.indicators.at(k).set(
        sum(column.eq(highest).or(column.neg().eq(lowest)))
          .eq(rows)
          .and(hasIntercept),
      );
    });
  });
  features.line(k).set(softClip(column));
  lengths.set(lengths.add(column.square()));
}

/**
 * Modified Gram–Schmidt under `weights`, to a mean square of 1. With `scalarA`, a column is dropped if what the earlier
 * ones leave of it is negligible, or within the rounding error of them all.
 */
const orthonormalise = routine('orthonormalise', () => {
  const dropsAliases = keep(state.scalarA);
  rowA.set(weights.mul(valueOf(1).div(sum(weights))));
  eachTerm((k) => {
    const [column, recipe] = [design.line(k), basis.line(k)];
    const removed = keep(0);
    eachTerm((j) => {
      const share = sum(rowA.mul(column).mul(design.line(j)));
      column.set(column.sub(design.line(j).mul(share)));
      recipe.set(recipe.sub(basis.line(j).mul(share)));
      removed.set(removed.add(share.square()));
    }, k);
    const left = sum(rowA.mul(column).mul(column));
    const [size, whole] = [keep(left.sqrt()), keep(left.add(removed).sqrt())];
    const gain = keep(where(size.gt(whole.mul(LEAST_INDEPENDENCE)), valueOf(1).div(size), dropsAliases.not()));
    when(dropsAliases, () => {
      magnitudes.at(k).set(whole.add(centres.at(k).add(state.origins.at(k)).div(spreads.at(k)).abs()));
      gain.set(gain.mul(size.gt(sum(recipe.abs().mul(magnitudes)).mul(state.precision))));
      independent.at(k).set(gain.gt(0));
    });
    needFloat64(size.lt(whole.mul(SINGLE_INDEPENDENCE)));
    column.set(column.mul(gain));
    recipe.set(recipe.mul(gain));
  });
});

/** Makes the design orthonormal on other weights. The coefficients are lost. */
export function rebase(): void {
  state.scalarA.set(0);
  orthonormalise();
}

/** Long rows are shortened, so that outliers among the predictors do not decide what is independent. */
function evenWeights(): Value {
  return rootWeights.square().mul(state.medianLength.max(1).mul(LONG_ROW).div(lengths.max(1e-30)).min(1));
}

/**
 * A few rows that break a near dependence, such as a wrong x² beside its x, would dominate that direction, and leave the
 * other rows too little of it for float32. So the design is made orthonormal again without them.
 */
function rebaseWithoutLeveragePoints(): void {
  const total = sum(weights);
  eachTerm((k) => vectorA.at(k).set(sum(weights.mul(design.line(k).abs()))));
  when(maximum(vectorA.lt(total.mul(CONCENTRATED)).and(independent).and(state.sparse.not())), () => {
    factorWeighted();
    findLeverages();
    weights.set(weights.mul(state.leverages.le(median(state.leverages).mul(LONG_ROW))));
    factorWeighted();
    const isDominated = keep(maximum(pivots.lt(total.mul(BEARABLE_PIVOT)).and(independent).and(state.sparse.not())));
    isDominated.set(isDominated.and(sum(weights).gt(0)));
    when(isDominated, rebase);
    when(isDominated.not(), () => weights.set(evenWeights()));
  });
}

/** It leaves in `weights` those under which the design is orthonormal. */
export const prepare = routine('prepare', () => {
  state.ones.set(1);
  const typicalWeight = keep(1);
  when(state.isWeighted.set(sum(rootWeights.eq(1)).lt(rows)), () => {
    typicalWeight.set(median(rootWeights));
    rootWeights.set(rootWeights.div(typicalWeight).sqrt());
    needFloat64(maximum(rootWeights.log().abs()).gt(Math.log(SINGLE_OFFSET)));
  });
  const { centre, spread } = standardise(response, median);
  state.responseCentre.set(centre);
  state.responseSpread.set(spread);
  state.unit.set(spread.mul(typicalWeight.sqrt()));

  for (const place of [lengths, magnitudes, state.sparse, state.indicators]) place.set(0);
  eachTerm((k) => {
    standardiseTerm(k);
    vectorA.set(0).at(k).set(1);
    basis.line(k).set(vectorA);
  });
  overflows.set(maximum(lengths.max(response.square())).ge(farthest.square()));
  needFloat64(overflows);
  state.medianLength.set(median(lengths));
  weights.set(evenWeights());
  state.scalarA.set(1);
  orthonormalise();
  state.rank.set(sum(independent));
  rebaseWithoutLeveragePoints();

  state.gains.set(rootWeights);
  state.precisions.set(rootWeights.square());
  state.converged.set(1);
  for (const place of [state.coefficients, state.rivals, state.spreadTerms, state.tiedRows, state.resolution])
    place.set(0);
});
