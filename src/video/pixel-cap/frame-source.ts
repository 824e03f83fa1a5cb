// Gives the pixel model every frame in order, and beforehand the samples that it learns a scene from.
import { isSmall, sampledIndices, valuesPerFrame, type Clip, type Frame } from '../clip.js';
import { timeScaleOf } from '../settings.js';
import type { FramesAhead, PairedFrame } from './look-ahead.js';
import type { SettleTime } from './absorption.js';

/** Whoever opens one closes it. */
export interface FrameSource extends FramesAhead {
  frames(): AsyncIterable<Frame>;
  close(): Promise<unknown>;
}

const MOST_SAMPLES = 48;
/** In frames at 25 a second. With all the samples, the look ahead is half a minute. */
const WIDEST_STRIDE = 16;
const LONGEST_LOOK_SECONDS = 600;
/** A live scene is learnt from so many frames at 25 a second. */
export const WARM_UP = 50;
/** Frames that have been shrunk are held too, up to so many bytes, as decoding is then nearly all the work. */
const MOST_HELD_BYTES = 352 << 20;

/** Returns a function that gives the first sampled index beyond a given one. The given indices must not decrease. */
function nextSample(stride: number): (index: number) => number {
  const sampled = sampledIndices(Infinity, stride);
  let wanted = -1;
  return (index) => {
    while (wanted <= index) wanted = sampled.next().value as number;
    return wanted;
  };
}

/** The samples come from a second reading of the clip, which goes only as far as it is asked to. */
function twoReadings(clip: Clip, stride: number): FrameSource {
  const frames = clip.read(stride, true)[Symbol.asyncIterator]();
  // Its decoder starts now, beside the one of the first reading. A failure is raised when the frame is asked for.
  let first: Promise<IteratorResult<Frame>> | undefined = frames.next();
  first.catch(() => undefined);
  const next = nextSample(stride);
  const previous = new Uint8Array(valuesPerFrame(clip));
  let last: Frame | undefined;
  const after = async (index: number): Promise<PairedFrame | undefined> => {
    const wanted = next(Math.max(index, last?.index ?? -1));
    do {
      if (last?.index === wanted - 1) previous.set(last.pixels);
      last = (await (first ?? frames.next())).value;
      first = undefined;
    } while (last && last.index < wanted);
    return last && { ...last, previous };
  };
  const close = async (): Promise<unknown> => frames.return?.();
  return { after, samples: MOST_SAMPLES, canReadAhead: true, frames: () => clip.read(1), close };
}

/** Frames that are read once. Each is copied, and those that are looked at early are held until their turn. */
class HeldFrames implements FrameSource {
  private current?: Frame;
  private readonly held: Frame[] = [];
  private readonly spare: Uint8Array[] = [];

  constructor(
    private readonly source: AsyncIterator<Frame>,
    private readonly next: (index: number) => number,
    readonly samples: number,
    readonly canReadAhead: boolean,
  ) {}

  async after(index: number): Promise<PairedFrame | undefined> {
    const wanted = this.next(index);
    while ((this.held.at(-1)?.index ?? -1) < wanted) if (!(await this.readOne())) return undefined;
    const place = wanted - this.held[0].index;
    return { ...this.held[place], previous: (this.held[place - 1] ?? this.current).pixels };
  }

  async *frames(): AsyncGenerator<Frame> {
    while (this.held.length > 0 || (await this.readOne())) {
      yield (this.current = this.held.shift() as Frame);
      this.spare.push(this.current.pixels);
    }
  }

  async close(): Promise<unknown> {
    return this.source.return?.();
  }

  private async readOne(): Promise<boolean> {
    const { value, done } = await this.source.next();
    if (done) return false;
    const pixels = this.spare.pop() ?? new Uint8Array(value.pixels.length);
    pixels.set(value.pixels);
    this.held.push({ ...value, pixels });
    return true;
  }
}

/** For frames that come once, as from a camera. A scene is learnt from `warmUp` of them. */
export function liveSource(source: AsyncIterator<Frame>, warmUp: number): FrameSource {
  const stride = Math.ceil(warmUp / MOST_SAMPLES);
  return new HeldFrames(source, (index) => index + stride, Math.ceil(warmUp / stride), false);
}

/** An object that may rest for long must not be learnt as the background, so the look ahead is then longer too. */
export function openSource(clip: Clip, settle: SettleTime): FrameSource {
  const { frameCount, framesPerSecond, original } = clip;
  const timeScale = timeScaleOf(framesPerSecond);
  const once = (): AsyncIterator<Frame> => clip.read(1)[Symbol.asyncIterator]();
  if (clip.isLive) return liveSource(once(), Math.round(WARM_UP * timeScale));
  const rest = settle === 'auto' ? 0 : Math.min(LONGEST_LOOK_SECONDS, settle === 'never' ? Infinity : 3 * settle);
  const widest = Math.max(WIDEST_STRIDE * timeScale, (rest * framesPerSecond) / MOST_SAMPLES);
  const stride = Math.min(Math.max(1, frameCount / MOST_SAMPLES), widest);
  const bytes = valuesPerFrame(clip);
  const isShrunk = original !== undefined && original.width > clip.width;
  const holds = isSmall(clip) || (isShrunk && stride * MOST_SAMPLES * bytes <= MOST_HELD_BYTES);
  return holds ? new HeldFrames(once(), nextSample(stride), MOST_SAMPLES, true) : twoReadings(clip, stride);
}
