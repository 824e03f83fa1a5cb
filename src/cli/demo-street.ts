// The demo's search for what moves in a street.
import { join } from 'node:path';
import { extractBackground } from '../api/background.js';
import { writeClip } from '../io/ffmpeg/write-clip.js';
import type { CommonOptions } from '../jobs/options.js';
import type { DemoContent } from '../report/demo-page.js';
import { streetFootage } from '../samples/street/footage.js';

const [WIDTH, HEIGHT, FRAMES] = [320, 180, 240];
export const STREET_FILES = ['clip.mp4', 'clip-and-mask.mp4', 'background.mp4', 'mask.mp4', 'background.png'];

/** A frame in colour, with its mask on its right. */
function sideBySide(frame: Uint8Array, mask: Uint8Array): Uint8Array {
  const both = new Uint8Array(2 * frame.length);
  for (let y = 0; y < HEIGHT; y++) {
    both.set(frame.subarray(3 * WIDTH * y, 3 * WIDTH * (y + 1)), 6 * WIDTH * y);
    for (let x = 0, at = 3 * WIDTH * (2 * y + 1); x < WIDTH; x++, at += 3)
      if (mask[WIDTH * y + x]) both[at] = both[at + 1] = both[at + 2] = 255;
  }
  return both;
}

/** The numbers of pixels that are set in the true masks, in the found ones, and in both. */
function countPixels(truths: Uint8Array[], masks: Uint8Array[]): DemoContent['street']['pixels'] {
  let [moving, marked, both] = [0, 0, 0];
  for (const [index, mask] of masks.entries()) {
    const truth = truths[index];
    for (let at = 0; at < mask.length; at++) {
      moving += truth[at] & 1;
      marked += mask[at] & 1;
      both += truth[at] & mask[at] & 1;
    }
  }
  return { moving, marked, both };
}

export async function separateStreet(folder: string, options: CommonOptions): Promise<DemoContent['street']> {
  const [clip, pair] = STREET_FILES.map((name) => join(folder, name));
  const footage = streetFootage(WIDTH, HEIGHT, FRAMES);
  const drawn: ReturnType<typeof footage.frame>[] = [];
  await writeClip(clip, { ...footage, frame: (index) => (drawn[index] = footage.frame(index)) }, options.signal);

  const masks: Uint8Array[] = [];
  const result = await extractBackground(clip, {
    ...options,
    out: folder,
    write: ['background', 'mask', 'still'],
    onFrame: ({ mask }) => masks.push(mask.slice()),
  });
  // One video holds both, as two players on a page would drift out of step.
  const frame = (index: number): { pixels: Uint8Array } => ({ pixels: sideBySide(drawn[index].pixels, masks[index]) });
  await writeClip(pair, { ...footage, width: 2 * WIDTH, frame }, options.signal);
  return {
    ...result,
    pixels: countPixels(
      drawn.map(({ mask }) => mask),
      masks,
    ),
  };
}
