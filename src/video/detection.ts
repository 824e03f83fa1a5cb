// One frame against a model: its background, and the objects that stand out from that.
import { overlapOf, type ObjectRule, type Shift } from '../backend/host/picture-kernels.js';
import type { Grid, Layer, PixelCap, RenderJob } from '../backend/video.js';
import type { VideoContext } from './context.js';

export const NO_SHIFT: Shift = { right: 0, down: 0 };

// A pixel's cap joins its own noise, the least that compression leaves, and a share of its brightness for flicker and soft
// shadows. The figures hold for all clips; docs/benchmarks.md has their scores.
const SIGMAS_IN_BRIGHTNESS = 3.2;
const SIGMAS_IN_COLOUR = 4.5;
const LEAST_IN_BRIGHTNESS = 11;
const LEAST_IN_COLOUR = 10;
const GLARE = 0.06;
const SHADOW = 0.2;
const QUIET_SHARE = 0.75;

// An object needs so many pixels beyond the cap, or fewer in a small frame. Stirring leaves rarely have them.
const LEAST_SEEDS = 8;
const PIXELS_PER_SEED = 10_000;
// Parts of an object often match the background behind them. A larger hole is a gap between objects.
const LARGEST_HOLE_SHARE = 0.03;
const RELIT_CORRELATION = 0.45;
const PLAIN_GHOST_RATIO = 0.5;

/** A residual of this size is too small to be even faint. */
function quietBelow(cap: number): number {
  return Math.min(127, Math.floor(QUIET_SHARE * cap));
}

/** `misfit` is the standard deviation of what the model fails to explain all over this frame. All is in grey levels. */
export function pixelCap(tau: number | undefined, misfit = 0): PixelCap {
  if (tau !== undefined)
    return { perNoise: [0, 0], least: [tau ** 2, tau ** 2], glare: 0, shadow: 0, quiet: quietBelow(tau) };
  const extra = (SIGMAS_IN_BRIGHTNESS * misfit) ** 2;
  return {
    perNoise: [SIGMAS_IN_BRIGHTNESS ** 2, SIGMAS_IN_COLOUR ** 2],
    least: [LEAST_IN_BRIGHTNESS ** 2 + extra, LEAST_IN_COLOUR ** 2 + extra / 4],
    glare: GLARE,
    shadow: SHADOW,
    quiet: quietBelow(LEAST_IN_BRIGHTNESS),
  };
}

function objectRule({ columns, rows }: Grid): ObjectRule {
  return {
    leastSeeds: Math.min(LEAST_SEEDS, Math.ceil((columns * rows) / PIXELS_PER_SEED)),
    largestHole: Math.floor(LARGEST_HOLE_SHARE * columns * rows),
    relitCorrelation: RELIT_CORRELATION,
    ghostRatio: PLAIN_GHOST_RATIO,
  };
}

export function isShifted({ right, down }: Shift): boolean {
  return right !== 0 || down !== 0;
}

/** Holds the results of its latest call, in the model's coordinates. */
export class Detector {
  picture: Uint8Array;
  /** Where the model's pixels lie in the frame. */
  shift = NO_SHIFT;
  readonly background: Uint8Array;
  readonly mask: Uint8Array;
  /** What must not be learnt from: the objects with a margin, and whatever the shifted frame does not show. */
  readonly excluded: Uint8Array;
  area = 0;
  readonly levels: Uint8Array;
  private readonly rule: ObjectRule;

  constructor(private readonly context: VideoContext) {
    const { kernels } = context;
    this.picture = this.background = kernels.picture();
    this.mask = kernels.plane();
    this.excluded = kernels.plane();
    this.levels = kernels.plane();
    this.rule = objectRule(context.grid);
  }

  async detect(layer: Layer, job: RenderJob, shift: Shift, withGhosts = false): Promise<void> {
    this.picture = job.picture;
    this.shift = shift;
    await this.context.backend.render(layer, job, this);
    this.findObjects(withGhosts);
  }

  findObjects(withGhosts: boolean): void {
    const { kernels, grid } = this.context;
    this.area = kernels.findObjects(
      this,
      overlapOf(grid, this.shift),
      withGhosts ? { ...this.rule, ghostRatio: 0 } : this.rule,
    );
  }

  clear(): void {
    this.mask.fill(0);
    this.area = 0;
  }
}
