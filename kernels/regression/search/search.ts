// The `search` primitive: src/backend/program/primitive-definitions.ts defines it. Four candidates go through it at a time.
import { VALUE_LIMIT } from '../../../src/backend/float32-limits';
import { LEAST_FALL, SEARCHED_ROWS, SEARCHED_ROWS_PER_TERM } from '../../../src/backend/program/search-constants';
import { reserve, rowPitch, rows, terms, vectorBytes } from '../shape';
import { allLanes, laneBytes, Lanes, openLanes, splat } from './lanes';
import { clearCoefficients, step } from './least-squares';
import { orderStatistic, roundedUp, updateResiduals, weighWithin } from './residuals';
import { chooseStart, draw } from './starts';

let scratch: usize = 0;
/** Where each searched row is in a line of the problem. */
let places: usize = 0;

function searchedRows(count: i32): i32 {
  return min(count, max(SEARCHED_ROWS, SEARCHED_ROWS_PER_TERM * terms));
}

export function reserveSearch(mostRows: i32): void {
  scratch = reserve(laneBytes(searchedRows(mostRows), terms));
  places = reserve(<usize>searchedRows(mostRows) * 4);
}

function placeOf(i: i32, count: i32, seed: i32): usize {
  if (count == rows) return <usize>i * 8;
  const jitter = <f64>i32x4.extract_lane(draw(seed, i32x4.splat(-1 - i)), 0) / 65536 - 0.5;
  return <usize>(((<f64>i + 0.5) * rows) / count + jitter * (rows / count - 1)) * 8;
}

/** Gathers the searched rows of a line, each times its gain. */
function loadLine(lanes: Lanes, out: usize, line: usize, gains: usize): void {
  const limit = splat(VALUE_LIMIT);
  const count = lanes.rows;
  const end = out + lanes.span / 4;
  if (count < rows) {
    for (let i: usize = 0; i < <usize>count; i++) {
      const at = <usize>load<u32>(places + i * 4);
      store<f32>(out + i * 4, <f32>(load<f64>(line + at) * load<f64>(gains + at)));
    }
  }
  for (let to = out; to < end; to += 16, line += 32, gains += 32) {
    const front = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(line), v128.load(gains)));
    const back = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(line, 16), v128.load(gains, 16)));
    const values = count < rows ? v128.load(to) : v128.shuffle<f64>(front, back, 0, 2);
    v128.store(to, f32x4.pmin(limit, f32x4.pmax(f32x4.neg(limit), values)));
  }
  for (let to = out + <usize>count * 4; to < end; to += 4) store<f32>(to, 0);
}

function loadProblem(table: usize, responses: usize, gains: usize, votes: usize, seed: i32): Lanes {
  const count = searchedRows(rows);
  const lanes = openLanes(scratch, count, terms);
  for (let i = 0; i < count; i++) store<u32>(places + <usize>i * 4, <u32>placeOf(i, count, seed));
  for (let term: usize = 0; term < <usize>terms; term++) {
    loadLine(lanes, lanes.design + term * lanes.designPitch, table + term * rowPitch, gains);
  }
  loadLine(lanes, lanes.residuals, responses, gains);
  let totalVotes: f32 = 0;
  for (let i: usize = 0; i < lanes.span / 16; i++) {
    const vote = i < <usize>count ? <f32>load<f64>(votes + load<u32>(places + i * 4)) : <f32>0;
    v128.store(lanes.responses + i * 16, v128.load32_splat(lanes.residuals + i * 4));
    v128.store(lanes.votes + i * 16, f32x4.splat(vote));
    v128.store(lanes.rootVotes + i * 16, f32x4.splat(sqrt(vote)));
    totalVotes += vote;
  }
  lanes.totalVotes = totalVotes;
  return lanes;
}

/** The objective of the present coefficients. It weighs the rows that count. */
function measure(lanes: Lanes, cap: f32): v128 {
  updateResiduals(lanes);
  if (cap > 0) return weighWithin(lanes, f32x4.splat(cap), f32x4.splat(cap));
  const half = floor((lanes.totalVotes + <f32>terms + 1) / 2);
  const edge = orderStatistic(lanes, min(half, lanes.totalVotes));
  const beyond = f32x4.mul(f32x4.mul(edge, edge), f32x4.splat(lanes.totalVotes - half));
  return f32x4.sub(weighWithin(lanes, roundedUp(edge), edge), beyond);
}

function concentrate(lanes: Lanes, cap: f32, steps: i32): v128 {
  let objective = measure(lanes, cap);
  let falling = allLanes();
  for (; steps > 0 && v128.any_true(falling); steps--) {
    step(lanes, falling);
    const next = measure(lanes, cap);
    falling = v128.and(falling, f32x4.lt(next, f32x4.mul(objective, splat(1 - LEAST_FALL))));
    objective = next;
  }
  return objective;
}

function fitMarks(lanes: Lanes, first: usize, second: usize, third: usize): void {
  const weights = lanes.weights;
  const count = <usize>lanes.rows;
  for (let i: usize = 0, end = lanes.span / 16; i < end; i++) {
    const at = i < count ? <usize>load<u32>(places + i * 4) : <usize>rows * 8;
    const front = f32x4.demote_f64x2_zero(v128.load64_lane(second + at, v128.load64_zero(first + at), 1));
    const back = f32x4.demote_f64x2_zero(v128.load64_zero(third + at));
    v128.store(weights + i * 16, f32x4.sqrt(v128.shuffle<f64>(front, back, 0, 2)));
  }
  for (let at: usize = 0; at < lanes.span; at += 16) v128.store(lanes.residuals + at, v128.load(lanes.responses + at));
  step(lanes, allLanes());
}

export function search(
  table: usize,
  responses: usize,
  gains: usize,
  votes: usize,
  firstMarks: usize,
  secondMarks: usize,
  thirdMarks: usize,
  cap: f64,
  screen: f64,
  seed: f64,
  first: f64,
  candidates: f64,
  starts: f64,
  steps: f64,
  into: usize,
): void {
  const lanes = loadProblem(table, responses, gains, votes, <i32>seed);
  let least = <f32>Infinity;
  memory.fill(into, 0, vectorBytes + 8);
  for (let candidate = <i32>first; candidate < <i32>(first + candidates); candidate += 4) {
    clearCoefficients(lanes);
    if (candidate == 0) fitMarks(lanes, firstMarks, secondMarks, thirdMarks);
    for (let lane = candidate == 0 ? 3 : 0; lane < 4; lane++) {
      chooseStart(lanes, lane, <i32>seed, (candidate + lane) * <i32>starts, <i32>starts, <f32>screen);
    }
    v128.store(lanes.gram, concentrate(lanes, <f32>cap, <i32>steps));
    for (let lane: usize = 0; lane < 16; lane += 4) {
      if (!(load<f32>(lanes.gram + lane) < least)) continue;
      least = load<f32>(lanes.gram + lane);
      for (let at: usize = 0; at < vectorBytes; at += 8)
        store<f64>(into + at, load<f32>(lanes.coefficients + 2 * at + lane));
    }
  }
}
