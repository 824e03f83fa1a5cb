// Finds when the camera pans, zooms or turns, which the model cannot follow. Tiles of the picture are matched against a key
// frame, and the steps from key to key are added up. Shaking adds up to nothing.
import type { Box, Shift } from '../../backend/host/picture-kernels.js';
import { dot } from '../../core/statistics.js';
import type { Frame } from '../clip.js';
import type { VideoContext } from '../context.js';
import { isShifted, NO_SHIFT } from '../detection.js';
import { Texture, tilesOf } from './texture.js';

export type Moment = Pick<Frame, 'index' | 'seconds'>;

export interface Span {
  from: Moment;
  to: Moment;
}

/** A small similarity transform: the shift of the centre in the model's pixels, the change of scale, and the angle. */
type Transform = [right: number, down: number, zoom: number, turn: number];

interface Match extends Shift {
  /** The tile's centre. */
  x: number;
  y: number;
}

// The texture is so many times smaller than the model's picture each way.
const FACTOR = 2;
// In pixels of the texture.
const SEARCH_RADIUS = 6;
const MOST_DISAGREEMENT = 1;
// A step needs so many tiles that match this well.
const LEAST_TILES = 5;
const LEAST_CORRELATION = 0.35;
// A movement is sought among so many of the latest steps.
const STEPS_KEPT = 24;
// The steps of a movement add up to at least this share of their lengths.
const STRAIGHTNESS = 0.8;
// While the camera may be moving, it is checked so many times as often.
const SPEED_UP = 4;
/** Movements less than so many seconds apart are one. */
const PAUSE = 1.5;
const NEIGHBOURS = [
  { right: 1, down: 0 },
  { right: -1, down: 0 },
  { right: 0, down: 1 },
  { right: 0, down: -1 },
];

/** Least squares on the tiles, dropping the worst until the rest agree. Undefined if too few are left. */
function fitMotion(matches: Match[]): Transform | undefined {
  if (matches.length < LEAST_TILES) return undefined;
  const mean = (value: (match: Match) => number): number =>
    matches.reduce((total, match) => total + value(match), 0) / matches.length;
  const [x0, y0, right, down] = (['x', 'y', 'right', 'down'] as const).map((field) => mean((match) => match[field]));
  const spread = mean(({ x, y }) => (x - x0) ** 2 + (y - y0) ** 2);
  const zoom = mean((match) => (match.x - x0) * match.right + (match.y - y0) * match.down) / spread;
  const turn = mean((match) => (match.x - x0) * match.down - (match.y - y0) * match.right) / spread;
  const shiftAt = (x: number, y: number): number[] => [
    right + zoom * (x - x0) - turn * (y - y0),
    down + zoom * (y - y0) + turn * (x - x0),
  ];
  const errors = matches.map((match) => {
    const expected = shiftAt(match.x, match.y);
    return Math.hypot(match.right - expected[0], match.down - expected[1]);
  });
  const worst = errors.indexOf(Math.max(...errors));
  if (errors[worst] > MOST_DISAGREEMENT) return fitMotion(matches.toSpliced(worst, 1));
  const centre = shiftAt(0, 0);
  return [FACTOR * centre[0], FACTOR * centre[1], zoom, turn];
}

export class CameraMotion {
  private key: Texture;
  private current: Texture;
  private readonly tiles: Box[];
  /** The last time that the picture was where the key has it. */
  private atKey?: Moment;
  private steps: { from: Moment; motion: Transform }[] = [];
  private lastStep = 0;
  private frequentChecks = 0;
  private heading = [0, 0, 0, 0];
  private open?: Span;

  /** A camera at rest is looked at every `interval` frames. */
  constructor(
    private readonly context: VideoContext,
    private readonly interval: number,
    private readonly onSpan: (span: Span) => void,
  ) {
    [this.key, this.current] = [0, 1].map(() => new Texture(context, FACTOR, 1, 2));
    this.tiles = tilesOf(this.key.grid);
  }

  get isMoving(): boolean {
    return this.open !== undefined;
  }

  /** Takes every frame. Returns true once the camera has come to rest after a movement. */
  observe(now: Moment, picture: Uint8Array): boolean {
    const from = this.atKey;
    const interval = this.frequentChecks > 0 ? Math.ceil(this.interval / SPEED_UP) : this.interval;
    if (from && now.index - from.index < interval) return false;
    this.current.take(picture);
    const matches: Match[] = [];
    for (const tile of from ? this.tiles : []) matches.push(...this.match(tile, matches.at(-1) ?? NO_SHIFT));
    // Water or traffic may carry most tiles along. A moving camera leaves at most one in place: the centre of a zoom.
    const inPlace = matches.filter((match) => !isShifted(match)).length > 1;
    const motion = inPlace ? undefined : fitMotion(matches);
    this.atKey = now;
    // A fast movement can be followed only in small steps, so one that is found or suspected is looked at more often.
    this.frequentChecks =
      motion || (!inPlace && this.frequentChecks === 0) ? SPEED_UP : Math.max(0, this.frequentChecks - 1);
    if (!inPlace) [this.key, this.current] = [this.current, this.key];
    if (from && motion) this.addStep({ from, to: now }, motion);
    else if (!inPlace) this.steps = [];
    const rests = this.open !== undefined && now.seconds - this.lastStep > PAUSE;
    if (rests) this.finish();
    return rests;
  }

  /** Notes a movement that was found otherwise, such as a cut to another view. */
  addSpan(span: Span): void {
    if (this.open && span.from.seconds - this.open.to.seconds > PAUSE) this.finish();
    this.open = { from: this.open?.from ?? span.from, to: span.to };
    this.steps = [];
    this.lastStep = span.to.seconds;
  }

  /** Reports the movement that is under way. */
  finish(): void {
    if (this.open) this.onSpan(this.open);
    this.open = undefined;
  }

  private addStep({ from, to }: Span, motion: Transform): void {
    const { grid, settings } = this.context;
    const [pan, zoom] = [settings.camera.pan, (2 * settings.camera.corners) / Math.hypot(grid.columns, grid.rows)];
    this.steps = [{ from, motion }, ...this.steps.slice(0, STEPS_KEPT - 1)];
    this.lastStep = to.seconds;
    const net = [0, 0, 0, 0];
    const sizesOf = ([right, down, scale, angle]: number[]): number[] => [
      Math.hypot(right, down),
      Math.hypot(scale, angle),
    ];
    const inLimits = (parts: number[]): number[] => parts.map((part, k) => part / (k < 2 ? pan : zoom));
    const path = [0, 0];
    const first = this.steps.find((step) => {
      step.motion.forEach((part, k) => (net[k] += part));
      sizesOf(step.motion).forEach((size, k) => (path[k] += size));
      return sizesOf(net).some((size, k) => size > [pan, zoom][k] && size > STRAIGHTNESS * path[k]);
    });
    if (first) this.addSpan({ from: first.from, to });
    // The tail of a movement is too short to count by itself.
    else if (
      this.open &&
      from.seconds - this.open.to.seconds < PAUSE &&
      dot(inLimits(motion), inLimits(this.heading)) > 0
    )
      this.open.to = to;
    if (first) this.heading = net;
  }

  /** Where a tile of the key lies in the current picture, if it is there. A peak at the guess spares the search. */
  private match(tile: Box, guess: Shift): Match[] {
    const { key, current } = this;
    const least = LEAST_CORRELATION * current.norm(key, tile);
    const product = (shift: Shift): number => current.product(key, shift, tile);
    const { right: x, down: y } = guess;
    let [best, most] = [{ right: x, down: y }, product(guess)];
    const isPeak =
      most > least && NEIGHBOURS.every(({ right, down }) => product({ right: x + right, down: y + down }) <= most);
    for (let down = -SEARCH_RADIUS; down <= SEARCH_RADIUS && !isPeak; down++) {
      for (let right = -SEARCH_RADIUS; right <= SEARCH_RADIUS; right++) {
        const own = product({ right, down });
        if (own > most) [best, most] = [{ right, down }, own];
      }
    }
    const { columns, rows } = key.grid;
    const centre = { x: (tile.left + tile.right - columns) / 2, y: (tile.top + tile.bottom - rows) / 2 };
    return most > least ? [{ ...centre, ...best }] : [];
  }
}
