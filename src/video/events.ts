// The spans of a clip in which an object is in view.
import type { TrackedFrame } from './tracker.js';

/** A frame lasts until the next one, so a span ends when its last frame does. Frames count from 0. */
export interface MotionEvent {
  /** In seconds from the first frame, like `end`. */
  start: number;
  end: number;
  firstFrame: number;
  lastFrame: number;
  /** The largest share of a frame that was foreground. */
  peakFraction: number;
}

// An object that is lost for a moment is still one event.
const LONGEST_GAP_SECONDS = 0.5;

export class EventFinder {
  private open?: MotionEvent;

  constructor(private readonly secondsPerFrame: number) {}

  /** Takes the frames in order. Returns an event once it is known to be over. */
  add({ index, seconds, foregroundFraction, observations }: TrackedFrame): MotionEvent | undefined {
    if (this.open?.lastFrame === index - 1) this.open.end = seconds;
    const over = this.open && seconds - this.open.end > LONGEST_GAP_SECONDS ? this.close() : undefined;
    if (observations.length > 0) {
      const event = (this.open ??= {
        start: seconds,
        end: seconds,
        firstFrame: index,
        lastFrame: index,
        peakFraction: 0,
      });
      event.end = seconds + this.secondsPerFrame;
      event.lastFrame = index;
      event.peakFraction = Math.max(event.peakFraction, foregroundFraction);
    }
    return over;
  }

  /** Returns the event that is under way. */
  close(): MotionEvent | undefined {
    const event = this.open;
    this.open = undefined;
    return event;
  }
}
