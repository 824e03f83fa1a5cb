// The second pass over a clip: each frame into background and foreground, in batches of a fixed size.
import type { Backend } from '../backend/backend.js';
import { rowVector } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { valuesPerFrame, type Clip } from './clip.js';
import { foregroundRuns, forEachRun } from './mask.js';
import type { Separator } from './separator.js';

/** One frame's results. The arrays are reused: copy what must outlast the callback. */
export interface SeparatedFrame {
  /** From 0. */
  index: number;
  seconds: number;
  /** The frame as it was read: `height × width × channels` bytes, like `background` and `foreground`. */
  input: Uint8Array;
  background: Uint8Array;
  /** The input where the mask is set, and 0 elsewhere. */
  foreground: Uint8Array;
  /** A byte per pixel: 255 for foreground, else 0. */
  mask: Uint8Array;
  foregroundFraction: number;
  /** With the frame cap, whether the frame is beyond it. Otherwise, whether it has any foreground. */
  outlier: boolean;
}

const BATCH_VALUES = 1 << 21;
const MAX_BATCH_FRAMES = 16;

/** Returns the number of frames. The next frame waits for `deliver`, so a slow consumer slows the reading. */
export async function separateFrames(
  backend: Backend,
  clip: Clip,
  { weigh, basis, pixelGains }: Separator,
  deliver: (frame: SeparatedFrame) => Promise<void>,
  run: Run,
): Promise<number> {
  const { width, height, channels } = clip;
  const values = valuesPerFrame(clip);
  const slots = Array.from({ length: Math.min(MAX_BATCH_FRAMES, Math.ceil(BATCH_VALUES / values)) }, () => ({
    seconds: 0,
    input: new Uint8Array(values),
    background: new Uint8Array(values),
    levels: new Uint8Array(width * height),
  }));
  const mask = new Uint8Array(width * height);
  const foreground = new Uint8Array(values);
  let index = 0;

  const separateBatch = async (batch: typeof slots): Promise<void> => {
    const images = batch.map((slot) => slot.input);
    const { weights, gains, outliers } = await weigh(images);
    const frameGains = backend.upload(rowVector(gains));
    await backend.render({ images, width, height, channels, basis, weights, pixelGains, frameGains }, batch);
    backend.release(weights, frameGains);

    for (const [position, { seconds, input, background, levels }] of batch.entries()) {
      let area = 0;
      mask.fill(0);
      foreground.fill(0);
      forEachRun(foregroundRuns(levels, width, height), width, (start, end) => {
        area += end - start;
        mask.fill(255, start, end);
        foreground.set(input.subarray(start * channels, end * channels), start * channels);
      });
      const outlier = outliers?.[position] ?? area > 0;
      await deliver({
        index,
        seconds,
        input,
        background,
        foreground,
        mask,
        foregroundFraction: area / mask.length,
        outlier,
      });
      await run.checkpoint({ stage: 'separating', done: ++index, total: clip.frameCount });
    }
  };

  let filled = 0;
  for await (const { pixels, seconds } of clip.read(1)) {
    slots[filled].input.set(pixels);
    slots[filled].seconds = seconds;
    filled = (filled + 1) % slots.length;
    if (filled === 0) await separateBatch(slots);
  }
  if (filled > 0) await separateBatch(slots.slice(0, filled));
  return index;
}
