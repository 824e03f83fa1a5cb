import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Clip, FrameFormat, Pixels } from '../video/clip.js';
import type { FrameWriter } from './frame-writer.js';
import { frameName } from './output-folder.js';
import { bigEndian, chunk, withChunks } from './png-chunks.js';
import { loadSharp, spaceOf } from './sharp.js';

const PENDING_FRAMES = 3;
const FAST_COMPRESSION = 2;

/** A PNG file's own way to say that its pixels are not square: so many of them to a unit, each way. */
function aspectChunk(pixelAspect: number): Buffer {
  const counts = [10_000, Math.round(10_000 * pixelAspect)].map(bigEndian);
  return chunk('pHYs', Buffer.concat([...counts, Buffer.of(0)]));
}

export async function writePng(
  path: string,
  pixels: Pixels,
  { width, height, channels, pixelAspect = 1 }: FrameFormat & Pick<Clip, 'pixelAspect'>,
): Promise<void> {
  const sharp = await loadSharp();
  const image = sharp(pixels, { raw: { width, height, channels }, limitInputPixels: false });
  image.toColourspace(spaceOf(channels === 1, pixels instanceof Uint16Array));
  // Through a buffer, so that a full disk comes back as a system error with a code.
  const png = await image.png({ compressionLevel: FAST_COMPRESSION }).toBuffer();
  await writeFile(path, pixelAspect === 1 ? png : withChunks(png, [aspectChunk(pixelAspect)]));
}

/** Numbered files in a folder, a few being compressed at a time. */
export class PngWriter implements FrameWriter {
  private readonly slots: { pixels: Uint8Array; written: Promise<void> }[] = [];
  private count = 0;

  constructor(
    private readonly folder: string,
    private readonly format: FrameFormat,
  ) {}

  async write(pixels: Uint8Array): Promise<void> {
    const slot = (this.slots[this.count % PENDING_FRAMES] ??= {
      pixels: new Uint8Array(pixels.length),
      written: Promise.resolve(),
    });
    await slot.written;
    slot.pixels.set(pixels);
    slot.written = writePng(join(this.folder, frameName(this.count++)), slot.pixels, this.format);
    // A failure is raised when the slot is next awaited.
    slot.written.catch(() => undefined);
  }

  async finish(): Promise<void> {
    await Promise.all(this.slots.map((slot) => slot.written));
  }

  async stop(): Promise<void> {
    await Promise.allSettled(this.slots.map((slot) => slot.written));
  }
}
