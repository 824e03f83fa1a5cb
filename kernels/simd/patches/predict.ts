// Each pixel of each patch from the patch's other sound pixels; `PatchKernels.predict` has the definition.
//   planes: channels × pixels float32    missing: a byte per pixel    sums: (3 + channels) × pixels float32
//   precisions: classes × 36 × 36    pairs: the same as 666 pairs (i ≤ j) × classes, with those off the diagonal doubled
//   rows: the top of each row of patches and its place in the results. No two of one call may overlap.
// Items: rows of patches. Scratch: 16 KiB.
import {
  LEAST_ENERGY,
  LEAST_FREEDOM,
  PATCH_CLASSES,
  PATCH_SIDE,
  PATCH_SLACK,
} from '../../../src/backend/patch-constants';
import { multiplyAdd, multiplySubtract, sumLanes } from '../layout';
import { subtractMultiple } from '../line';

const SIDE = <usize>PATCH_SIDE;
const SIZE = SIDE * SIDE;
/** Bytes of a patch. */
const SPAN = SIZE * 4;

function dot(a: usize, b: usize): f32 {
  let total = f32x4.mul(v128.load(a), v128.load(b));
  for (let at: usize = 16; at < SPAN; at += 16) total = multiplyAdd(total, v128.load(a + at), v128.load(b + at));
  return sumLanes(total);
}

/** Copies a patch less its mean, which it returns. */
function takePatch(out: usize, corner: usize, pitch: usize): f32 {
  for (let y: usize = 0; y < SIDE; y++, corner += pitch) {
    v128.store(out + y * SIDE * 4, v128.load(corner));
    store<u64>(out + y * SIDE * 4, load<u64>(corner, 16), 16);
  }
  let total = v128.load(out);
  for (let at: usize = 16; at < SPAN; at += 16) total = f32x4.add(total, v128.load(out + at));
  const mean = sumLanes(total) / <f32>SIZE;
  for (let at = out; at < out + SPAN; at += 16) v128.store(at, f32x4.sub(v128.load(at), f32x4.splat(mean)));
  return mean;
}

/** The patch's energy under each of the 28 classes, four classes to a vector. */
function energiesOf(out: usize, patch: usize, pairs: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  let g = a;
  for (let i = patch; i < patch + SPAN; i += 4) {
    const first = v128.load32_splat(i);
    for (let j = i; j < patch + SPAN; j += 4, pairs += 112) {
      const product = f32x4.mul(first, v128.load32_splat(j));
      a = multiplyAdd(a, product, v128.load(pairs));
      b = multiplyAdd(b, product, v128.load(pairs, 16));
      c = multiplyAdd(c, product, v128.load(pairs, 32));
      d = multiplyAdd(d, product, v128.load(pairs, 48));
      e = multiplyAdd(e, product, v128.load(pairs, 64));
      f = multiplyAdd(f, product, v128.load(pairs, 80));
      g = multiplyAdd(g, product, v128.load(pairs, 96));
    }
  }
  v128.store(out, a);
  v128.store(out, b, 16);
  v128.store(out, c, 32);
  v128.store(out, d, 48);
  v128.store(out, e, 64);
  v128.store(out, f, 80);
  v128.store(out, g, 96);
}

function bestClass(energies: usize, volumes: usize): usize {
  let best: usize = 0;
  let least: f32 = Infinity;
  for (let k: usize = 0; k < <usize>PATCH_CLASSES; k++) {
    const cost = (load<f32>(energies + k * 4) + <f32>LEAST_ENERGY) * load<f32>(volumes + k * 4);
    best = select<usize>(k, best, cost < least);
    least = min(cost, least);
  }
  return best;
}

/**
 * With L Lᵀ the precision among the missing pixels, row r of `table` becomes that of L⁻¹ × their rows of the precision, and
 * beside it that of L⁻¹. `places` has their offsets in a patch, in bytes.
 */
function eliminate(table: usize, precision: usize, places: usize, count: usize): void {
  for (let r: usize = 0; r < count; r++) {
    const row = table + r * 2 * SPAN;
    const place = load<usize>(places + r * 4);
    const bytes = SPAN + ((r * 4 + 16) & ~15);
    for (let at: usize = 0; at < SPAN; at += 16) {
      v128.store(row + at, v128.load(precision + place * SIZE + at));
      v128.store(row + SPAN + at, f32x4.splat(0));
    }
    store<f32>(row + SPAN + r * 4, 1);
    for (let above = table; above < row; above += 2 * SPAN)
      subtractMultiple(row, v128.load32_splat(above + place), above, bytes);
    const scale = f32x4.splat(1 / sqrt<f32>(max<f32>(load<f32>(row + place), 0) + <f32>PATCH_SLACK));
    for (let at = row; at < row + bytes; at += 16) v128.store(at, f32x4.mul(v128.load(at), scale));
  }
}

/** `out` gets the pixels' precisions: a sound one's given the other sound ones, and a missing one's given them all. */
function precisionsOf(out: usize, table: usize, precision: usize, places: usize, count: usize): void {
  for (let i: usize = 0; i < SIZE; i++) store<f32>(out + i * 4, load<f32>(precision + i * (SPAN + 4)));
  for (let at: usize = 0; at < SPAN; at += 16) v128.store(out + SPAN + at, f32x4.splat(0));
  for (let row = table; row < table + count * 2 * SPAN; row += 2 * SPAN) {
    for (let at: usize = 0; at < SPAN + count * 4; at += 16) {
      v128.store(out + at, multiplySubtract(v128.load(out + at), v128.load(row + at), v128.load(row + at)));
    }
  }
  for (let r: usize = 0; r < count; r++)
    store<f32>(out + load<usize>(places + r * 4), -1 / load<f32>(out + SPAN + r * 4));
  for (let at = out; at < out + SPAN; at += 16)
    v128.store(at, f32x4.pmax(v128.load(at), f32x4.splat(<f32>PATCH_SLACK)));
}

/** Moves the patch's missing pixels to their conditional mean. */
function complete(patch: usize, table: usize, places: usize, count: usize, steps: usize): void {
  for (let at: usize = 0; at < SPAN; at += 16) v128.store(steps + at, f32x4.splat(0));
  for (let row = table; row < table + count * 2 * SPAN; row += 2 * SPAN) {
    subtractMultiple(steps, f32x4.splat(dot(row, patch)), row + SPAN, count * 4);
  }
  for (let r: usize = 0; r < count; r++) {
    const at = patch + load<usize>(places + r * 4);
    store<f32>(at, load<f32>(at) + load<f32>(steps + r * 4));
  }
}

/** Turns a completed patch into its predictions, and adds their variances times `freedom` to `spreads`. */
function leaveEachOut(
  patch: usize,
  spreads: usize,
  precision: usize,
  own: usize,
  places: usize,
  count: usize,
  pulls: usize,
): void {
  for (let at: usize = 0; at < SPAN; at += 16) {
    let total = f32x4.splat(0);
    for (let i: usize = 0, row = precision + at; i < SPAN; i += 4, row += SPAN) {
      total = multiplyAdd(total, v128.load32_splat(patch + i), v128.load(row));
    }
    v128.store(pulls + at, total);
  }
  const energy = f32x4.splat(dot(patch, pulls));
  for (let r: usize = 0; r < count; r++) store<f32>(pulls + load<usize>(places + r * 4), 0);
  for (let at: usize = 0; at < SPAN; at += 16) {
    const residuals = f32x4.div(v128.load(pulls + at), v128.load(own + at));
    const rest = f32x4.pmax(multiplySubtract(energy, residuals, v128.load(pulls + at)), f32x4.splat(0));
    const spread = f32x4.div(f32x4.add(rest, f32x4.splat(<f32>LEAST_ENERGY)), v128.load(own + at));
    v128.store(spreads + at, f32x4.add(v128.load(spreads + at), spread));
    v128.store(patch + at, f32x4.sub(v128.load(patch + at), residuals));
  }
}

/** Adds weights × (values × scale + offset) to a patch of a plane. */
function addPatch(corner: usize, pitch: usize, weights: usize, values: usize, scale: f32, offset: f32): void {
  const scales = f32x4.splat(scale);
  const offsets = f32x4.splat(offset);
  for (let at: usize = 0; at < SPAN; at += SIDE * 4, corner += pitch) {
    const head = multiplyAdd(offsets, scales, v128.load(values + at));
    const tail = multiplyAdd(offsets, scales, v128.load(values + at, 16));
    v128.store(corner, multiplyAdd(v128.load(corner), v128.load(weights + at), head));
    v128.store64_lane(corner + 16, multiplyAdd(v128.load64_zero(corner, 16), v128.load(weights + at, 16), tail), 0);
  }
}

export function predict(
  scratch: usize,
  begin: usize,
  end: usize,
  planes: usize,
  missing: usize,
  sums: usize,
  classes: usize,
  precisions: usize,
  pairs: usize,
  volumes: usize,
  rows: usize,
  lefts: usize,
  columns: usize,
  width: usize,
  pixels: usize,
  channels: usize,
  everywhere: bool,
): void {
  const patch = scratch;
  const weights = patch + SPAN;
  const spreads = weights + SPAN;
  const places = spreads + SPAN;
  const own = places + SPAN;
  const spare = own + 2 * SPAN;
  const table = spare + SPAN;
  const pitch = width * 4;
  const plane = pixels * 4;
  for (let item = begin; item < end; item++) {
    for (let column: usize = 0; column < columns; column++) {
      const first = load<usize>(rows + item * 8) * width + load<usize>(lefts + column * 4);
      let count: usize = 0;
      for (let y: usize = 0; y < SIDE; y++) {
        for (let x: usize = 0; x < SIDE; x++) {
          store<usize>(places + count * 4, (y * SIDE + x) * 4);
          count += <usize>(load<u8>(missing + first + y * width + x) != 0);
        }
      }
      const report = classes + load<usize>(rows + item * 8, 4) * columns + column;
      store<i8>(report, -1);
      if (count == 0 && !everywhere) continue;

      const corner = sums + first * 4;
      const freedom = max<f32>(<f32>(SIZE - count), <f32>LEAST_FREEDOM);
      let precision: usize = 0;
      for (let c: usize = 0; c < channels; c++) {
        const mean = takePatch(patch, planes + c * plane + first * 4, pitch);
        if (c == 0) {
          energiesOf(spare, patch, pairs);
          const chosen = bestClass(spare, volumes);
          store<i8>(report, <i8>chosen);
          precision = precisions + chosen * SIZE * SPAN;
          eliminate(table, precision, places, count);
          precisionsOf(own, table, precision, places, count);
        }
        if (c < 2) for (let at: usize = 0; at < SPAN; at += 16) v128.store(spreads + at, f32x4.splat(0));
        complete(patch, table, places, count, spare);
        leaveEachOut(patch, spreads, precision, own, places, count, spare);
        if (c == 0) {
          for (let at: usize = 0; at < SPAN; at += 16)
            v128.store(weights + at, f32x4.div(f32x4.splat(freedom), v128.load(spreads + at)));
          addPatch(corner, pitch, weights, spreads, 0, 1);
          addPatch(corner + plane, pitch, weights, spreads, 1 / freedom, 0);
        }
        addPatch(corner + (c + 3) * plane, pitch, weights, patch, 1, mean);
      }
      if (channels > 1) addPatch(corner + 2 * plane, pitch, weights, spreads, 0.5 / freedom, 0);
    }
  }
}
