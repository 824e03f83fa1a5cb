// Redraws the outline of an enlarged mask from the frame's own pixels. Shapes are as in `enlarge.ts`.
import { BLACK_OFFSET } from './enlarge';

// An object that differs less than this from its background, in a channel, shows no edge to follow.
const LEAST_CONTRAST = 6;
// Below 1, so that a pixel which looks just like the detail image is never kept.
const TRUST_IN_MASK: f32 = 0.85;
const OFFSET = <f32>BLACK_OFFSET;

function distanceAt(a: usize, b: usize, step: usize, channels: usize): i32 {
  let total = 0;
  for (let at: usize = 0; at < channels * step; at += step) total += abs(<i32>load<u8>(a + at) - <i32>load<u8>(b + at));
  return total;
}

/** A bit for each of 16 pixels whose 3 × 3 neighbourhood is neither all set nor all clear. */
function mixedAround(above: usize, row: usize, below: usize): i32 {
  let all = i8x16.splat(-1);
  let any = i8x16.splat(0);
  for (let x: usize = 0; x < 3; x++) {
    const a = v128.load(above + x - 1);
    const b = v128.load(row + x - 1);
    const c = v128.load(below + x - 1);
    all = v128.and(all, v128.and(a, v128.and(b, c)));
    any = v128.or(any, v128.or(a, v128.or(b, c)));
  }
  return i8x16.bitmask(v128.xor(all, any));
}

function setAt(mask: usize, x: i32): f32 {
  return <f32>(load<u8>(mask + <usize>x) & 1);
}

/**
 * A pixel near the outline is foreground if two shares add up to more than 1: the small mask interpolated there, and its
 * distance from the relit detail image as a share of the object's. `out` has `outPitch` bytes a row.
 * Scratch: 12 bytes.
 */
export function redrawOutline(
  scratch: usize,
  out: usize,
  outPitch: usize,
  image: usize,
  detail: usize,
  pitch: usize,
  mask: usize,
  picture: usize,
  background: usize,
  smallDetail: usize,
  width: usize,
  plane: usize,
  columns: i32,
  rows: i32,
  factor: i32,
  channels: usize,
): void {
  const lastX = (columns - 1) / factor;
  const lastY = (rows - 1) / factor;
  for (let y = 0; y <= lastY; y++) {
    const row = <usize>y * width;
    const above = <usize>max(y - 1, 0) * width;
    const below = <usize>min(y + 1, lastY) * width;
    for (let first = 0; first <= lastX; first += 16) {
      const start = mask + <usize>first;
      for (let mixed = mixedAround(start + above, start + row, start + below); mixed; mixed &= mixed - 1) {
        const x = first + ctz(mixed);
        if (x > lastX) break;
        const left = max(x - 1, 0);
        const right = min(x + 1, lastX);
        let contrast = 0;
        for (let near = above; near <= below; near += width) {
          for (let at = near + <usize>left; at <= near + <usize>right; at++) {
            if (load<u8>(mask + at))
              contrast = max(contrast, distanceAt(picture + at, background + at, plane, channels));
          }
        }
        for (let c: usize = 0, at = row + <usize>x; c < channels; c++, at += plane) {
          const gain = (<f32>load<u8>(background + at) + OFFSET) / (<f32>load<u8>(smallDetail + at) + OFFSET);
          store<f32>(scratch + 4 * c, gain);
        }
        const visible = contrast >= LEAST_CONTRAST * <i32>channels;
        for (let v = y * factor; v < min(rows, (y + 1) * factor); v++) {
          const down = (<f32>v + 0.5) / <f32>factor - (<f32>y + 0.5);
          const other = mask + (down < 0 ? above : below);
          const onLeft = setAt(mask + row, left) * (1 - abs(down)) + setAt(other, left) * abs(down);
          const middle = setAt(mask + row, x) * (1 - abs(down)) + setAt(other, x) * abs(down);
          const onRight = setAt(mask + row, right) * (1 - abs(down)) + setAt(other, right) * abs(down);
          for (let u = x * factor; u < min(columns, (x + 1) * factor); u++) {
            const across = (<f32>u + 0.5) / <f32>factor - (<f32>x + 0.5);
            const covered = middle + ((across < 0 ? onLeft : onRight) - middle) * abs(across);
            let distance: f32 = 0;
            for (let c: usize = 0, at = <usize>v * pitch + <usize>u * channels; c < channels; c++, at++) {
              const expected = (<f32>load<u8>(detail + at) + OFFSET) * load<f32>(scratch + 4 * c) - OFFSET;
              distance += abs(<f32>load<u8>(image + at) - expected);
            }
            const set = <i32>(visible ? TRUST_IN_MASK * covered + distance / <f32>contrast > 1 : covered > 0.5);
            store<u8>(out + <usize>v * outPitch + <usize>u, -set);
          }
        }
      }
    }
  }
}
