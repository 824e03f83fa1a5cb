// Each frame into background and foreground, at the frame's own size.
import type { Frame, Size } from './clip.js';
import { blobsOf } from './pixel-cap/blobs.js';
import { drawForeground, drawOverlay } from './pictures.js';
import type { Separator, Pipeline } from './separator.js';
import type { Detection } from './tracker.js';

/** One frame's results. The arrays are reused, and a picture is drawn when it is first read: copy what must last. */
export interface SeparatedFrame {
  /** From 0. */
  index: number;
  /** Since the first frame. */
  seconds: number;
  /** Those of the frames, but for photographs beyond 4096 × 2304, which come smaller. */
  width: number;
  height: number;
  /** The frame as it was read: `height × width × channels` bytes, like `background` and `foreground`. */
  input: Uint8Array;
  /** The model's picture of the frame without its objects. */
  background: Uint8Array;
  /** The input where the mask is set, and 0 elsewhere. */
  foreground: Uint8Array;
  /** The input with the foreground tinted. It has three channels, even for grey input. */
  overlay: Uint8Array;
  /** A byte per pixel: 255 for foreground, else 0. */
  mask: Uint8Array;
  /** The share of the pixels that are foreground. */
  foregroundFraction: number;
  /** With the frame cap, whether the frame is beyond it. Otherwise, whether it has any foreground. */
  outlier: boolean;
}

/**
 * The parts of the latest frame's mask, in the pixels of a frame of that size. They are found at the model's size, where
 * there are fewest pixels to join.
 */
export function detectionsOf({ context, detector }: Pipeline, full: Size): Detection[] {
  if (detector.area === 0) return [];
  const { factor, size } = context.kernels;
  const [across, down] = [(factor * full.width) / size.width, (factor * full.height) / size.height];
  const x = (column: number): number => Math.min(full.width, Math.round(across * (column + detector.shift.right)));
  const y = (row: number): number => Math.min(full.height, Math.round(down * (row + detector.shift.down)));
  return blobsOf(context, detector.mask, false).map(({ left, top, right, bottom, area }) => ({
    left: x(left),
    top: y(top),
    right: x(right),
    bottom: y(bottom),
    area: Math.round(area * across * down),
  }));
}

/** A buffer that is drawn at most once a frame, and only if somebody looks at it. */
class LazyPicture {
  private pixels?: Uint8Array;
  private drawnFor?: Frame;

  constructor(
    private readonly length: number,
    private readonly draw: (out: Uint8Array, input: Uint8Array) => void,
  ) {}

  of(frame: Frame): Uint8Array {
    this.pixels ??= new Uint8Array(this.length);
    if (this.drawnFor !== frame) this.draw(this.pixels, frame.pixels);
    this.drawnFor = frame;
    return this.pixels;
  }
}

/** The next frame is read only when the next result is asked for, so a slow consumer slows the reading. */
export async function* separateFrames(
  { context, detector, upsampler }: Pipeline,
  separator: Separator,
  frames: AsyncIterable<Frame>,
): AsyncGenerator<SeparatedFrame> {
  const { kernels } = context;
  const image = kernels.image();
  const mask = new Uint8Array(kernels.size.width * kernels.size.height);
  const background = new LazyPicture(image.length, (out) => upsampler.drawBackground(out, image, detector));
  const foreground = new LazyPicture(image.length, (out, input) => drawForeground(out, input, mask));
  const overlay = new LazyPicture(3 * mask.length, (out, input) => drawOverlay(out, input, mask));

  for await (const frame of frames) {
    image.set(frame.pixels);
    const isOutlier = await separator.separate(frame, image);
    const area = upsampler.drawMask(mask, image, detector);
    yield {
      index: frame.index,
      seconds: frame.seconds,
      width: kernels.size.width,
      height: kernels.size.height,
      input: frame.pixels,
      get background(): Uint8Array {
        return background.of(frame);
      },
      get foreground(): Uint8Array {
        return foreground.of(frame);
      },
      get overlay(): Uint8Array {
        return overlay.of(frame);
      },
      mask,
      foregroundFraction: area / mask.length,
      outlier: isOutlier ?? area > 0,
    };
  }
}
