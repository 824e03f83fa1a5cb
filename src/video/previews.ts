// The frames that the pixel model may look at before their turn.
import type { Clip, Frame } from './clip.js';
import type { Preview } from './pixel-cap/look-ahead.js';

const MOST_SAMPLES = 48;
/** In frames at 25 a second. With all the samples, the look ahead is half a minute. */
const WIDEST_STRIDE = 16;

/** The number of frames to one at 25 a second. A time-lapse is treated as slow video, so that its spans have frames enough. */
export function timeScaleOf(framesPerSecond: number): number {
  return Math.min(Math.max(framesPerSecond / 25, 0.4), 4);
}

/** A second reading of the clip, which goes only as far as it is asked to. */
export function previewOf(clip: Clip): Preview & { close(): Promise<unknown> } {
  const stride = Math.min(
    Math.max(1, clip.frameCount / MOST_SAMPLES),
    WIDEST_STRIDE * timeScaleOf(clip.framesPerSecond),
  );
  const frames = clip.read(stride)[Symbol.asyncIterator]();
  // Its decoder starts now, beside the one of the first reading. A failure is raised when the frame is asked for.
  let first: Promise<IteratorResult<Frame>> | undefined = frames.next();
  first.catch(() => undefined);
  const after = async (index: number): Promise<Frame | undefined> => {
    for (;;) {
      const { value, done } = await (first ?? frames.next());
      first = undefined;
      if (done || value.index > index) return value;
    }
  };
  return { after, samples: MOST_SAMPLES, foresees: true, close: async () => frames.return?.() };
}

/** Frames that come once, as from a camera. Those that are looked at early are copied and held until their turn. */
export class LiveFeed implements Preview {
  readonly samples: number;
  readonly foresees = false;
  private readonly stride: number;
  private readonly held: Frame[] = [];

  /** A scene is learnt from `warmUp` frames. Each frame's pixels must stay as they are. */
  constructor(
    private readonly source: AsyncIterator<Frame>,
    warmUp: number,
  ) {
    this.stride = Math.ceil(warmUp / MOST_SAMPLES);
    this.samples = Math.ceil(warmUp / this.stride);
  }

  async after(index: number): Promise<Frame | undefined> {
    const wanted = index + this.stride;
    while ((this.held.at(-1)?.index ?? -1) < wanted) {
      const { value, done } = await this.source.next();
      if (done) return undefined;
      this.held.push(value);
    }
    return this.held[wanted - this.held[0].index];
  }

  async *frames(): AsyncGenerator<Frame> {
    for (;;) {
      const frame: Frame | undefined = this.held.shift() ?? (await this.source.next()).value;
      if (!frame) return;
      yield frame;
    }
  }
}
