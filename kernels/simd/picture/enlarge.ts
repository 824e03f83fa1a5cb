// From pictures back to a frame's full size, where a pixel of a picture is a square of `factor` pixels of an image.
// Each kernel covers `columns` × `rows` pixels of its images, which have `pitch` bytes a row; pictures have `width` bytes
// a row and `plane` bytes a channel.
import { copyBytes } from './resample';

/** Added to grey levels before one is divided by another, because near black their ratio is all noise. */
export const BLACK_OFFSET = 16.0;
// A gain has 8 bits after its point, and a rate 15.
const UNIT_GAIN: f32 = 256;
const UNIT_RATE = 32767;

function channelsAt(at: usize, plane: usize, channels: usize): v128 {
  const first = v128.load8_splat(at);
  if (channels == 1) return i32x4.shr_u(first, 24);
  return i32x4.shr_u(v128.load8_lane(at + 2 * plane, v128.load8_lane(at + plane, first, 7), 11), 24);
}

/** Writes the first `channels` 16-bit lanes for each pixel of a square's row; later stores overwrite the other lanes. */
function spread(out: usize, lanes: v128, factor: usize, channels: usize): usize {
  for (let i: usize = 0; i < factor; i++, out += 2 * channels) v128.store64_lane(out, lanes, 0);
  return out;
}

function spreadGains(
  out: usize,
  from: usize,
  to: usize,
  plane: usize,
  count: usize,
  factor: usize,
  channels: usize,
): void {
  const offset = i32x4.splat(<i32>BLACK_OFFSET);
  for (let x: usize = 0; x < count; x++) {
    const wanted = f32x4.convert_i32x4_s(i32x4.add(channelsAt(to + x, plane, channels), offset));
    const present = f32x4.convert_i32x4_s(i32x4.add(channelsAt(from + x, plane, channels), offset));
    const gains = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(f32x4.div(wanted, present), f32x4.splat(UNIT_GAIN))));
    out = spread(out, i16x8.narrow_i32x4_s(gains, gains), factor, channels);
  }
}

/** Moves eight values of the detail image by its gain less 1, so that a gain of 1 is exact. */
function relit(detail: usize, gains: usize, offset: v128, unit: v128): v128 {
  const values = v128.load8x8_u(detail);
  const change = i16x8.shl(i16x8.sub(v128.load(gains), unit), 1);
  return i16x8.add(values, i16x8.q15mulr_sat_s(i16x8.shl(i16x8.add(values, offset), 6), change));
}

function relightRow(out: usize, detail: usize, gains: usize, bytes: usize, offset: v128, unit: v128): void {
  for (let at: usize = 0; at < bytes; at += 16, gains += 32) {
    const low = relit(detail + at, gains, offset, unit);
    v128.store(out + at, i8x16.narrow_i16x8_u(low, relit(detail + at + 8, gains + 16, offset, unit)));
  }
}

/** out = the detail image, with each square scaled from its mean in `from` to that in `to`. Scratch: 3 × pitch + 256 bytes. */
export function relight(
  scratch: usize,
  out: usize,
  detail: usize,
  pitch: usize,
  from: usize,
  to: usize,
  width: usize,
  plane: usize,
  columns: usize,
  rows: usize,
  factor: usize,
  channels: usize,
): void {
  const gains = scratch + pitch + 64;
  for (let y: usize = 0; y < rows; y++, out += pitch, detail += pitch) {
    const small = (y / factor) * width;
    if (y % factor == 0) {
      spreadGains(gains, from + small, to + small, plane, (columns + factor - 1) / factor, factor, channels);
    }
    relightRow(scratch, detail, gains, columns * channels, i16x8.splat(<i16>BLACK_OFFSET), i16x8.splat(<i16>UNIT_GAIN));
    copyBytes(out, scratch, columns * channels);
  }
}

function blendRow(out: usize, detail: usize, image: usize, rates: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 8, rates += 16) {
    const old = v128.load8x8_u(detail + at);
    const step = i16x8.q15mulr_sat_s(i16x8.sub(v128.load8x8_u(image + at), old), v128.load(rates));
    const blended = i16x8.add(old, step);
    v128.store64_lane(out + at, i8x16.narrow_i16x8_u(blended, blended), 0);
  }
}

/**
 * Where `excluded` is 0, a square of the detail image moves towards the image by one over the number of images that it has seen.
 * `seen` counts them, up to `memory`. Scratch: 3 × pitch + 256 bytes.
 */
export function blend(
  scratch: usize,
  detail: usize,
  image: usize,
  pitch: usize,
  excluded: usize,
  seen: usize,
  width: usize,
  columns: usize,
  rows: usize,
  factor: usize,
  channels: usize,
  memory: i32,
): void {
  const rates = scratch + pitch + 64;
  for (let y: usize = 0; y < rows; y++, detail += pitch, image += pitch) {
    if (y % factor == 0) {
      let out = rates;
      for (let at = (y / factor) * width, x: usize = 0; x < columns; x += factor, at++) {
        let rate = 0;
        if (load<u8>(excluded + at) == 0) {
          const count = min(<i32>load<u8>(seen + at) + 1, memory);
          store<u8>(seen + at, count);
          rate = UNIT_RATE / count;
        }
        out = spread(out, i16x8.splat(<i16>rate), factor, channels);
      }
    }
    blendRow(scratch, detail, image, rates, columns * channels);
    copyBytes(detail, scratch, columns * channels);
  }
}

/** Each pixel of a plane, repeated over its square. Scratch: columns + 256 bytes. */
export function enlarge(
  scratch: usize,
  out: usize,
  source: usize,
  width: usize,
  columns: usize,
  rows: usize,
  factor: usize,
): void {
  for (let y: usize = 0; y < rows; y++, out += columns) {
    if (factor == 1) {
      copyBytes(out, source + y * width, columns);
      continue;
    }
    if (y % factor == 0) {
      for (let at = source + (y / factor) * width, x: usize = 0; x < columns; x += 16 * factor, at += 16) {
        const values = v128.load(at);
        if (v128.any_true(values)) {
          for (let i: usize = 0; i < 16; i++) v128.store(scratch + x + i * factor, v128.load8_splat(at + i));
        } else for (let i: usize = 0; i < factor; i++) v128.store(scratch + x + 16 * i, values);
      }
    }
    copyBytes(out, scratch, columns);
  }
}
