// The default model, in which any pixel of any frame may be an outlier. It is learnt from the samples ahead, and then follows
// the scene a little at a time, so it has no windows and no seams. Only a break in the picture itself makes it start again.
import type { Shift } from '../../backend/host/picture-kernels.js';
import { isShifted, NO_SHIFT, pixelCap } from '../detection.js';
import { summarise, WHITE, type SceneSummary, type Separator, type Pipeline, type VideoRequest } from '../separator.js';
import { Aligner } from './alignment.js';
import { learnScene, type FittedScene, type SceneBuffers } from './learn-scene.js';
import { makeView, type View, type LightingFit } from './scene.js';
import { LookAhead, type Preview } from './look-ahead.js';
import { Settling, showOnly, type Future } from './settling.js';

interface FrameFit extends LightingFit {
  view: View;
  shift: Shift;
  /** Whether the scene fails to explain the picture as a whole. */
  unexplained: boolean;
}

// Times are in frames at 25 a second.
const CHECK_INTERVAL = 8;
const CHECKS_PER_UPDATE = 2;
/** The model stands for so many updates, and for fewer while it lags behind the scene. */
const UPDATES_REMEMBERED = 16;
const LEAST_REMEMBERED = 3;
/** After a break, the next one waits so long; and twice as long each time, while the camera keeps moving. */
const LEAST_SCENE = 8;
const MOST_PATIENCE = 128;
/** A camera that has rested off the model's centre for so long has been moved. */
const RESTING = 50;
const LONGEST_UNEXPLAINED = 100;

const DOUBTFUL_MISFIT = 2;
const UNEXPLAINED_MISFIT = 4;
const UNEXPLAINED_SIMILARITY = 0.4;
const TELLING_SIMILARITY = 0.5;
const CONFIRMING_SAMPLES = 2;

export class PixelSeparator implements Separator {
  private readonly buffers: SceneBuffers;
  private readonly newView: Aligner;
  private readonly interval: number;
  private readonly lookAhead: LookAhead;
  private readonly settling: Settling;
  private readonly picture: Uint8Array;
  private readonly view: View;
  private readonly probe: View;
  private readonly fading: View;
  private fade = { frames: 0, weights: new Float32Array() as Float32Array };
  private fitted!: FittedScene;
  private last!: Omit<FrameFit, 'view' | 'misfit'>;
  private restingSince = 0;
  private unexplainedSince = 0;
  private patience = LEAST_SCENE;
  /** The scene in use, and the one that has lasted longest. */
  private current = { start: 0, frames: 0, summary: undefined as SceneSummary | undefined };
  private longest = this.current;

  /** `timeScale` is the number of frames to one at 25 a second. */
  constructor(
    pipeline: Pipeline,
    preview: Preview,
    private readonly request: VideoRequest,
    private readonly timeScale: number,
  ) {
    const { context, detector } = pipeline;
    const { kernels } = context;
    const view = (excluded = kernels.plane()): View => makeView(context, kernels.picture(), excluded);
    this.buffers = { ...pipeline, aligner: new Aligner(context), spare: view() };
    this.newView = new Aligner(context);
    this.interval = Math.round(CHECK_INTERVAL * timeScale);
    this.lookAhead = new LookAhead(context, preview);
    this.settling = new Settling(context, timeScale);
    this.picture = kernels.picture();
    [this.view, this.probe, this.fading] = [view(detector.excluded), view(), view()];
  }

  async separate(index: number, image: Uint8Array): Promise<undefined> {
    const { context, detector } = this.buffers;
    context.kernels.toPicture(this.picture, image);
    if (index === 0) await this.startScene(index, image);
    let fit = await this.read(this.picture, this.view, this.view.excludedCells);
    if (await this.isBreak(index, fit)) {
      await this.startScene(index, image);
      fit = await this.read(this.picture, this.view);
    }
    const { view, weights, misfit, shift } = (this.last = fit);
    const { scene } = this.fitted;
    const { tau } = this.request;
    const cap = pixelCap(typeof tau === 'number' ? tau * WHITE : undefined, misfit * scene.typicalCellNoise);
    // The model needs to see its ghosts when it is checked, and the user never does.
    const checks = index % this.interval === 0;
    await detector.detect(scene.fine, { picture: view.picture, weights, cap }, shift, checks);
    context.kernels.shrink(view.excludedCells, context.cells, view.excluded, context.cellSize);
    if (!fit.unexplained) await this.follow(index, image, fit);
    if (checks) detector.findObjects(false);
    if (++this.current.frames > this.longest.frames) this.longest = this.current;
    return undefined;
  }

  summary(): SceneSummary {
    const summary = this.longest.summary as SceneSummary;
    return typeof this.request.tau === 'number' ? { ...summary, tau: this.request.tau } : summary;
  }

  private async startScene(index: number, image: Uint8Array): Promise<void> {
    const { factor } = this.buffers.context.kernels;
    const samples = [
      { index, picture: this.picture, image: factor > 1 ? image : undefined },
      ...(await this.lookAhead.after(index)),
    ];
    if (index > 0) this.fitted.scene.release();
    const hasty = index > 0 && index - this.current.start < 2 * this.patience * this.timeScale;
    this.patience = hasty ? Math.min(2 * this.patience, MOST_PATIENCE) : LEAST_SCENE;
    const { scene, typical } = (this.fitted = await learnScene(this.buffers, samples, this.request.rank));
    this.current = { start: index, frames: 0, summary: await summarise(this.buffers, scene.fine, typical) };
    this.last = { weights: typical, shift: NO_SHIFT, unexplained: false };
    this.view.excludedCells.fill(0);
    this.fade.frames = 0;
    this.restingSince = this.unexplainedSince = index;
    this.settling.reset();
  }

  /** Aligns a picture and takes its cells, in the buffers of `into`. */
  private align(picture: Uint8Array, into: View): Pick<FrameFit, 'view' | 'shift'> {
    const { context, aligner } = this.buffers;
    const shift = aligner.shiftOf(picture, this.last.shift);
    if (isShifted(shift)) context.kernels.translate(into.picture, picture, shift);
    const view = isShifted(shift) ? into : { ...into, picture };
    context.kernels.shrink(view.cells, context.cells, view.picture, context.cellSize);
    return { view, shift };
  }

  private async read(picture: Uint8Array, into: View, excludedCells?: Uint8Array): Promise<FrameFit> {
    const { scene, similarity, exposures } = this.fitted;
    const { view, shift } = this.align(picture, into);
    const { weights, misfit } = await scene.fitWeights(view.cells, this.last.weights, excludedCells);
    // Similarity takes time, and a frame in a steady run needs none.
    const { aligner } = this.buffers;
    const compares =
      similarity > TELLING_SIMILARITY &&
      (aligner.doubtful || misfit > DOUBTFUL_MISFIT || !excludedCells || this.last.unexplained);
    const unexplained =
      misfit > UNEXPLAINED_MISFIT ||
      weights[0] < exposures[0] ||
      weights[0] > exposures[1] ||
      (compares && !this.isLikeScene(view));
    return { view, shift, weights, misfit, unexplained };
  }

  /** Whether the light or the view has changed, and will not be back in a moment. */
  private async isBreak(index: number, { view, shift, unexplained }: FrameFit): Promise<boolean> {
    const { right, down } = this.last.shift;
    if (!isShifted(shift) || Math.abs(shift.right - right) + Math.abs(shift.down - down) > 1) this.restingSince = index;
    if (!unexplained) this.unexplainedSince = index;
    const moved =
      Math.abs(shift.right) + Math.abs(shift.down) > 1 && index - this.restingSince > RESTING * this.timeScale;
    if (!(unexplained || moved) || index - this.current.start < this.patience * this.timeScale) return false;
    if (index - this.unexplainedSince > LONGEST_UNEXPLAINED * this.timeScale) return true;

    // Something that passes close to the lens is unexplained too, but is like neither the scene nor itself a moment later.
    const isNewView = this.fitted.similarity > TELLING_SIMILARITY && !this.isLikeScene(view);
    if (isNewView) this.newView.setReference(this.picture);
    for (const { picture } of await this.lookAhead.after(index, CONFIRMING_SAMPLES)) {
      const ahead = await this.read(picture, this.probe);
      if (!ahead.unexplained && !(moved && isShifted(ahead.shift))) return false;
      if (isNewView && this.newView.compare(picture, this.probe.picture).similarity < TELLING_SIMILARITY) return false;
    }
    return true;
  }

  private isLikeScene({ picture }: View): boolean {
    return this.buffers.aligner.similarity(picture) >= UNEXPLAINED_SIMILARITY * this.fitted.similarity;
  }

  /** Lets the model take in what the frame shows. The detector keeps the frame's results. */
  private async follow(index: number, image: Uint8Array, { view, weights, misfit }: FrameFit): Promise<void> {
    const { context, detector, upsampler } = this.buffers;
    const { scene } = this.fitted;
    if (this.fade.frames > 0) {
      upsampler.learn(image, { ...detector, excluded: this.fading.excluded }, this.fade.frames);
      await scene.adopt(this.fading, this.fade.weights, 1 / this.fade.frames--);
    }
    const { interval } = this;
    if (index % interval > 0) return;
    if (index % (CHECKS_PER_UPDATE * interval) === 0) {
      await scene.update(view, weights, Math.max(LEAST_REMEMBERED, UPDATES_REMEMBERED / Math.max(1, misfit ** 2)));
      upsampler.learn(image, detector);
    }
    this.settling.observe(view, scene, interval);
    if (this.fade.frames > 0 || detector.area === 0) return;
    const foresee = this.lookAhead.preview.foresees ? () => this.foresee(index) : undefined;
    const settled = await this.settling.settled(detector, scene, index, foresee);
    if (!settled) return;
    showOnly(context, this.fading, view, settled.blobs);
    this.fade = { frames: settled.frames, weights };
  }

  private async foresee(index: number): Promise<Future> {
    return (await this.lookAhead.after(index)).map((sample) => ({
      index: sample.index,
      cells: this.align(sample.picture, this.probe).view.cells.slice(),
    }));
  }
}
