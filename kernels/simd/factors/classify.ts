// `FactorKernels.classify` has the definition. Items: groups of `tiles` tiles of 16 observations.
//   values, precisions and scores (or 0) variables × observations
//   weights variables × terms    products (w wᵀ) and spreads (C) variables × pairs    rules variables × 5
//   means terms × observations    covariances pairs × observations    levels 3 × observations
//   byObservation 4 × observations, out
//   partial groups × (variables × 4, then the histogram), unpadded, out: each group's part of the other sums
// Scratch: 64 × (2 × pairs + terms + 3 × BLOCK + 3) bytes.
import { HISTOGRAM_BINS, LEAST_CUT, LEAST_KEEP, OUTLIER_PULL, TAIL_CUT } from '../../../src/backend/factor-constants';
import { multiplyAdd, multiplySubtract, pitchOf } from '../layout';
import { addProduct, copyItems, pairCount } from './tile';

const BLOCK: usize = 32;

/** Both packed triangles get their pairs off the diagonal doubled, so that a dot product is a quadratic form. */
function packTile(own: usize, products: usize, spreads: usize, covariances: usize, pitch: usize, terms: usize): void {
  for (let i: usize = 0, pair: usize = 0; i < terms; i++) {
    for (let j: usize = 0; j <= i; j++, pair++) {
      const times = f32x4.splat(j < i ? 2 : 1);
      for (let lane: usize = 0; lane < 64; lane += 16) {
        const product = f32x4.mul(v128.load(own + 64 * i + lane), v128.load(own + 64 * j + lane));
        v128.store(products + 64 * pair + lane, f32x4.mul(times, product));
        v128.store(spreads + 64 * pair + lane, f32x4.mul(times, v128.load(covariances + pair * pitch + lane)));
      }
    }
  }
}

function addTo(at: usize, values: v128): void {
  v128.store(at, f32x4.add(v128.load(at), values));
}

/** The four vectors' own sums, as one vector. */
function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f64>(ab, cd, 0, 2), v128.shuffle<f64>(ab, cd, 1, 3));
}

function count(histogram: usize, bins: v128): void {
  const a = histogram + i32x4.extract_lane(bins, 0);
  const b = histogram + i32x4.extract_lane(bins, 1);
  const c = histogram + i32x4.extract_lane(bins, 2);
  const d = histogram + i32x4.extract_lane(bins, 3);
  store<i32>(a, load<i32>(a) + 1);
  store<i32>(b, load<i32>(b) + 1);
  store<i32>(c, load<i32>(c) + 1);
  store<i32>(d, load<i32>(d) + 1);
}

/**
 * One variable of one tile. `fitted` is followed by q₁ and q₂, a block apart, and `levels` by the tile's rounding and pull. Padding
 * has a noise of 0, and is counted with the missing entries in a spare bin.
 */
function classifyItem(
  values: usize,
  precisions: usize,
  scores: usize,
  fitted: usize,
  rule: usize,
  levels: usize,
  cut: f32,
  byObservation: usize,
  pitch: usize,
  byVariable: usize,
  histogram: usize,
): void {
  const zero = f32x4.splat(0);
  const one = f32x4.splat(1);
  const size = v128.load32_splat(rule, 4);
  for (let lane: usize = 0; lane < 64; lane += 16) {
    const residual = f32x4.sub(v128.load(values + lane), v128.load(fitted + lane));
    const level = v128.load(levels + lane);
    const noise = multiplyAdd(f32x4.mul(level, v128.load32_splat(rule)), v128.load(levels + 64 + lane), size);
    const seen = v128.and(f32x4.eq(residual, residual), f32x4.gt(noise, zero));
    const precision = f32x4.pmax(v128.load(precisions + lane), zero);
    const q1 = f32x4.pmax(v128.load(fitted + 64 * BLOCK + lane), zero);
    const q2 = f32x4.pmax(v128.load(fitted + 128 * BLOCK + lane), zero);
    const k1 = f32x4.pmax(f32x4.splat(<f32>LEAST_KEEP), multiplySubtract(one, precision, q1));
    const k2 = f32x4.pmax(f32x4.splat(<f32>LEAST_KEEP), multiplySubtract(one, precision, q2));
    const keep = f32x4.mul(k1, k2);
    const uncertainty = f32x4.div(multiplyAdd(f32x4.mul(q1, k2), q2, k1), keep);
    const deviation = f32x4.sqrt(f32x4.add(f32x4.add(noise, v128.load32_splat(rule, 8)), uncertainty));
    const distance = f32x4.abs(residual);
    const z = f32x4.div(distance, f32x4.mul(keep, deviation));

    const tail = f32x4.mul(f32x4.splat(<f32>TAIL_CUT), f32x4.sqrt(f32x4.div(f32x4.sqrt(size), deviation)));
    const limit = f32x4.pmin(f32x4.splat(cut), f32x4.pmax(f32x4.splat(<f32>LEAST_CUT), tail));
    const within = v128.and(f32x4.le(z, limit), f32x4.le(distance, v128.load32_splat(rule, 16)));
    const inlier = v128.and(seen, v128.or(within, f32x4.le(distance, v128.load32_splat(rule, 12))));
    const pull = f32x4.splat(<f32>OUTLIER_PULL);
    const share = f32x4.mul(v128.load(levels + 128 + lane), f32x4.div(pull, f32x4.pmax(z, pull)));
    const signed = v128.bitselect(one, f32x4.neg(share), inlier);
    const inverse = f32x4.div(one, v128.bitselect(noise, f32x4.mul(deviation, deviation), inlier));
    v128.store(precisions + lane, v128.and(seen, f32x4.mul(signed, inverse)));
    if (scores) {
      v128.store(scores + lane, v128.and(seen, f32x4.mul(f32x4.mul(f32x4.abs(signed), residual), f32x4.sqrt(inverse))));
    }

    const inliers = v128.and(inlier, one);
    const outliers = v128.and(v128.andnot(seen, inlier), one);
    const freedom = v128.and(inlier, keep);
    const squares = v128.and(inlier, f32x4.mul(f32x4.mul(residual, residual), inverse));
    addTo(byObservation + lane, inliers);
    addTo(byObservation + pitch + lane, outliers);
    addTo(byObservation + 2 * pitch + lane, freedom);
    addTo(byObservation + 3 * pitch + lane, squares);
    addTo(byVariable, sumEach(inliers, outliers, freedom, squares));

    // The exponent of z⁴ is the bin.
    const square = f32x4.mul(z, z);
    const bin = i32x4.sub(i32x4.shr_u(f32x4.mul(square, square), 23), i32x4.splat(127 - HISTOGRAM_BINS / 2));
    const clamped = i32x4.min_s(i32x4.max_s(bin, zero), i32x4.splat(HISTOGRAM_BINS - 1));
    count(histogram, i32x4.shl(v128.bitselect(clamped, i32x4.splat(HISTOGRAM_BINS), seen), 2));
  }
}

export function classify(
  scratch: usize,
  begin: i32,
  end: i32,
  values: usize,
  precisions: usize,
  scores: usize,
  weights: usize,
  products: usize,
  spreads: usize,
  rules: usize,
  means: usize,
  covariances: usize,
  levels: usize,
  byObservation: usize,
  partial: usize,
  variables: usize,
  observations: i32,
  terms: usize,
  tiles: usize,
  cut: f32,
): void {
  const pitch = pitchOf(observations);
  const pairs = pairCount(terms);
  const termPitch = pitchOf(<i32>terms);
  const pairPitch = pitchOf(<i32>pairs);
  const ownProducts = scratch + 64 * terms;
  const ownSpreads = ownProducts + 64 * pairs;
  const ownLevels = ownSpreads + 64 * pairs;
  const fitted = ownLevels + 192;
  const groupBytes: usize = 16 * variables + 4 * (HISTOGRAM_BINS + 4);
  for (let group = <usize>begin; group < <usize>end; group++) {
    const sums = partial + group * groupBytes;
    memory.fill(sums, 0, groupBytes);
    for (let at: usize = 64 * tiles * group; at < min(pitch, 64 * tiles * (group + 1)); at += 64) {
      copyItems(scratch, 64, means + at, pitch, terms);
      copyItems(ownLevels, 64, levels + at, pitch, 3);
      packTile(scratch, ownProducts, ownSpreads, covariances + at, pitch, terms);
      for (let field: usize = 0; field < 4; field++) memory.fill(byObservation + field * pitch + at, 0, 64);
      for (let first: usize = 0; first < variables; first += BLOCK) {
        const rows = min(BLOCK, variables - first);
        memory.fill(fitted, 0, 3 * 64 * BLOCK);
        addProduct(fitted, weights + first * termPitch, termPitch, rows, scratch, terms);
        addProduct(fitted + 64 * BLOCK, spreads + first * pairPitch, pairPitch, rows, ownProducts, pairs);
        addProduct(fitted + 128 * BLOCK, products + first * pairPitch, pairPitch, rows, ownSpreads, pairs);
        for (let row = first; row < first + rows; row++) {
          const entry = row * pitch + at;
          classifyItem(
            values + entry,
            precisions + entry,
            scores ? scores + entry : 0,
            fitted + 64 * (row - first),
            rules + 64 * row,
            ownLevels,
            cut,
            byObservation + at,
            pitch,
            sums + 16 * row,
            sums + 16 * variables,
          );
        }
      }
    }
  }
}
