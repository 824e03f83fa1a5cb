import { InputError } from '../core/errors.js';
import { GOLDEN_SHARE } from '../core/statistics.js';

export interface Size {
  width: number;
  height: number;
}

export interface FrameFormat extends Size {
  /** 1 for grey, 3 for interleaved RGB. */
  channels: 1 | 3;
}

/** As they are stored. The model takes bytes alone. */
export type Pixels = Uint8Array | Uint16Array;

export interface Frame<Values extends Pixels = Uint8Array> {
  /** From 0. */
  index: number;
  pixels: Values;
  /** Since the first frame. */
  seconds: number;
}

/** The 16-bit values that stand for 0 and for 255. */
export interface Levels {
  black: number;
  white: number;
}

/** The frames as they are stored, where a clip gives them smaller or with fewer bits. */
export interface Original extends Size {
  levels?: Levels;
  /** Absent where they cannot be read again, or are not wanted. */
  read?: (stride: number) => AsyncIterable<Frame<Pixels>>;
}

/** A frame's pixels are valid only until the next frame is asked for. */
export interface Clip<Values extends Pixels = Uint8Array> extends FrameFormat {
  /** As the container states it, until the clip has been read to its end. */
  frameCount: number;
  /** The mean rate, and whether every frame keeps to it. */
  readonly framesPerSecond: number;
  readonly even: boolean;
  /** Whether it can be read only once, and has no known end. */
  readonly isLive?: boolean;
  /** A pixel's width over its height, if that is not 1. */
  readonly pixelAspect?: number;
  readonly original?: Original;
  readonly warnings: string[];
  /** One frame from each stretch of `stride` frames; see `sampledIndices`. */
  read(stride: number, paired?: boolean): AsyncIterable<Frame<Values>>;
}

/** 4K, as a bound on memory. */
const MAX_FRAME_PIXELS = 4096 * 2304;
const SMALL_CLIP_BYTES = 96 << 20;
/** For frames that carry no times. */
export const DEFAULT_FRAME_RATE = 25;

export function valuesPerFrame({ width, height, channels }: FrameFormat): number {
  return width * height * channels;
}

/**
 * The place within each stretch varies, so that no flicker can keep step with the sampling. With `paired`, the frame before
 * each sample comes too.
 */
export function* sampledIndices(frameCount: number, stride: number, paired = false): Generator<number> {
  for (let stretch = 0, last = -1; ; stretch++) {
    const first = Math.ceil(stretch * stride);
    const length = Math.ceil((stretch + 1) * stride) - first;
    const index = first + Math.floor(((stretch * GOLDEN_SHARE) % 1) * length);
    if (paired && index - 1 > last && index <= frameCount) yield index - 1;
    if (index >= frameCount) return;
    yield (last = index);
  }
}

/** Whether it costs less to hold all its frames than to decode them twice. */
export const isSmall = (clip: Clip<Pixels>): boolean => clip.frameCount * valuesPerFrame(clip) <= SMALL_CLIP_BYTES;

export function fullSizeOf(clip: Size & Pick<Clip, 'original'>): Size {
  const { width, height } = clip.original ?? clip;
  return { width, height };
}

export const fitsInMemory = ({ width, height }: Size): boolean => width * height <= MAX_FRAME_PIXELS;

export function checkFrameSize({ width, height }: Size, name: string): void {
  if (!fitsInMemory({ width, height })) {
    throw new InputError(
      `${name} has frames of ${width} × ${height}, and the limit is 4096 × 2304 pixels in all; scale it down`,
    );
  }
}

const LEAST_FRAMES = 3;

export function checkLength(frames: number): void {
  if (frames < LEAST_FRAMES) {
    throw new InputError(
      `the clip has ${frames} frame(s); it takes at least ${LEAST_FRAMES} to tell the background from what moves, so give a video, or more photographs`,
    );
  }
}

/** Luma by BT.601, as ffmpeg computes it, so that a video and a folder of its frames agree. */
export function toGrey<Values extends Pixels>(rgb: Values): Values {
  const grey = new (rgb instanceof Uint16Array ? Uint16Array : Uint8Array)(rgb.length / 3) as Values;
  for (let i = 0; i < grey.length; i++)
    grey[i] = 0.299 * rgb[3 * i] + 0.587 * rgb[3 * i + 1] + 0.114 * rgb[3 * i + 2] + 0.5;
  return grey;
}

/** The clip in grey, for sources that cannot decode straight to it. */
export function inGrey<Values extends Pixels>(clip: Clip<Values>): Clip<Values> {
  if (clip.channels === 1) return clip;
  async function* greyed<Own extends Pixels>(frames: AsyncIterable<Frame<Own>>): AsyncGenerator<Frame<Own>> {
    for await (const frame of frames) yield { ...frame, pixels: toGrey(frame.pixels) };
  }
  const readOriginal = clip.original?.read;
  const original = clip.original && {
    ...clip.original,
    read: readOriginal && ((stride: number) => greyed(readOriginal(stride))),
  };
  return { ...clip, channels: 1, original, read: (stride, paired) => greyed(clip.read(stride, paired)) };
}
