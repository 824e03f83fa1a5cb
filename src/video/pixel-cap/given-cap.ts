// A number for tau, which replaces every pixel's own cap and the thresholds for seeds. Some frames are judged by the automatic
// cap too, so that the user can be told when theirs finds far more foreground, or far less.
import { twoDigits } from '../../core/figures.js';
import type { Layer } from '../../backend/video.js';
import type { DetectionJob } from '../detection.js';
import type { Pipeline, SceneSummary } from '../separator.js';

// On real clips, masks fall apart once the cap is under about so many standard deviations of the noise.
const LEAST_SIGMAS = 3;
/** Two amounts of foreground disagree if one is over so many times the other. */
const DISAGREEMENT = 3;
// A cap is too high only from this multiple of the automatic one, and if that finds this share of a frame in all.
const HIGH_CAP_RATIO = 2;
const LEAST_FOREGROUND = 0.01;
// A low cap is rightly given to find small, faint objects. So it is too low only if it adds this share of the mean frame.
const LEAST_EXCESS = 0.02;

export class GivenCap {
  /** The thresholds for seeds that go with the automatic cap. The detector's own stay at 0. */
  readonly automaticFloors: Uint8Array;
  /** The frames that were compared, and the sums of their shares of foreground under each cap. */
  private frames = 0;
  private given = 0;
  private automatic = 0;
  private hasWarned: boolean;

  /** `tau` is on a scale of 0 to 1. From 1 up, it has had its warning before the first frame. */
  constructor(
    private readonly pipeline: Pipeline,
    readonly tau: number,
    private readonly warn: (warning: string) => void,
  ) {
    this.automaticFloors = pipeline.context.kernels.plane();
    this.hasWarned = tau >= 1;
  }

  /** Call it when a scene has been learnt, which leaves its thresholds in the detector. */
  takeFloors(): void {
    const { floors } = this.pipeline.detector;
    this.automaticFloors.set(floors);
    floors.fill(0);
  }

  checkAgainstNoise({ scale, tau: automaticTau }: SceneSummary): void {
    if (this.tau >= LEAST_SIGMAS * scale) return;
    this.warnOnce(
      `is too near the noise of this video, which is ${twoDigits(scale)}, so masks may show noise and lose objects; ` +
        `leave it out, or give about ${twoDigits(automaticTau)}`,
    );
  }

  /** Judges a frame by the automatic cap, which `job` has. It overwrites the detector's results. */
  async noteAutomatic(layer: Layer, job: DetectionJob): Promise<void> {
    const { detector } = this.pipeline;
    detector.floors.set(this.automaticFloors);
    await detector.detect(layer, job);
    detector.floors.fill(0);
    this.automatic += this.foregroundShare();
  }

  /** Call it once the detector has the same frame's results under the given cap. */
  noteGiven(): void {
    this.given += this.foregroundShare();
    this.frames++;
  }

  finish({ tau: automaticTau }: SceneSummary): void {
    const { tau, frames, given, automatic } = this;
    if (tau >= HIGH_CAP_RATIO * automaticTau && automatic > Math.max(LEAST_FOREGROUND, DISAGREEMENT * given)) {
      this.warnOnce(
        `is so high that it finds ${Math.round((100 * given) / automatic)}% of the foreground that the automatic cap does; ` +
          `if objects are missing, leave it out, or give about ${twoDigits(automaticTau)}`,
      );
    }
    if (given > Math.max(DISAGREEMENT * automatic, automatic + LEAST_EXCESS * frames)) {
      const percent = (sum: number): string => `${((100 * sum) / frames).toFixed(1)}%`;
      this.warnOnce(
        `marks ${percent(given)} of the picture, where the automatic cap marks ${percent(automatic)}; ` +
          'if the rest is noise, leaves or water, leave it out, so that each pixel gets its own cap',
      );
    }
  }

  private foregroundShare(): number {
    const { detector, context } = this.pipeline;
    return detector.area / (context.grid.columns * context.grid.rows);
  }

  private warnOnce(complaint: string): void {
    if (!this.hasWarned) this.warn(`--tau ${this.tau} ${complaint}`);
    this.hasWarned = true;
  }
}
