// What a page needs to show of a video: its activity over time, and a picture of each event.
import type { Box } from '../backend/host/picture-kernels.js';
import { fullSizeOf, type Clip, type FrameFormat } from './clip.js';
import { resize } from './resize.js';
import type { SeparatedFrame } from './separate.js';
import type { Observation, Track, TrackedFrame } from './tracker.js';

export interface Picture extends FrameFormat {
  pixels: Uint8Array;
}

/** A frame at the time when an object was at its largest. The box is that object's, in shares of the frame. */
interface Snapshot {
  picture: Picture;
  box: Box;
  area: number;
}

const THUMBNAIL_WIDTH = 320;
/** An object gets a new picture when it has grown by this factor. */
const GROWTH = 1.2;
const MOST_BINS = 1024;

/** A picture of at most that width, with square pixels. */
export function shrunkTo(width: number, pixels: Uint8Array, format: FrameFormat, pixelAspect = 1): Picture {
  const shown = Math.min(width, Math.round(format.width * Math.min(1, pixelAspect)));
  const size = {
    width: shown,
    height: Math.max(1, Math.round((shown * format.height) / (format.width * pixelAspect))),
  };
  return { ...size, channels: format.channels, pixels: resize(pixels, format, size) };
}

export class ActivitySummary {
  /** The largest share of foreground in each of equal spans of time. Those double as the video grows. */
  activity: number[] = [];
  secondsPerBin: number;
  duration = 0;
  private readonly snapshots = new WeakMap<Track, Snapshot>();
  /** A frame lasts until the next one, however late that is. */
  private lastShare = 0;
  private best?: Snapshot;

  constructor(private readonly clip: Clip) {
    this.secondsPerBin = 1 / clip.framesPerSecond;
  }

  /** Takes each frame as it is read. */
  noteFrame({ seconds, foregroundFraction, input }: SeparatedFrame, observations: Observation[]): void {
    const { clip } = this;
    this.duration = Math.max(this.duration, seconds + 1 / clip.framesPerSecond);
    for (; seconds >= MOST_BINS * this.secondsPerBin; this.secondsPerBin *= 2) {
      this.activity = this.activity.flatMap((own, bin, all) => (bin % 2 ? [] : [Math.max(own, all[bin + 1] ?? 0)]));
    }
    const bin = Math.max(0, Math.floor(seconds / this.secondsPerBin + 1e-3));
    while (this.activity.length <= bin) this.activity.push(this.activity.length < bin ? this.lastShare : 0);
    this.lastShare = foregroundFraction;
    this.activity[bin] = Math.max(this.activity[bin], foregroundFraction);

    const { width, height } = fullSizeOf(clip);
    let picture: Picture | undefined;
    for (const { track, box } of observations) {
      if (!track.id || box.area <= GROWTH * (this.snapshots.get(track)?.area ?? 0)) continue;
      picture ??= shrunkTo(THUMBNAIL_WIDTH, input, clip, clip.pixelAspect);
      const shares = {
        left: box.left / width,
        top: box.top / height,
        right: box.right / width,
        bottom: box.bottom / height,
      };
      this.snapshots.set(track, { picture, box: shares, area: box.area });
    }
  }

  /** Takes each frame again, once its objects are known. */
  noteObjects({ observations }: TrackedFrame): void {
    for (const { track } of observations) {
      const snapshot = this.snapshots.get(track) as Snapshot;
      if (snapshot.area > (this.best?.area ?? 0)) this.best = snapshot;
    }
  }

  /** The largest object of the event that has just ended. */
  takeSnapshot(): Snapshot {
    const best = this.best as Snapshot;
    this.best = undefined;
    return best;
  }
}
