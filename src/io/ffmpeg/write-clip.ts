import { DEFAULT_FRAME_RATE, type FrameFormat } from '../../video/clip.js';
import { locateFfmpeg } from './locate.js';
import { Mp4Writer } from './mp4-writer.js';

export interface DrawnClip extends Omit<FrameFormat, 'channels'> {
  frames: number;
  frame(index: number): { pixels: Uint8Array };
}

/** Encodes colour frames that are drawn as they are needed. `path` is absolute. */
export async function writeClip(path: string, clip: DrawnClip, signal?: AbortSignal): Promise<void> {
  const format = {
    width: clip.width,
    height: clip.height,
    channels: 3,
    framesPerSecond: DEFAULT_FRAME_RATE,
    even: true,
  } as const;
  const writer = new Mp4Writer(await locateFfmpeg(), path, format, signal);
  try {
    for (let index = 0; index < clip.frames; index++)
      await writer.write(clip.frame(index).pixels, index / DEFAULT_FRAME_RATE);
    await writer.finish();
  } finally {
    await writer.stop();
  }
}
