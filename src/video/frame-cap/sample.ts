import type { Matrix } from '../../core/matrix.js';
import { spreadIndices, type Random } from '../../core/random.js';
import type { Run } from '../../core/run.js';
import { valuesPerFrame, type Clip, type FrameFormat } from '../clip.js';

// The sample is all that is kept of a clip, so these bound the memory whatever its length.
const SAMPLE_BYTES = 320 << 20;
const MOST_FRAMES = 500;
const LEAST_FRAMES = 24;
const PROBE_PIXELS = 4096;

export function sampleSize(clip: Clip): number {
  return Math.min(
    clip.frameCount,
    MOST_FRAMES,
    Math.max(LEAST_FRAMES, Math.floor(SAMPLE_BYTES / valuesPerFrame(clip))),
  );
}

/** At most `size` frames from all through the clip. */
export async function sampleFrames(clip: Clip, size: number, run: Run): Promise<Uint8Array[]> {
  const frames: Uint8Array[] = [];
  for await (const { pixels } of clip.read(clip.frameCount / size)) {
    if (frames.length < size) frames.push(new Uint8Array(pixels));
    await run.checkpoint({ stage: 'sampling', done: frames.length, total: size });
  }
  return frames;
}

/**
 * The probes: the values of a few thousand pixels, on which the fit runs. A frame has only a few weights, and these determine
 * them as well as all would.
 */
export function chooseProbes(
  { width, height, channels }: FrameFormat,
  random: Random,
  ignored?: Uint8Array,
): Int32Array {
  const watched = ignored && Int32Array.from(ignored.keys()).filter((pixel) => !ignored[pixel]);
  const pixels = spreadIndices(watched?.length ?? width * height, PROBE_PIXELS, random).map((i) => watched?.[i] ?? i);
  return new Int32Array(pixels.length * channels).map(
    (_, i) => pixels[Math.floor(i / channels)] * channels + (i % channels),
  );
}

/** frames × indices */
export function pickValues(frames: Uint8Array[], indices: Int32Array): Matrix<Uint8Array> {
  const data = new Uint8Array(frames.length * indices.length);
  frames.forEach((frame, row) => {
    for (let i = 0, at = row * indices.length; i < indices.length; i++, at++) data[at] = frame[indices[i]];
  });
  return { data, rows: frames.length, cols: indices.length };
}

/** frames × count, of the values from `first` on, in `buffer`. */
export function sliceValues(
  frames: Uint8Array[],
  first: number,
  count: number,
  buffer: Uint8Array,
): Matrix<Uint8Array> {
  frames.forEach((frame, row) => buffer.set(frame.subarray(first, first + count), row * count));
  return { data: buffer.subarray(0, frames.length * count), rows: frames.length, cols: count };
}
