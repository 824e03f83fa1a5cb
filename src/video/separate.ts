// Each frame into background and foreground, at the frame's own size.
import type { Box } from '../backend/host/picture-kernels.js';
import type { Frame } from './clip.js';
import { blobsOf } from './pixel-cap/blobs.js';
import { drawForeground, drawOverlay } from './pictures.js';
import type { Separator, Pipeline } from './separator.js';

/** One frame's results. The arrays are reused, and a picture is drawn when it is first read: copy what must last. */
export interface SeparatedFrame {
  /** From 0. */
  index: number;
  seconds: number;
  /** The frame as it was read: `height × width × channels` bytes, like `background` and `foreground`. */
  input: Uint8Array;
  background: Uint8Array;
  /** The input where the mask is set, and 0 elsewhere. */
  foreground: Uint8Array;
  /** The input with the foreground tinted. It has three channels, even for grey input. */
  overlay: Uint8Array;
  /** A byte per pixel: 255 for foreground, else 0. */
  mask: Uint8Array;
  foregroundFraction: number;
  /** With the frame cap, whether the frame is beyond it. Otherwise, whether it has any foreground. */
  outlier: boolean;
}

/** A connected part of a mask. Its box and its area are in the frame's pixels. */
export interface Detection extends Box {
  area: number;
}

/** A frame's results, with what the tracker needs of them. */
export interface DetectedFrame extends SeparatedFrame {
  detections(): Detection[];
}

/** The parts are found at the model's size, so a frame's own mask need not be drawn for them. */
function detectionsOf({ context, detector }: Pick<Pipeline, 'context' | 'detector'>): Detection[] {
  if (detector.area === 0) return [];
  const { factor, size } = context.kernels;
  const { right: across, down } = detector.shift;
  return blobsOf(context, detector.mask).map(({ left, top, right, bottom, area }) => ({
    left: factor * (left + across),
    top: factor * (top + down),
    right: Math.min(size.width, factor * (right + across)),
    bottom: Math.min(size.height, factor * (bottom + down)),
    area: area * factor ** 2,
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
): AsyncGenerator<DetectedFrame> {
  const { kernels } = context;
  const image = kernels.image();
  const mask = new Uint8Array(kernels.size.width * kernels.size.height);
  const background = new LazyPicture(image.length, (out) => upsampler.drawBackground(out, image, detector));
  const foreground = new LazyPicture(image.length, (out, input) => drawForeground(out, input, mask));
  const overlay = new LazyPicture(3 * mask.length, (out, input) => drawOverlay(out, input, mask));

  for await (const frame of frames) {
    image.set(frame.pixels);
    const verdict = await separator.separate(frame.index, image);
    const area = upsampler.drawMask(mask, image, detector);
    yield {
      index: frame.index,
      seconds: frame.seconds,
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
      outlier: verdict ?? area > 0,
      detections: () => detectionsOf({ context, detector }),
    };
  }
}
