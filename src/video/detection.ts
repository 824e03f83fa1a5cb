// One frame against a model: its background, and the objects that stand out from that.
import { overlapOf, type ObjectRule, type Shift } from '../backend/host/picture-kernels.js';
import type { Layer, PixelCap, RenderJob } from '../backend/video.js';
import type { VideoContext } from './context.js';
import type { VideoSettings } from './settings.js';

export const NO_SHIFT: Shift = { right: 0, down: 0 };

/** Factors of at most 1 that shrink the cap in a scene of low contrast: its least values, and its shares of the brightness. */
export interface CapScales {
  least: number;
  shares: number;
}

const FULL_CONTRAST: CapScales = { least: 1, shares: 1 };
// Of the cap.
const QUIET_SHARE = 0.75;

/** Residuals below this are so far within the cap that the kernels may skip them. */
function quietBelow(cap: number): number {
  return Math.min(127, Math.floor(QUIET_SHARE * cap));
}

/** The same cap for every pixel, in grey levels. */
export function fixedCap(tau: number): PixelCap {
  return { perNoise: [0, 0], least: [tau ** 2, tau ** 2], glare: 0, shadow: 0, quiet: quietBelow(tau) };
}

/** `misfit` is the standard deviation of what the model fails to explain all over this frame, in grey levels. */
export function automaticCap({ cap }: VideoSettings, { least, shares } = FULL_CONTRAST, misfit = 0): PixelCap {
  const extra = (cap.sigmasInBrightness * misfit) ** 2;
  return {
    perNoise: [cap.sigmasInBrightness ** 2, cap.sigmasInColour ** 2],
    least: [(least * cap.leastInBrightness) ** 2 + extra, (least * cap.leastInColour) ** 2 + extra / 4],
    glare: shares * cap.glare,
    shadow: shares * cap.shadow,
    quiet: quietBelow(least * cap.leastInBrightness),
  };
}

function objectRule({ grid: { columns, rows }, settings: { objects } }: VideoContext): ObjectRule {
  return {
    leastSeeds: Math.min(objects.leastSeeds, Math.ceil((columns * rows) / objects.pixelsPerSeed)),
    relitCorrelation: objects.relitCorrelation,
    ghostRatio: objects.sureGhost,
  };
}

export function isShifted({ right, down }: Shift): boolean {
  return right !== 0 || down !== 0;
}

export interface DetectionJob extends RenderJob {
  shift?: Shift;
  withGhosts?: boolean;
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
  /** For the model to set: the least residual of a seed at each pixel. */
  readonly floors: Uint8Array;
  /** The region's ignored pixels, where the shift puts them. */
  readonly ignored?: Uint8Array;
  private readonly rule: ObjectRule;

  constructor(private readonly context: VideoContext) {
    const { kernels, region } = context;
    this.picture = this.background = kernels.picture();
    this.mask = kernels.plane();
    this.excluded = kernels.plane();
    this.levels = kernels.plane();
    this.floors = kernels.plane().fill(0);
    this.ignored = region && kernels.plane();
    this.rule = objectRule(context);
  }

  async detect(layer: Layer, job: DetectionJob): Promise<void> {
    const { backend, kernels, region } = this.context;
    this.picture = job.picture;
    this.shift = job.shift ?? NO_SHIFT;
    await backend.render(layer, job, this);
    if (region && this.ignored) {
      kernels.translate(this.ignored, region.ignored, this.shift);
      kernels.subtract(this.levels, this.ignored);
    }
    this.findObjects(job.withGhosts ?? false);
  }

  findObjects(withGhosts: boolean): void {
    const { kernels, grid } = this.context;
    const rule = withGhosts ? { ...this.rule, ghostRatio: 0 } : this.rule;
    this.area = kernels.findObjects(this, overlapOf(grid, this.shift), rule);
    if (!this.ignored || this.area === 0) return;
    kernels.subtract(this.mask, this.ignored);
    this.area = kernels.countSet(this.mask);
  }

  clear(): void {
    this.mask.fill(0);
    this.area = 0;
  }
}
