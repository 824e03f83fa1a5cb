// The Lasso for each line, on its observed entries; `PatchKernels.lasso` has the definition. Items: lines.
//   data lines × entries    atoms rank × entries, and table, their transpose    gram rank × rank    codes rank × lines, out
// Coordinate descent runs on a small active set with its own Gram matrix. The gradient of all atoms is worked out only to
// find those that should join it.
// Scratch: (rank + 8) × pitchOf(rank) + (rank + 3) × pitchOf(entries) bytes.
import { multiplyAdd, multiplySubtract, pitchOf, sumLanes } from '../layout';
import { dotProducts, subtractMultiple } from '../line';

/** So many atoms may join the active set in a round, and so many sweeps follow. */
const JOINING = 3;
const SWEEPS_BETWEEN = 2;
const MOST_SWEEPS = 300;
/** Descent ends when a sweep gains less than this share of the penalty times the line's length, about its objective. */
const LEAST_GAIN: f32 = 6e-5;
/** An atom joins only if its gradient exceeds the penalty by this factor. */
const MARGIN: f32 = 1.01;

/** out = start − Σ factor[i] × the row at rows[i], over a multiple of 64 bytes. */
function subtractRows(out: usize, start: usize, factors: usize, rows: usize, count: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 64) {
    let a = v128.load(start + at);
    let b = v128.load(start + at, 16);
    let c = v128.load(start + at, 32);
    let d = v128.load(start + at, 48);
    for (let i: usize = 0; i < count * 4; i += 4) {
      const factor = v128.load32_splat(factors + i);
      const row = load<usize>(rows + i) + at;
      a = multiplySubtract(a, factor, v128.load(row));
      b = multiplySubtract(b, factor, v128.load(row, 16));
      c = multiplySubtract(c, factor, v128.load(row, 32));
      d = multiplySubtract(d, factor, v128.load(row, 48));
    }
    v128.store(out + at, a);
    v128.store(out + at, b, 16);
    v128.store(out + at, c, 32);
    v128.store(out + at, d, 48);
  }
}

/** The offset in bytes of the largest magnitude. */
function steepest(gradient: usize, bytes: usize): usize {
  let even = i32x4.splat(0);
  let odd = even;
  for (let at = gradient; at < gradient + bytes; at += 32) {
    even = i32x4.max_u(even, i32x4.shl(v128.load(at), 1));
    odd = i32x4.max_u(odd, i32x4.shl(v128.load(at, 16), 1));
  }
  let most = i32x4.max_u(even, odd);
  most = i32x4.max_u(most, v128.shuffle<i32>(most, most, 2, 3, 0, 1));
  most = i32x4.max_u(most, v128.shuffle<i32>(most, most, 1, 0, 3, 2));
  let found = 0;
  let place: usize = 0;
  for (; !found; place += 16) found = i32x4.bitmask(i32x4.eq(i32x4.shl(v128.load(gradient + place), 1), most));
  return place - 16 + <usize>ctz(found) * 4;
}

/** One pass over the active set. Returns what it gains. */
function sweep(values: usize, slopes: usize, small: usize, pitch: usize, count: usize, penalty: f32): f32 {
  let gain: f32 = 0;
  for (let at: usize = 0, row = small; at < count * 4; at += 4, row += pitch) {
    // Each move waits for the last, so no branch or division stands between them.
    const curvature = load<f32>(row + at);
    const old = load<f32>(values + at);
    const inverse = f32x4.splat(1 / curvature);
    const pull = f32x4.add(v128.load32_splat(slopes + at), f32x4.splat(curvature * old));
    const within = f32x4.pmax(f32x4.splat(-penalty), f32x4.pmin(f32x4.splat(penalty), pull));
    const value = f32x4.extract_lane(f32x4.mul(f32x4.sub(pull, within), inverse), 0);
    store<f32>(values + at, value);
    subtractMultiple(slopes, f32x4.splat(value - old), row, count * 4);
    gain += curvature * (value - old) * (value - old);
  }
  return gain / 2;
}

function dot(a: usize, b: usize, bytes: usize): f32 {
  let total = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) total = multiplyAdd(total, v128.load(a + at), v128.load(b + at));
  return sumLanes(total);
}

export function lasso(
  scratch: usize,
  begin: usize,
  end: usize,
  data: usize,
  atoms: usize,
  table: usize,
  gram: usize,
  codes: usize,
  lines: i32,
  entries: i32,
  rank: i32,
  penalty: f32,
): void {
  const pitch = pitchOf(entries);
  const rankPitch = pitchOf(rank);
  const line = scratch;
  // For each missing entry, its row of the table and minus the fit there; for each active atom, its values at those entries.
  const gapRows = line + pitch;
  const gapFits = gapRows + pitch;
  const inGaps = gapFits + pitch;
  const start = inGaps + <usize>rank * pitch;
  const gradient = start + rankPitch;
  const ranking = gradient + rankPitch;
  const active = ranking + rankPitch;
  const activeRows = active + rankPitch;
  const values = activeRows + rankPitch;
  const slopes = values + rankPitch;
  const small = slopes + rankPitch;

  for (let index = begin; index < end; index++) {
    let gaps: usize = 0;
    for (let at: usize = 0; at < pitch; at += 4) {
      const value = load<f32>(data + index * pitch + at);
      store<f32>(line + at, isNaN(value) ? 0 : value);
      if (isNaN(value)) store<usize>(gapRows + 4 * gaps++, table + (at >> 2) * rankPitch);
    }
    const gapBytes = (gaps * 4 + 15) & ~15;
    const enough = LEAST_GAIN * penalty * sqrt(dot(line, line, pitch));
    for (let at = <usize>rank * 4; at < rankPitch; at += 4) store<f32>(start + at, 0);
    dotProducts(start, 4, line, atoms, pitch, rank);

    let count: usize = 0;
    for (let converged = false; ;) {
      subtractRows(gradient, start, values, activeRows, count, rankPitch);
      if (gaps > 0) {
        for (let at: usize = 0; at < gapBytes; at += 16) v128.store(gapFits + at, f32x4.splat(0));
        for (let i: usize = 0; i < count; i++)
          subtractMultiple(gapFits, v128.load32_splat(values + i * 4), inGaps + i * pitch, gapBytes);
        subtractRows(gradient, gradient, gapFits, gapRows, gaps, rankPitch);
      }
      memory.copy(ranking, gradient, rankPitch);
      for (let at: usize = 0; at < count * 4; at += 4) store<f32>(ranking + load<usize>(active + at), 0);

      const before = count;
      for (let tries = 0; tries < JOINING; tries++) {
        const atom = steepest(ranking, rankPitch);
        const slope = load<f32>(ranking + atom);
        if (!(abs(slope) > MARGIN * penalty)) break;
        const row = gram + (atom >> 2) * rankPitch;
        const own = inGaps + count * pitch;
        if (gaps > 0) v128.store(own + gapBytes - 16, f32x4.splat(0));
        for (let at: usize = 0; at < gaps * 4; at += 4)
          store<f32>(own + at, load<f32>(load<usize>(gapRows + at) + atom));
        store<usize>(active + count * 4, atom);
        store<usize>(activeRows + count * 4, row);
        store<f32>(values + count * 4, 0);
        store<f32>(slopes + count * 4, load<f32>(gradient + atom));
        for (let i: usize = 0; i <= count; i++) {
          const whole = load<f32>(row + load<usize>(active + i * 4));
          let product = gaps > 0 ? whole - dot(own, inGaps + i * pitch, gapBytes) : whole;
          if (i == count) product = max(product, whole * 1e-5);
          store<f32>(small + count * rankPitch + i * 4, product);
          store<f32>(small + i * rankPitch + count * 4, product);
        }
        count++;
        // Atoms that are much like this one would gain little once it has moved, so they wait.
        const move = (slope - copysign(penalty, slope)) / load<f32>(row + atom);
        subtractMultiple(ranking, f32x4.splat(move), row, rankPitch);
        for (let at: usize = 0; at < count * 4; at += 4) store<f32>(ranking + load<usize>(active + at), 0);
      }
      if (count == before && converged) break;
      converged = false;
      for (let left = count > before ? SWEEPS_BETWEEN : MOST_SWEEPS; left > 0 && !converged; left--) {
        converged = sweep(values, slopes, small, rankPitch, count, penalty) <= enough || (count == before && left == 1);
      }
    }

    const linePitch = pitchOf(lines);
    for (let k: usize = 0; k < <usize>rank; k++) store<f32>(codes + k * linePitch + index * 4, 0);
    for (let at: usize = 0; at < count * 4; at += 4) {
      store<f32>(codes + (load<usize>(active + at) >> 2) * linePitch + index * 4, load<f32>(values + at));
    }
  }
}
