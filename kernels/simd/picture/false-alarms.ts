// Blobs that are no objects. One that is the background in another light, such as the shadow of a cloud, keeps the
// background's texture and has no outline of its own. A ghost of something that has gone has its outline in the background.
import { sumIntegerLanes } from '../layout';
import { END, ROW, START, SUMS } from './runs';

const SLOPE_LIMIT: i16 = 16;
// Each slope is taken to have at least this mean square, so that two flat patches do not match.
const LEAST_ENERGY: f32 = 8;
// A step across the outline is the difference between the pixels so far inside it and so far outside.
const INSIDE = 1;
const OUTSIDE = 2;
// A blob has its own outline if its mean step exceeds OWN_OUTLINE times the background's, plus LEAST_STEP.
const OWN_OUTLINE: f32 = 1.5;
const LEAST_STEP: f32 = 6;
// With fewer steps than this, a blob is never taken for a ghost.
const LEAST_ENDS: f32 = 12;

// The float32 sums of a blob, at its root.
const PRODUCT = SUMS;
const PICTURE_ENERGY = SUMS + 4;
const BACKGROUND_ENERGY = SUMS + 8;
const AREA = SUMS + 12;
const PICTURE_STEPS = SUMS + 16;
const BACKGROUND_STEPS = SUMS + 20;
const ENDS = SUMS + 24;

function add(at: usize, value: i32): void {
  store<f32>(at, load<f32>(at) + <f32>value);
}

function slope(at: usize, step: usize, limits: v128): v128 {
  const difference = i16x8.sub(v128.load8x8_u(at + step), v128.load8x8_u(at - step));
  return i16x8.max_s(i16x8.min_s(difference, limits), i16x8.neg(limits));
}

function addStep(root: usize, picture: usize, background: usize, inner: i32, outer: i32): void {
  add(root + PICTURE_STEPS, abs(<i32>load<u8>(picture + <usize>inner) - <i32>load<u8>(picture + <usize>outer)));
  add(
    root + BACKGROUND_STEPS,
    abs(<i32>load<u8>(background + <usize>inner) - <i32>load<u8>(background + <usize>outer)),
  );
  add(root + ENDS, 1);
}

export function clearSums(root: usize): void {
  for (let at = root + PRODUCT; at <= root + ENDS; at += 4) store<f32>(at, 0);
}

/** Adds a run to its root's sums. The planes must have a row above the run and one below it. */
export function addRun(
  root: usize,
  run: usize,
  picture: usize,
  background: usize,
  width: usize,
  left: i32,
  right: i32,
): void {
  const start = load<i32>(run, START);
  const end = load<i32>(run, END);
  const row = load<usize>(run, ROW) * width;
  let product = i32x4.splat(0);
  let own = product;
  let behind = product;
  for (let x = start; x < end; x += 8) {
    const inRun = i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>min(8, end - x)));
    const limits = v128.and(inRun, i16x8.splat(SLOPE_LIMIT));
    const p = picture + row + <usize>x;
    const b = background + row + <usize>x;
    for (let way = 0, step: usize = 1; way < 2; way++, step = width) {
      const seen = slope(p, step, limits);
      const expected = slope(b, step, limits);
      product = i32x4.add(product, i32x4.dot_i16x8_s(seen, expected));
      own = i32x4.add(own, i32x4.dot_i16x8_s(seen, seen));
      behind = i32x4.add(behind, i32x4.dot_i16x8_s(expected, expected));
    }
  }
  add(root + PRODUCT, sumIntegerLanes(product));
  add(root + PICTURE_ENERGY, sumIntegerLanes(own));
  add(root + BACKGROUND_ENERGY, sumIntegerLanes(behind));
  add(root + AREA, end - start);
  const depth = min(INSIDE, end - start - 1);
  if (start - OUTSIDE >= left) addStep(root, picture + row, background + row, start + depth, start - OUTSIDE);
  if (end + OUTSIDE <= right) addStep(root, picture + row, background + row, end - 1 - depth, end - 1 + OUTSIDE);
}

export function isRelit(root: usize, leastCorrelation: f32): bool {
  const area = load<f32>(root + AREA);
  const own = load<f32>(root + PICTURE_ENERGY) + LEAST_ENERGY * area;
  const behind = load<f32>(root + BACKGROUND_ENERGY) + LEAST_ENERGY * area;
  const borrowed = OWN_OUTLINE * load<f32>(root + BACKGROUND_STEPS) + LEAST_STEP * load<f32>(root + ENDS);
  return (
    load<f32>(root + PICTURE_STEPS) <= borrowed && load<f32>(root + PRODUCT) > leastCorrelation * sqrt(own * behind)
  );
}

export function isGhost(root: usize, ratio: f32): bool {
  const ends = load<f32>(root + ENDS);
  return ends >= LEAST_ENDS && load<f32>(root + PICTURE_STEPS) + ends < ratio * load<f32>(root + BACKGROUND_STEPS);
}
