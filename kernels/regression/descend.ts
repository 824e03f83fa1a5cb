// `DescentKernels.descend`: Algorithm 1 of the paper, for four starts at a time. Its matrices are those of `simd`.
import { DOUBLINGS, FIRST_RATE, LEAST_MOVE } from '../../src/backend/descent-constants';
import { multiplyAdd, pitchOf } from '../simd/layout';
import { allLanes, Lanes, openLanes, splat } from './search/lanes';
import { cappedSquare, subtractFit, updateResiduals, weighWithin } from './search/residuals';

/** Puts minus the gradient of the mean loss in `change`, and returns its length. */
function findDirection(lanes: Lanes): v128 {
  weighWithin(lanes, splat(1), splat(1));
  let squares = splat(0);
  for (let term: usize = 0; term < <usize>lanes.terms; term++) {
    let sum = splat(0);
    let from = lanes.design + term * lanes.designPitch;
    for (let at: usize = 0; at < lanes.span; at += 16, from += 4) {
      sum = multiplyAdd(
        sum,
        f32x4.mul(v128.load(lanes.weights + at), v128.load(lanes.residuals + at)),
        v128.load32_splat(from),
      );
    }
    const slope = f32x4.div(sum, splat(lanes.rows));
    v128.store(lanes.change + term * 16, slope);
    squares = multiplyAdd(squares, slope, slope);
  }
  return f32x4.sqrt(squares);
}

/** Where the loss is lower at one rate than at another. The rows are subtracted one by one, which keeps the digits. */
function lowerAt(lanes: Lanes, drifts: usize, rate: v128, otherRate: v128): v128 {
  let rise = splat(0);
  for (let at: usize = 0; at < lanes.span; at += 16) {
    const residual = v128.load(lanes.residuals + at);
    const drift = v128.load(drifts + at);
    const loss = cappedSquare(multiplyAdd(residual, rate, drift), splat(1));
    rise = f32x4.add(rise, f32x4.sub(loss, cappedSquare(multiplyAdd(residual, otherRate, drift), splat(1))));
  }
  return f32x4.lt(rise, splat(0));
}

/** Doubles the rate while that lowers the loss. It is 0 where even the first rate does not. */
function searchRate(lanes: Lanes, moving: v128): v128 {
  const drifts = lanes.weights;
  memory.fill(drifts, 0, lanes.span);
  subtractFit(lanes, drifts, drifts, lanes.change);
  let rate = splat(0);
  let trial = splat(FIRST_RATE);
  for (let doubling = 0; doubling <= DOUBLINGS && v128.any_true(moving); doubling++) {
    moving = v128.and(moving, lowerAt(lanes, drifts, trial, rate));
    rate = v128.bitselect(trial, rate, moving);
    trial = f32x4.add(trial, trial);
  }
  return rate;
}

function descendGroup(lanes: Lanes, steps: i32): v128 {
  let moving = allLanes();
  updateResiduals(lanes);
  for (let step = 0; step < steps && v128.any_true(moving); step++) {
    const length = findDirection(lanes);
    const rate = searchRate(lanes, moving);
    for (let at: usize = 0; at < <usize>lanes.terms * 16; at += 16) {
      const coefficient = v128.load(lanes.coefficients + at);
      v128.store(lanes.coefficients + at, multiplyAdd(coefficient, rate, v128.load(lanes.change + at)));
    }
    moving = f32x4.gt(f32x4.mul(rate, length), splat(LEAST_MOVE));
    updateResiduals(lanes);
  }
  return weighWithin(lanes, splat(1), splat(1));
}

export function descend(
  scratch: usize,
  responses: usize,
  design: usize,
  coefficients: usize,
  objectives: usize,
  starts: i32,
  rows: i32,
  terms: i32,
  steps: i32,
): void {
  const lanes = openLanes(scratch, rows, terms);
  lanes.design = design;
  for (let first = 0; first < starts; first += 4) {
    const real = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(starts - first));
    for (let row: usize = 0; row < lanes.span / 16; row++) {
      for (let lane = 0; lane < 4; lane++) {
        const line = responses + <usize>min(first + lane, starts - 1) * pitchOf(rows);
        store<f32>(lanes.responses + row * 16 + <usize>lane * 4, load<f32>(line + row * 4));
      }
      const vote = f32x4.splat(row < <usize>rows ? 1 : 0);
      v128.store(lanes.votes + row * 16, vote);
      v128.store(lanes.rootVotes + row * 16, vote);
    }
    const own = coefficients + <usize>first * 4;
    for (let term: usize = 0; term < <usize>terms; term++) {
      v128.store(lanes.coefficients + term * 16, v128.load(own + term * pitchOf(starts)));
    }
    v128.store(objectives + <usize>first * 4, descendGroup(lanes, steps));
    for (let term: usize = 0; term < <usize>terms; term++) {
      v128.store(own + term * pitchOf(starts), v128.and(real, v128.load(lanes.coefficients + term * 16)));
    }
  }
}
