// The pictures that show a frame's objects.
import { searchable } from '../platform/runtime.js';

// Half of the way to this colour. A grey frame gives a colour overlay, as no grey would show on every object.
const TINT = [255, 32, 32];

/** Calls `visit` with the first pixel of each run of the mask and the pixel after its last. */
function forEachRun(mask: Uint8Array, visit: (start: number, end: number) => void): void {
  const bytes = searchable(mask);
  for (let start = bytes.indexOf(255); start >= 0;) {
    const end = bytes.indexOf(0, start);
    visit(start, end < 0 ? mask.length : end);
    start = end < 0 ? -1 : bytes.indexOf(255, end);
  }
}

export function drawForeground(out: Uint8Array, input: Uint8Array, mask: Uint8Array): void {
  const channels = input.length / mask.length;
  out.fill(0);
  forEachRun(mask, (start, end) => out.set(input.subarray(start * channels, end * channels), start * channels));
}

/** `out` has three channels, whatever the input has. */
export function drawOverlay(out: Uint8Array, input: Uint8Array, mask: Uint8Array): void {
  if (input.length === out.length) out.set(input);
  else for (let at = 0; at < input.length; at++) out[3 * at] = out[3 * at + 1] = out[3 * at + 2] = input[at];
  forEachRun(mask, (start, end) => {
    for (let at = 3 * start; at < 3 * end; at += 3) {
      out[at] = (out[at] + TINT[0]) >> 1;
      out[at + 1] = (out[at + 1] + TINT[1]) >> 1;
      out[at + 2] = (out[at + 2] + TINT[2]) >> 1;
    }
  });
}
