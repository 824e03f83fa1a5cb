// A picture's background as bytes, and how far each pixel is from it; `VideoKernels.render` has the definition.
//   basis rank × (channels × pixels)    noise 2 × pixels    weights 1 × rank
//   picture, background: a plane of `pixels` bytes per channel    losses, levels: one plane
// `width`, and so `pixels`, is a multiple of 16.
import { FAINT_LOSS, LOSS_AT_CAP, LOSS_LIMIT, SHARE_STEPS } from '../../../src/backend/video-constants';
import { multiplyAdd, opaque } from '../layout';
import { COLOUR_UNIT, drawModel, highColourSquares, highFloats, lowColourSquares, lowFloats } from './compare';
import { distances, residuals, ROUNDER, toWords } from './compare';

const BLOCK_PIXELS: usize = 2048;
const SHARE_UNIT = <f32>SHARE_STEPS;

/** `rule` holds the fields of a `PixelCap`, in order. For grey, a `plane` of 0 reads the one channel as all three. */
function takeLosses(
  out: usize,
  count: usize,
  picture: usize,
  background: usize,
  plane: usize,
  noise: usize,
  noisePitch: usize,
  rule: usize,
  scratch: usize,
): void {
  // The caps are scaled to the units of the sums, and so that a quotient is a loss.
  const brightnessScale: f32 = 9 / <f32>LOSS_AT_CAP;
  const colourScale: f32 = 1 / (COLOUR_UNIT * <f32>LOSS_AT_CAP);
  const noiseInBrightness = f32x4.splat(load<f32>(rule) * brightnessScale);
  const noiseInColour = f32x4.splat(load<f32>(rule, 4) * colourScale);
  const leastInBrightness = f32x4.splat(load<f32>(rule, 8) * brightnessScale);
  const leastInColour = f32x4.splat(load<f32>(rule, 12) * colourScale);
  const glare = i16x8.splat(<i16>nearest(load<f32>(rule, 16) * SHARE_UNIT));
  const shadow = i16x8.splat(<i16>nearest(load<f32>(rule, 20) * SHARE_UNIT));
  const allowanceScale = opaque(scratch, 1 / (SHARE_UNIT * SHARE_UNIT * <f32>LOSS_AT_CAP));
  const rounder = opaque(scratch, ROUNDER);
  const limit = opaque(scratch, <f32>LOSS_LIMIT);
  const quiet = i8x16.splat(<i8>load<f32>(rule, 24));
  for (const end = out + count; out < end; out += 8, picture += 8, background += 8, noise += 32) {
    if ((out & 8) == 0) {
      const most = i8x16.max_u(distances(picture, background), distances(picture + plane, background + plane));
      const loud = i8x16.sub_sat_u(i8x16.max_u(most, distances(picture + 2 * plane, background + 2 * plane)), quiet);
      if (!v128.any_true(loud)) {
        v128.store(out, loud);
        out += 8;
        picture += 8;
        background += 8;
        noise += 32;
        continue;
      }
    }
    const green = residuals(picture + plane, background + plane);
    const red = residuals(picture, background);
    const blue = residuals(picture + 2 * plane, background + 2 * plane);
    const brighter = i16x8.add(i16x8.add(red, green), blue);
    const u = i16x8.sub(red, green);
    const v = i16x8.sub(blue, green);
    const brightness = i16x8.add(
      i16x8.add(v128.load8x8_u(background), v128.load8x8_u(background + plane)),
      v128.load8x8_u(background + 2 * plane),
    );
    const allowance = i16x8.mul(brightness, v128.bitselect(shadow, glare, i16x8.shr_s(brighter, 15)));
    const low = f32x4.add(
      overCap(
        lowFloats(brighter),
        lowFloats(allowance),
        allowanceScale,
        multiplyAdd(leastInBrightness, noiseInBrightness, v128.load(noise)),
      ),
      f32x4.div(lowColourSquares(u, v), multiplyAdd(leastInColour, noiseInColour, v128.load(noise + noisePitch))),
    );
    const high = f32x4.add(
      overCap(
        highFloats(brighter),
        highFloats(allowance),
        allowanceScale,
        multiplyAdd(leastInBrightness, noiseInBrightness, v128.load(noise, 16)),
      ),
      f32x4.div(highColourSquares(u, v), multiplyAdd(leastInColour, noiseInColour, v128.load(noise + noisePitch, 16))),
    );
    const losses = toWords(f32x4.pmin(limit, low), f32x4.pmin(limit, high), rounder);
    v128.store64_lane(out, i8x16.narrow_i16x8_u(losses, losses), 0);
  }
}

function overCap(brighter: v128, allowance: v128, allowanceScale: v128, cap: v128): v128 {
  return f32x4.div(f32x4.mul(brighter, brighter), multiplyAdd(cap, f32x4.mul(allowance, allowance), allowanceScale));
}

/** Items: blocks of 2048 pixels. Scratch: 4 bytes. A rank of 0 keeps the background as it is. */
export function render(
  scratch: usize,
  begin: i32,
  end: i32,
  basis: usize,
  noise: usize,
  weights: usize,
  rule: usize,
  picture: usize,
  background: usize,
  losses: usize,
  pixels: usize,
  channels: usize,
  rank: usize,
): void {
  const rounder = opaque(scratch, ROUNDER);
  for (let item = <usize>begin; item < <usize>end; item++) {
    const first = item * BLOCK_PIXELS;
    const count = min(BLOCK_PIXELS, pixels - first);
    for (let at = first; rank > 0 && at < channels * pixels; at += pixels) {
      drawModel(background + at, count, weights, 4, basis + at * 4, channels * pixels * 4, rank, rounder);
    }
    const plane: usize = channels == 1 ? 0 : pixels;
    takeLosses(
      losses + first,
      count,
      picture + first,
      background + first,
      plane,
      noise + first * 4,
      pixels * 4,
      rule,
      scratch,
    );
  }
}

function gradeRow(out: usize, above: usize, row: usize, below: usize, width: usize, sums: usize): void {
  for (let x: usize = 0; x < width; x += 16) {
    v128.store(sums + x, i8x16.add(i8x16.add(v128.load(above + x), v128.load(row + x)), v128.load(below + x)), 1);
  }
  store<u8>(sums, load<u8>(sums, 1));
  store<u8>(sums + width, load<u8>(sums + width), 1);
  const cap = i8x16.splat(<i8>(9 * LOSS_AT_CAP));
  const faint = i8x16.splat(<i8>(9 * FAINT_LOSS));
  for (let x: usize = 0; x < width; x += 16) {
    const total = i8x16.add(i8x16.add(v128.load(sums + x), v128.load(sums + x, 1)), v128.load(sums + x, 2));
    v128.store(out + x, i8x16.neg(i8x16.add(i8x16.gt_u(total, faint), i8x16.gt_u(total, cap))));
  }
}

/** Sums the losses over 3 × 3 pixels into levels. Items: rows. Scratch: width + 32 bytes. */
export function grade(
  scratch: usize,
  begin: i32,
  end: i32,
  losses: usize,
  levels: usize,
  width: usize,
  rows: i32,
): void {
  for (let y = begin; y < end; y++) {
    const row = losses + <usize>y * width;
    gradeRow(
      levels + <usize>y * width,
      y > 0 ? row - width : row,
      row,
      y + 1 < rows ? row + width : row,
      width,
      scratch,
    );
  }
}
