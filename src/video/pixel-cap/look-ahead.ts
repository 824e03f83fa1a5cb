// The samples that lie ahead of the current frame. They are all that is held of a clip, whatever its length.
import type { Frame } from '../clip.js';
import type { VideoContext } from '../context.js';
import { motionBetween, type Motion } from './cell-motion.js';

export interface PairedFrame extends Frame {
  /** The pixels of the frame before it. */
  previous: Uint8Array;
}

/** Some of the frames to come. */
export interface FramesAhead {
  /** The next one whose index is beyond `index`, or undefined at the end. */
  after(index: number): Promise<PairedFrame | undefined>;
  /** A scene is learnt from so many samples, the current frame included. */
  samples: number;
  /** False where looking ahead means waiting, as for a camera. */
  canReadAhead: boolean;
}

export interface Sample {
  index: number;
  picture: Uint8Array;
  /** The change since the frame before. The current frame has none. */
  motion?: Motion;
  /** Whether it is a known picture of the empty scene. */
  isEmpty?: boolean;
  /** The whole frame. Only a few samples have it, and only where pictures are smaller. */
  image?: Uint8Array;
}

// About so many samples keep their whole frame, from which the upsampler learns the scene's detail.
const IMAGES = 5;

export class LookAhead {
  private held: Sample[] = [];
  private readonly image: Uint8Array;
  private taken = 0;
  private ended = false;

  constructor(
    private readonly context: VideoContext,
    readonly source: FramesAhead,
  ) {
    this.image = context.kernels.image();
  }

  /** The next `count` samples after a frame, or as many as there are. They are valid until the next call. */
  async after(index: number, count = this.source.samples - 1): Promise<Sample[]> {
    const { kernels, run } = this.context;
    for (const { picture, image } of this.held.filter((sample) => sample.index <= index)) {
      kernels.free(picture, ...(image ? [image] : []));
    }
    this.held = this.held.filter((sample) => sample.index > index);
    while (!this.ended && this.held.length < count) {
      const frame = await this.source.after(this.held.at(-1)?.index ?? index);
      if (frame) this.held.push(this.take(frame));
      else this.ended = true;
      await run.checkpoint(index === 0 ? { stage: 'sampling', done: this.held.length, total: count } : undefined);
    }
    return this.held.slice(0, count);
  }

  emptyScene(pixels: Uint8Array): Sample {
    return { index: -1, isEmpty: true, ...this.convert(pixels, this.context.kernels.factor > 1) };
  }

  private take({ index, pixels, previous }: PairedFrame): Sample {
    const { kernels } = this.context;
    const keeps = kernels.factor > 1 && ++this.taken % Math.ceil(this.source.samples / (IMAGES + 1)) === 0;
    const [before, own] = [this.convert(previous, false), this.convert(pixels, keeps)];
    const motion = motionBetween(this.context, before.picture, own.picture);
    kernels.free(before.picture);
    return { index, motion, ...own };
  }

  private convert(pixels: Uint8Array, keepsImage: boolean): Pick<Sample, 'picture' | 'image'> {
    const { kernels } = this.context;
    const [image, picture] = [keepsImage ? kernels.image() : this.image, kernels.picture()];
    image.set(pixels);
    kernels.toPicture(picture, image);
    return { picture, image: keepsImage ? image : undefined };
  }
}
