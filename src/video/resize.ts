import type { FrameFormat, Size } from './clip.js';

/** Each pixel is the mean of those that it covers, or a copy of the one that covers it. */
export function resize(pixels: Uint8Array, { width, height, channels }: FrameFormat, to: Size): Uint8Array {
  const out = new Uint8Array(to.width * to.height * channels);
  const edges = (count: number, length: number): Int32Array =>
    Int32Array.from({ length: count + 1 }, (_, i) => (i * length) / count);
  const [lefts, tops] = [edges(to.width, width), edges(to.height, height)];
  for (let y = 0, at = 0; y < to.height; y++) {
    const pitch = to.width * channels;
    if (y > 0 && tops[y - 1] === tops[y] && tops[y + 1] <= tops[y] + 1) {
      out.copyWithin(at, at - pitch, at);
      at += pitch;
      continue;
    }
    const bottom = Math.max(tops[y] + 1, tops[y + 1]);
    for (let x = 0; x < to.width; x++) {
      const right = Math.max(lefts[x] + 1, lefts[x + 1]);
      for (let c = 0; c < channels; c++) {
        let total = 0;
        for (let v = tops[y]; v < bottom; v++) {
          for (let u = lefts[x]; u < right; u++) total += pixels[(v * width + u) * channels + c];
        }
        out[at++] = total / ((bottom - tops[y]) * (right - lefts[x])) + 0.5;
      }
    }
  }
  return out;
}
