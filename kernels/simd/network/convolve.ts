// Rows of a convolution's result. Channels lie side by side, so a pixel's window is `runs` runs of `runBytes`, `pitch` apart.
//   weights: for each eight outputs, their biases and then their eight weights for each value of the window
//   added: 0, or values that are laid out as `out` is. Results are raised to `floor`. Steps are in bytes.
// Items: rows. No scratch.
import { multiplyAdd } from '../layout';

function finish(out: usize, toAdded: usize, low: v128, high: v128, floor: v128): void {
  if (toAdded != 0) {
    low = f32x4.add(low, v128.load(out + toAdded));
    high = f32x4.add(high, v128.load(out + toAdded, 16));
  }
  v128.store(out, f32x4.pmax(low, floor));
  v128.store(out, f32x4.pmax(high, floor), 16);
}

/** Eight outputs of four pixels: with two weights and a value, their sums just fit the registers. */
function convolveFour(
  window: usize,
  step: usize,
  pitch: usize,
  runs: usize,
  runBytes: usize,
  weights: usize,
  out: usize,
  outStep: usize,
  toAdded: usize,
  floor: f32,
): void {
  let a0 = v128.load(weights);
  let a1 = v128.load(weights, 16);
  let b0 = a0;
  let b1 = a1;
  let c0 = a0;
  let c1 = a1;
  let d0 = a0;
  let d1 = a1;
  const twice = step * 2;
  const thrice = step * 3;
  for (; runs > 0; runs--, window += pitch) {
    let at = window;
    const end = window + runBytes;
    do {
      const low = v128.load(weights, 32);
      const high = v128.load(weights, 48);
      let value = v128.load32_splat(at);
      a0 = multiplyAdd(a0, value, low);
      a1 = multiplyAdd(a1, value, high);
      value = v128.load32_splat(at + step);
      b0 = multiplyAdd(b0, value, low);
      b1 = multiplyAdd(b1, value, high);
      value = v128.load32_splat(at + twice);
      c0 = multiplyAdd(c0, value, low);
      c1 = multiplyAdd(c1, value, high);
      value = v128.load32_splat(at + thrice);
      d0 = multiplyAdd(d0, value, low);
      d1 = multiplyAdd(d1, value, high);
      weights += 32;
      at += 4;
    } while (at < end);
  }
  const floors = f32x4.splat(floor);
  finish(out, toAdded, a0, a1, floors);
  finish(out + outStep, toAdded, b0, b1, floors);
  finish(out + 2 * outStep, toAdded, c0, c1, floors);
  finish(out + 3 * outStep, toAdded, d0, d1, floors);
}

export function convolve(
  _scratch: usize,
  begin: usize,
  end: usize,
  input: usize,
  inputRowStep: usize,
  inputStep: usize,
  pitch: usize,
  runs: usize,
  runBytes: usize,
  weights: usize,
  outputs: usize,
  out: usize,
  added: usize,
  outRowStep: usize,
  outStep: usize,
  width: usize,
  floor: f32,
): void {
  const blockBytes = runs * runBytes * 8 + 32;
  const toAdded: usize = added == 0 ? 0 : added - out;
  // The last four pixels may overlap those before them, and a row of fewer goes one at a time.
  const wide = width >= 4;
  const last = wide ? width - 4 : width - 1;
  const step = wide ? inputStep : 0;
  const targetStep = wide ? outStep : 0;
  for (let row = begin; row < end; row++) {
    for (let block: usize = 0; block * 8 < outputs; block++) {
      const own = weights + block * blockBytes;
      for (let next: usize = 0; next < width; next += wide ? 4 : 1) {
        const x = min(next, last);
        const window = input + row * inputRowStep + x * inputStep;
        const target = out + row * outRowStep + x * outStep + block * 32;
        convolveFour(window, step, pitch, runs, runBytes, own, target, targetStep, toAdded, floor);
      }
    }
  }
}
