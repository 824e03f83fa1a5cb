// Says why a video in which something moved has no event.
import { twoDigits } from '../../core/figures.js';
import { fullSizeOf, type Clip } from '../../video/clip.js';
import { defaultDuration, type Observation } from '../../video/tracker.js';

// A time-lapse has a blob of this share of the frame in most frames. Rain and insects are smaller, or rarer.
const LARGE_SHARE = 0.005;

export const ifPerCent = (value: number): string => `for ${value}% give ${Number((value / 100).toPrecision(6))}`;
export const ifFrames = (value: number, framesPerSecond: number): string =>
  `for ${value} frames give ${twoDigits(value / framesPerSecond)}`;

/** Notes the longest and the largest track, to say by how much they missed `minDuration` and `minArea`. */
export class TrackExtremes {
  private readonly frameArea: number;
  private frames = 0;
  private framesWithLargePart = 0;
  /** In seconds, of any track. */
  private longest = 0;
  /** The share of the frame, of the tracks that lasted long enough. */
  private largest = 0;

  constructor(
    private readonly clip: Clip,
    private readonly limits: { minDuration: number; minArea: number },
  ) {
    const { width, height } = fullSizeOf(clip);
    this.frameArea = width * height;
  }

  add(observations: Observation[]): void {
    this.frames++;
    if (observations.some(({ box }) => box.area >= LARGE_SHARE * this.frameArea)) this.framesWithLargePart++;
    for (const { track } of observations) {
      const duration = track.seconds - track.start + 1 / this.clip.framesPerSecond;
      this.longest = Math.max(this.longest, duration);
      if (duration >= this.limits.minDuration)
        this.largest = Math.max(this.largest, track.largestArea / this.frameArea);
    }
  }

  /** For a video with no event. Unless the user `wantsEvents`, it warns only of a limit that they gave. */
  warning(wantsEvents: boolean): string | undefined {
    const { minDuration, minArea } = this.limits;
    const { framesPerSecond } = this.clip;
    if (this.largest > 0) {
      return (
        `--min-area ${minArea} leaves no event, as the largest object covers ${twoDigits(this.largest)} of the frame; ` +
        `lower it to keep that one (${ifPerCent(minArea)})`
      );
    }
    if (this.longest >= defaultDuration(framesPerSecond)) {
      const hint =
        Number.isInteger(minDuration) && minDuration > 1 ? ` (${ifFrames(minDuration, framesPerSecond)})` : '';
      return (
        `--min-duration ${minDuration} leaves no event, as no object is in view for more than ${this.longest.toFixed(1)} s; ` +
        `lower it to keep the longest${hint}`
      );
    }
    if (!wantsEvents || 2 * this.framesWithLargePart <= this.frames) return undefined;
    return (
      `most frames have foreground, but nothing could be followed for ${twoDigits(minDuration)} s, so there is no event; ` +
      'for a time-lapse or photographs, give --min-duration 0'
    );
  }
}
