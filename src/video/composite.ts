// The empty scene at the size and the depth of the original frames, where the model saw less. Each place is the mean of the
// frames that match the model's still there, brought to its exposure. One original frame is in memory at a time.
import type { Run } from '../core/run.js';
import { quantile } from '../core/statistics.js';
import { gridOf } from '../backend/host/picture-kernels.js';
import type { Grid } from '../backend/video.js';
import { dilated } from './cell-planes.js';
import type { Clip, Levels, Original, Pixels } from './clip.js';
import { narrowing } from './depth.js';
import { resize } from './resize.js';

// Frames are compared with the still in about so many blocks.
const BLOCKS = 20_000;
// Reading takes the time, so fewer frames are taken where they are large.
const PIXELS_READ = 400e6;
const [LEAST_FRAMES, MOST_FRAMES] = [12, 32];
/** Sums of 16 bits are kept exact up to so many values. Photographs beyond that have more noise than rounding adds. */
const MOST_FLOATS = 40e6;
/** A frame counts where its error is within this multiple of the best one's, plus so many grey levels. */
const ERROR_RATIO = 1.5;
const ERROR_MARGIN = 1.5;
// Exposures this close to the still's are the same, and their values stay exact.
const SAME_EXPOSURE = 0.01;

/** A frame's part in the still: a gain per channel, and a share per block. */
interface Part {
  gains: number[];
  shares: Float32Array;
}

/** Per channel, the still's brightness over the frame's, as most of the picture has it. */
function gainsOf(pixels: Uint8Array, still: Uint8Array, channels: number): number[] {
  const run = Math.min(16, still.length / channels);
  const starts = Float64Array.from({ length: 1024 }, (_, i) =>
    Math.floor((i * (still.length / channels - run)) / 1024),
  );
  return Array.from({ length: channels }, (_, c) => {
    const gain = quantile(starts, 0.5, (start) => {
      let [wanted, own] = [run, run];
      for (let at = start * channels + c; at < (start + run) * channels; at += channels) {
        wanted += still[at];
        own += pixels[at];
      }
      return wanted / own;
    });
    return Math.abs(gain - 1) < SAME_EXPOSURE ? 1 : gain;
  });
}

/** Per block, the mean distance from the still, in it or in a neighbour: an object's edge and shadow reach a little farther. */
function errorsOf(
  clip: Clip,
  blocks: Grid,
  side: number,
  pixels: Uint8Array,
  still: Uint8Array,
  gains: number[],
): Float32Array {
  const { width, height, channels } = clip;
  const errors = new Float32Array(blocks.columns * blocks.rows);
  for (let y = 0, at = 0; y < height; y++) {
    const row = Math.floor(y / side) * blocks.columns;
    for (let x = 0; x < width; x++) {
      let error = 0;
      for (let c = 0; c < channels; c++, at++) error += Math.abs(gains[c] * pixels[at] - still[at]);
      errors[row + ((x / side) | 0)] += error / (channels * side * side);
    }
  }
  return dilated(errors, blocks);
}

/** Turns each part's errors into its shares. */
function shareOut(parts: Part[]): void {
  for (let block = 0; block < parts[0].shares.length; block++) {
    const limit = ERROR_RATIO * Math.min(...parts.map(({ shares }) => shares[block])) + ERROR_MARGIN;
    const count = parts.filter(({ shares }) => shares[block] <= limit).length;
    for (const { shares } of parts) shares[block] = shares[block] <= limit ? 1 / count : 0;
  }
}

/** For each of `count` pixels along a side, the block whose centre is before it, and how far it is towards the next. */
function placesAlong(count: number, blocks: number, side: number): [Int32Array, Float32Array] {
  const places = Float64Array.from({ length: count }, (_, i) =>
    Math.max(0, Math.min(blocks - 1, (i + 0.5) / side - 0.5)),
  );
  return [Int32Array.from(places), Float32Array.from(places, (place) => place % 1)];
}

/** Adds a frame to the sums, which are in units of 1 / `unit`. Shares are interpolated, so that no seam shows. */
function addFrame(
  sums: Uint16Array | Float32Array,
  unit: number,
  pixels: Pixels,
  part: Part,
  original: Original,
  blocks: Grid,
  sides: number[],
): void {
  const { width, height, levels: { black } = { black: 0 } } = original;
  const { channels, columns, rows } = blocks;
  const { gains, shares } = part;
  const [[lefts, across], [tops, down]] = [placesAlong(width, columns, sides[0]), placesAlong(height, rows, sides[1])];
  const half = sums instanceof Float32Array ? 0 : 0.5;
  const line = new Float32Array(columns + 1);
  for (let y = 0; y < height; y++) {
    const [upper, lower] = [tops[y] * columns, Math.min(rows - 1, tops[y] + 1) * columns];
    for (let x = 0; x < columns; x++)
      line[x] = unit * (shares[upper + x] + down[y] * (shares[lower + x] - shares[upper + x]));
    for (let x = 0; x < width; x++) {
      const share = line[lefts[x]] + across[x] * (line[lefts[x] + 1] - line[lefts[x]]);
      if (share === 0) continue;
      for (let c = 0, at = (y * width + x) * channels; c < channels; c++, at++) {
        sums[at] = Math.min(65535, sums[at] + share * Math.max(0, black + gains[c] * (pixels[at] - black)) + half);
      }
    }
  }
}

/** `still` is the model's, at the clip's size. The result has 16 bits if the original has. */
async function compositeStill(
  clip: Clip,
  original: Original,
  read: NonNullable<Original['read']>,
  still: Uint8Array,
  run: Run,
): Promise<Pixels> {
  const { width, height, levels } = original;
  const wanted = Math.max(LEAST_FRAMES, Math.min(MOST_FRAMES, PIXELS_READ / (width * height)));
  const stride = Math.max(1, clip.frameCount / wanted);
  const side = Math.max(4, Math.round(Math.sqrt((clip.width * clip.height) / BLOCKS)));
  const blocks = gridOf(clip, side);
  const parts: Part[] = [];
  for await (const { pixels } of clip.read(stride)) {
    const gains = gainsOf(pixels, still, clip.channels);
    parts.push({ gains, shares: errorsOf(clip, blocks, side, pixels, still, gains) });
    await run.checkpoint();
  }
  shareOut(parts);

  const values = width * height * clip.channels;
  const sums = new (levels && values <= MOST_FLOATS ? Float32Array : Uint16Array)(values);
  const sides = [(side * width) / clip.width, (side * height) / clip.height];
  let done = 0;
  for await (const { pixels } of read(stride)) {
    addFrame(sums, levels ? 1 : 256, pixels, parts[done++], original, blocks, sides);
    await run.checkpoint({ stage: 'composing', done, total: parts.length });
  }
  if (sums instanceof Float32Array) return new Uint16Array(values).map((_, at) => sums[at] + 0.5);
  if (levels) return sums;
  // In place, to spare the memory of a second copy of a large photograph.
  const bytes = new Uint8Array(sums.buffer, 0, sums.length);
  for (let at = 0; at < sums.length; at++) bytes[at] = Math.min(255, (sums[at] + 128) >> 8);
  return bytes;
}

/** The model's still, brought to the size and the depth of the original frames. */
export async function fullStills(
  clip: Clip,
  still: Uint8Array,
  run: Run,
): Promise<{ still: Uint8Array; still16?: Uint16Array }> {
  const { original } = clip;
  if (!original) return { still };
  const { levels, read } = original;
  if (read) {
    const full = await compositeStill(clip, original, read, still, run);
    if (!levels) return { still: full as Uint8Array };
    return { still: narrowing(levels)(new Uint8Array(full.length), full), still16: full as Uint16Array };
  }
  // Frames that cannot be read again leave only the model's own picture.
  const full = original.width > clip.width ? resize(still, clip, original) : still;
  const widen = (value: number, { black, white }: Levels): number => black + ((white - black) * value) / 255 + 0.5;
  return { still: full, still16: levels && new Uint16Array(full).map((value) => widen(value, levels)) };
}
