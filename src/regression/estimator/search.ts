// The start: least trimmed squares, by exact fits to random subsets and concentration steps.
import { primitive } from '../../backend/program/primitives.js';
import { keep, repeat, routine, sum, when } from '../../backend/program/statements.js';
import { valueOf, where, type Operand, type Value } from '../../backend/program/values.js';
import { needFloat64, quantile, updateResiduals } from './least-squares.js';
import { state } from './state.js';
import { discountTies, findLeastCap, findRounding, halfOf } from './ties.js';

const { design, response, coefficients, residuals, gains, sizes, votes, half, edge, objective, lengths } = state;
const { nextCandidate, candidates, starts, steps, searchedCap, rowA, rowB, rowC, rowD, vectorA } = state;

// A row is far out if its squared length exceeds this factor of the median's, plus this margin. Its weight in the
// trimmed objective, its vote, then falls. Else a tight cluster of such rows, which costs nothing to fit, would beat the true fit.
const FAR_FACTOR = 2;
const FAR_MARGIN = 20;
const LEAST_VOTE = 0.25;
// The first fit clips the responses at so many spreads.
const FIRST_REACH = 10;
// Float32 resolves residuals down to about this share of those that it is given.
const RESOLVED_SHARE = 1e-3;
// The first candidates leave out the rows beyond so many times the present fit's edge.
const MARKED_REACH = 3;
/** Up to so many terms, a search takes its fewest starts. */
export const EASY_TERMS = 5;
const REFINEMENTS = 5;

/**
 * Each term makes a clean subset about 1.6 times as rare, where 40% of the rows are outliers. Beyond some 30 terms it is
 * too rare to be worth its cost.
 */
export function startsPerCandidate(easyTerms: Operand): Value {
  const growth = state.terms.sub(easyTerms).mul(Math.log(1.6)).min(3).exp();
  return where(state.terms.gt(30), 1, growth.floor().clamp(1, 8)).mul(16);
}

interface Effort {
  candidates: Operand;
  starts: Operand;
  steps: Operand;
}

/** 1, or for a row that is far out the share of its squared length that would not be. */
export function nearness(): Value {
  return state.medianLength.mul(FAR_FACTOR).add(FAR_MARGIN).div(lengths.max(1)).min(1);
}

/** Sets the trimmed objective of the present fit, and `edge`, the largest residual that it counts. */
export const measureTrimmed = routine('measureTrimmed', () => {
  edge.set(quantile(sizes, votes, half));
  const beyond = sum(votes.mul(edge.square().sub(sizes.square()).max(0)));
  objective.set(edge.square().mul(half.min(state.totalVotes)).sub(beyond).max(0));
});

/**
 * Moves the fit to the best of the next candidates. The kernel gets the present residuals, so that its seven digits go
 * to the correction alone. The first candidates are least squares on the rows below the present fit, on those
 * above it, and on the shorter half of the design's rows.
 */
const searchNext = routine('searchNext', () => {
  const unit = keep(where(searchedCap.gt(0), searchedCap, where(edge.gt(0), edge, 1)));
  rowD.set(residuals.mul(valueOf(1).div(unit)));
  rowC.set(sizes.le(unit.mul(MARKED_REACH)).mul(votes));
  rowA.set(residuals.le(0).mul(rowC));
  rowB.set(rowC.sub(rowA));
  rowC.set(lengths.le(state.medianLength).mul(rowC));
  primitive('search', {
    table: design,
    responses: rowD,
    gains,
    votes,
    marks: [rowA, rowB, rowC],
    cap: searchedCap.gt(0),
    screen: valueOf(1),
    seed: state.seed,
    first: nextCandidate,
    candidates,
    starts,
    steps,
    into: vectorA,
  });
  nextCandidate.set(nextCandidate.add(candidates));
  coefficients.set(coefficients.add(vectorA.mul(unit)));
  updateResiduals();
});

/** A cap of 0 asks for least trimmed squares, with `edge` as the size that tells a good start from a bad one. */
export function search(effort: Effort, cap: Operand = 0): void {
  candidates.set(effort.candidates);
  starts.set(effort.starts);
  steps.set(effort.steps);
  searchedCap.set(cap);
  searchNext();
}

export const countVotes = routine('countVotes', () => {
  discountTies();
  half.set(halfOf(state.totalVotes.set(sum(votes))));
});

/** A short search, which is enough for plain problems. Where the noise is too fine for float32, it is run again. */
export const findStart = routine('findStart', () => {
  votes.set(nearness().square().mul(16).floor().div(16).max(LEAST_VOTE));
  countVotes();

  const total = sum(state.weights);
  primitive('project', {
    table: design,
    values: rowA.set(state.weights.mul(response.clamp(-FIRST_REACH, FIRST_REACH))),
    into: vectorA,
  });
  coefficients.set(vectorA.div(total));
  updateResiduals();
  measureTrimmed();
  repeat(
    REFINEMENTS,
    () => {
      const before = keep(edge);
      nextCandidate.set(0);
      search({ candidates: 4, starts: startsPerCandidate(EASY_TERMS), steps: 1 });
      measureTrimmed();
      const isFiner = keep(edge.lt(before.mul(RESOLVED_SHARE)));
      when(isFiner, () => {
        findRounding();
        isFiner.set(edge.gt(state.rounding));
      });
      return isFiner;
    },
    1,
  );
  needFloat64(edge.lt(RESOLVED_SHARE));
  findLeastCap();
});
