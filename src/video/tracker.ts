// Follows the parts of the masks from frame to frame. What lasts and is large enough is an object; a drop of rain or an
// insect is gone too soon. Frames are held back until that is known of everything in them, and come out in order.
import type { Box } from '../backend/host/picture-kernels.js';
import { boxArea, sharedArea } from './boxes.js';

/** A connected part of a mask. Its box and its area are in the pixels of the original frame. */
export interface Detection extends Box {
  area: number;
}

export interface ObjectLimits {
  /** In seconds. */
  minDuration: number;
  /** In pixels. An object must reach it at some time. */
  minArea: number;
  /** A frame waits so many seconds beyond the least duration for an object in it to grow large enough. */
  longestHold: number;
}

export interface Track {
  /** From 1, in the order in which tracks prove to be objects; 0 until then. */
  id: number;
  /** The latest detection, and when it was. */
  box: Detection;
  seconds: number;
  start: number;
  largestArea: number;
  /** In pixels a second, once it has been seen twice. */
  velocity?: [number, number];
  /** Whether it has ever kept its size and overlapped itself from one frame to the next, as specks seldom do. */
  wasSteady?: boolean;
  /** Whether its box has since jumped in size, and has yet to split again. */
  isMerged?: boolean;
  ended: boolean;
}

export interface Observation {
  track: Track;
  box: Detection;
}

export interface TrackedFrame {
  index: number;
  seconds: number;
  foregroundFraction: number;
  observations: Observation[];
}

/** The `longestHold` of a stream and of a file. A live event must not wait long. */
export const [LIVE_HOLD, FILE_HOLD] = [10, 600];
// An object may be lost for so many seconds. A tentative track, which is no object yet, gets less, or chance would link specks.
const LONGEST_LOSS = 0.5;
const LONGEST_EARLY_LOSS = 0.07;
/** A detection continues a track if their boxes share this much of the smaller one, or of both while it is tentative... */
const LEAST_OVERLAP = 0.3;
/** ...and neither has more than so many times the other's area, unless it is an object that splits or merges. */
const AREA_RATIO = 4;
/** A track with this much of its box inside a detection has merged with something. */
const INSIDE = 0.8;
/** When a box grows or shrinks by more, its centre says nothing of the object's speed. */
const STEADY_RATIO = 1.5;
// A frame of nothing but specks would cost the square of their number.
const MOST_DETECTIONS = 300;

const ratioOf = (a: Detection, b: Detection): number => Math.max(a.area / b.area, b.area / a.area);
const centreOf = ({ left, top, right, bottom }: Box): number[] => [(left + right) / 2, (top + bottom) / 2];

/** An insect is past within a third of a second, and a fast car is not. At low rates, chance links specks for up to four frames. */
export function defaultDuration(framesPerSecond: number): number {
  return Math.min(0.5, Math.max(0.35, 5 / framesPerSecond));
}

function expectedBox({ box, velocity: [across, down] = [0, 0], seconds }: Track, now: number): Box {
  const [x, y] = [across * (now - seconds), down * (now - seconds)];
  return { left: box.left + x, top: box.top + y, right: box.right + x, bottom: box.bottom + y };
}

/** How well a detection continues a track: above 0 if it does at all. */
function affinity(track: Track, expected: Box, detection: Detection, isNextFrame: boolean): number {
  const ratio = ratioOf(track.box, detection);
  if (ratio > AREA_RATIO && !(track.id > 0 && isNextFrame)) return 0;
  const [own, other] = [boxArea(expected), boxArea(detection)];
  const shared = Math.max(sharedArea(expected, detection), sharedArea(track.box, detection));
  const union = own + other - shared;
  const isTentative =
    track.id === 0 && track.velocity !== undefined && !(track.wasSteady && (track.isMerged || shared >= INSIDE * own));
  if (shared >= LEAST_OVERLAP * (isTentative ? union : Math.min(own, other))) return 1 + shared / union;
  if (track.velocity) return 0;
  // A fast object clears its own box between two frames. The next frame must then bear out its speed.
  const [[x, y], [u, v]] = [centreOf(expected), centreOf(detection)];
  return Math.max(0, 1 - Math.hypot(u - x, v - y) / (4 * Math.sqrt(own)));
}

export class Tracker {
  private tracks: Track[] = [];
  private readonly held: TrackedFrame[] = [];
  private objects = 0;
  private previous = -Infinity;

  constructor(
    private readonly limits: ObjectLimits,
    private readonly secondsPerFrame: number,
  ) {}

  /** Takes the next frame, and returns its observations, whether or not they will prove to be of objects. */
  add(frame: Omit<TrackedFrame, 'observations'>, detections: Detection[]): Observation[] {
    const { index, seconds, foregroundFraction } = frame;
    const observations = this.match(detections.toSorted((a, b) => b.area - a.area).slice(0, MOST_DETECTIONS), seconds);
    for (const { track, box } of observations) this.extend(track, box, seconds);
    for (const track of this.tracks)
      track.ended = seconds - track.seconds > (track.id ? LONGEST_LOSS : LONGEST_EARLY_LOSS);
    this.tracks = this.tracks.filter(({ ended }) => !ended);
    this.previous = seconds;
    this.held.push({ index, seconds, foregroundFraction, observations });
    return observations;
  }

  /** The frames of which all is known, with the observations of objects alone. At the end of a clip, that is all of them. */
  release(isEnd = false): TrackedFrame[] {
    const latest = this.previous - this.limits.minDuration - this.limits.longestHold;
    const waiting = this.held.findIndex(
      ({ seconds, observations }) =>
        !isEnd && seconds > latest && observations.some(({ track }) => !track.id && !track.ended),
    );
    return this.held
      .splice(0, waiting < 0 ? this.held.length : waiting)
      .map((frame) => ({ ...frame, observations: frame.observations.filter(({ track }) => track.id > 0) }));
  }

  /** Pairs detections with tracks, the best pairs first. The others start tracks. */
  private match(detections: Detection[], seconds: number): Observation[] {
    const pairs: (Observation & { score: number })[] = [];
    for (const track of this.tracks) {
      const expected = expectedBox(track, seconds);
      for (const box of detections) {
        const score = affinity(track, expected, box, track.seconds === this.previous);
        if (score > 0) pairs.push({ track, box, score: score + Number(track.id > 0) });
      }
    }
    const [trackOf, taken] = [new Map<Detection, Track>(), new Set<Track>()];
    for (const { track, box } of pairs.sort((a, b) => b.score - a.score)) {
      if (trackOf.has(box) || taken.has(track)) continue;
      trackOf.set(box, track);
      taken.add(track);
    }
    return detections.map((box) => {
      const track = trackOf.get(box) ?? { id: 0, box, seconds, start: seconds, largestArea: 0, ended: false };
      if (!taken.has(track)) this.tracks.push(track);
      return { track, box };
    });
  }

  private extend(track: Track, box: Detection, seconds: number): void {
    const keepsSize = ratioOf(track.box, box) <= STEADY_RATIO;
    track.wasSteady ||= box !== track.box && keepsSize && sharedArea(track.box, box) > LEAST_OVERLAP * boxArea(box);
    if (track.velocity && !keepsSize) track.isMerged = box.area > track.box.area;
    else if (seconds > track.seconds) {
      const [from, to] = [centreOf(track.box), centreOf(box)];
      const [x, y] = [0, 1].map((k) => (to[k] - from[k]) / (seconds - track.seconds));
      const [across, down] = track.velocity ?? [x, y];
      track.velocity = [(across + x) / 2, (down + y) / 2];
    }
    Object.assign(track, { box, seconds, largestArea: Math.max(track.largestArea, box.area) });
    // Times are rounded, and an object that lasts just long enough must count.
    const lasts = seconds + this.secondsPerFrame - track.start >= this.limits.minDuration - 1e-4;
    if (!track.id && lasts && track.largestArea >= this.limits.minArea) track.id = ++this.objects;
  }
}
