// The default model, in which any pixel of any frame may be an outlier. It is learnt from the samples ahead, and then follows
// the scene a little at a time, so it has no windows and no seams. Only a change of view or of light makes it start again.
import { automaticCap, fixedCap, isShifted, NO_SHIFT } from '../detection.js';
import { timeScaleOf } from '../settings.js';
import { summarise, WHITE, type Pipeline, type SceneSummary, type Separator, type VideoRequest } from '../separator.js';
import { Aligner } from './alignment.js';
import { CameraMotion, type Moment } from './camera-motion.js';
import { FrameFitter, RECOGNISABLE_SIMILARITY, type FrameFit, type LastFit } from './frame-fit.js';
import { learnScene, type FittedScene } from './learn-scene.js';
import { LookAhead, type FramesAhead, type Sample } from './look-ahead.js';
import { makeAlignedFrame, type AlignedFrame } from './scene.js';
import { Absorption, showOnly, type CellsAhead, type SettleTime } from './absorption.js';
import { GivenCap } from './given-cap.js';
import { CROWD_WARNING, emptySceneWarning, movementWarning } from './warnings.js';

interface PixelRequest extends Pick<VideoRequest, 'rank' | 'tau'> {
  framesPerSecond: number;
  settle: SettleTime;
  /** A known empty scene, as a frame. */
  empty?: Uint8Array;
  warn(warning: string): void;
}

// A change of scene must also show in so many samples ahead.
const CONFIRMING_SAMPLES = 2;
/** A smaller change of a weight moves no pixel by half a grey level, so the last background serves again. */
const SAME_WEIGHT = 0.002;

export class PixelSeparator implements Separator {
  private readonly timeScale: number;
  private readonly interval: number;
  private readonly aligner: Aligner;
  private readonly newViewAligner: Aligner;
  private readonly lookAhead: LookAhead;
  private readonly absorption: Absorption;
  private readonly camera: CameraMotion;
  private readonly givenCap?: GivenCap;
  private readonly empty?: Sample;
  private readonly picture: Uint8Array;
  private readonly frame: AlignedFrame;
  private readonly sampleFrame: AlignedFrame;
  private readonly fading: AlignedFrame;
  private fade = { frames: 0, weights: new Float32Array() as Float32Array };
  private fitted!: FittedScene;
  private fitter!: FrameFitter;
  private last!: LastFit;
  /** The weights of the detector's background, while the scene is unchanged. */
  private drawn?: Float32Array;
  private hasWarnedOfCrowd = false;
  private restingSince = 0;
  private lastExplained: Moment = { index: 0, seconds: 0 };
  /** How long the present scene must last before another may replace it. */
  private wait = 0;
  /** The scene in use, and the one that has lasted longest with the camera at rest. */
  private current = { start: 0, frames: 0, summary: undefined as SceneSummary | undefined };
  private longest = this.current;

  constructor(
    private readonly pipeline: Pipeline,
    source: FramesAhead,
    private readonly request: PixelRequest,
  ) {
    const { context, detector } = pipeline;
    const { kernels, settings } = context;
    const frame = (excluded = kernels.plane()): AlignedFrame => makeAlignedFrame(context, kernels.picture(), excluded);
    this.timeScale = timeScaleOf(request.framesPerSecond);
    this.interval = Math.round(settings.updates.checkInterval * this.timeScale);
    [this.aligner, this.newViewAligner] = [new Aligner(context), new Aligner(context)];
    this.lookAhead = new LookAhead(context, source);
    this.absorption = new Absorption(context, request.framesPerSecond, request.settle);
    this.camera = new CameraMotion(context, this.interval, (span) => request.warn(movementWarning(span)));
    if (typeof request.tau === 'number') this.givenCap = new GivenCap(pipeline, request.tau, request.warn);
    this.empty = request.empty && this.lookAhead.emptyScene(request.empty);
    this.picture = kernels.picture();
    [this.frame, this.sampleFrame, this.fading] = [frame(detector.excluded), frame(), frame()];
  }

  async separate({ index, seconds }: Moment, image: Uint8Array): Promise<undefined> {
    const { context, detector } = this.pipeline;
    const { kernels, cells, cellSize, settings } = context;
    const now = { index, seconds };
    const checks = index % this.interval === 0;
    kernels.toPicture(this.picture, image);
    if (index === 0) await this.startScene(now, image);
    let fit = await this.fitter.fit(this.picture, this.frame, this.last, this.frame.excludedCells);
    const cameraRests = this.camera.observe(now, this.picture);
    if (cameraRests || (await this.isStale(index)) || (await this.isSceneChange(now, fit))) {
      await this.startScene(now, image);
      fit = await this.fitter.fit(this.picture, this.frame, this.last);
    }
    const { frame, misfit, shift } = (this.last = fit);
    const isDrawn = this.drawn?.every((weight, k) => Math.abs(weight - fit.weights[k]) < SAME_WEIGHT) ?? false;
    const weights = (this.drawn = isDrawn ? (this.drawn as Float32Array) : fit.weights);
    const { scene, clutter } = this.fitted;
    const { givenCap } = this;
    const automatic = automaticCap(settings, scene.scales, misfit * scene.medianCellNoise);
    const job = { picture: frame.picture, weights, shift, isDrawn };
    if (checks) await givenCap?.noteAutomatic(scene.fine, { ...job, cap: automatic });
    const cap = givenCap ? fixedCap(givenCap.tau * WHITE) : automatic;
    // Ghosts are kept in the mask for a check, which absorbs them, and are removed again before it is returned.
    await detector.detect(scene.fine, { ...job, cap, withGhosts: checks });
    if (detector.ignored) kernels.unite(frame.excluded, detector.ignored);
    kernels.shrink(frame.excludedCells, cells, frame.excluded, cellSize);
    clutter.noteFrame(frame.excludedCells, this.timeScale);
    if (!fit.unexplained && !fit.occluded) await this.follow(index, image, fit);
    if (checks) {
      detector.findObjects(false);
      givenCap?.noteGiven();
    }
    if (!this.camera.isMoving && ++this.current.frames > this.longest.frames) this.longest = this.current;
    return undefined;
  }

  finish(): SceneSummary {
    this.camera.finish();
    const summary = this.longest.summary as SceneSummary;
    this.givenCap?.finish(summary);
    return { ...summary, tau: this.givenCap?.tau ?? summary.tau };
  }

  private warnOfScene(isFirst: boolean, summary: SceneSummary): void {
    const { fitted, request } = this;
    const emptyWarning = isFirst && request.empty && emptySceneWarning(fitted);
    if (emptyWarning) request.warn(emptyWarning);
    if (isFirst) this.givenCap?.checkAgainstNoise(summary);
    if (!fitted.isCrowded || fitted.isKnown || this.hasWarnedOfCrowd) return;
    this.hasWarnedOfCrowd = true;
    request.warn(CROWD_WARNING);
  }

  private async startScene(now: Moment, image: Uint8Array): Promise<void> {
    const { pipeline, aligner, timeScale, empty } = this;
    const { context } = pipeline;
    const { leastWait, mostWait } = context.settings.sceneChange;
    const { index } = now;
    const samples = [
      { index, picture: this.picture, image: context.kernels.factor > 1 ? image : undefined },
      ...(await this.lookAhead.after(index)),
    ];
    if (index > 0) this.fitted.scene.release();
    const isTooSoon = index > 0 && index - this.current.start < 2 * this.wait * timeScale;
    this.wait = isTooSoon ? Math.min(2 * this.wait, mostWait) : leastWait;
    this.fitted = await learnScene(pipeline, aligner, samples, { rank: this.request.rank, timeScale, empty });
    const { scene, medianWeights } = this.fitted;
    this.givenCap?.takeFloors();
    this.fitter = new FrameFitter(context, aligner, this.fitted);
    const summary = await summarise(pipeline, scene.fine, medianWeights, scene.scales);
    this.warnOfScene(index === 0, summary);
    this.current = { start: index, frames: 0, summary };
    this.last = { weights: medianWeights, shift: NO_SHIFT, unexplained: false };
    this.frame.excludedCells.fill(0);
    this.fade.frames = 0;
    this.drawn = undefined;
    this.restingSince = index;
    this.lastExplained = now;
    this.absorption.reset();
  }

  /** A crowd hides any change of the scene, so that is learnt afresh at intervals, while enough samples remain. */
  private async isStale(index: number): Promise<boolean> {
    const lifetime = Math.round(this.pipeline.context.settings.crowd.lifetime * this.timeScale);
    if (!this.fitted.isCrowded || (index - this.current.start + 1) % lifetime > 0) return false;
    return (await this.lookAhead.after(index)).length >= this.lookAhead.source.samples - 1;
  }

  /** Whether the light or the view has changed, and will not be back in a moment. */
  private async isSceneChange(now: Moment, { frame, shift, unexplained }: FrameFit): Promise<boolean> {
    const { timeScale, fitter } = this;
    const { sceneChange } = this.pipeline.context.settings;
    const { index } = now;
    const { right, down } = this.last.shift;
    if (!isShifted(shift) || Math.abs(shift.right - right) + Math.abs(shift.down - down) > 1) this.restingSince = index;
    if (!unexplained) this.lastExplained = now;
    const moved =
      Math.abs(shift.right) + Math.abs(shift.down) > 1 && index - this.restingSince > sceneChange.resting * timeScale;
    if (!(unexplained || moved) || index - this.current.start < this.wait * timeScale) return false;

    // Something that passes close to the lens is unexplained too, but is like neither the scene nor itself a moment later.
    const isOverdue = index - this.lastExplained.index > sceneChange.longestUnexplained * timeScale;
    const isNewView = fitter.keptSimilarity(frame) < sceneChange.keptSimilarity;
    if (isNewView) this.newViewAligner.setReference(this.picture);
    const samples = await this.lookAhead.after(index, CONFIRMING_SAMPLES);
    for (const { picture } of samples) {
      const ahead = await fitter.fit(picture, this.sampleFrame, this.last);
      if (!ahead.unexplained && !(moved && isShifted(ahead.shift))) return false;
      if (isNewView && this.newViewAligner.compare(picture).similarity < RECOGNISABLE_SIMILARITY) return isOverdue;
    }
    // With no samples left, a new view cannot be told from an object.
    if (isNewView && samples.length > 0) this.camera.addSpan({ from: this.lastExplained, to: now });
    return true;
  }

  /** Lets the model take in what the frame shows. The detector keeps the frame's results. */
  private async follow(index: number, image: Uint8Array, { frame, weights, misfit }: FrameFit): Promise<void> {
    const { context, detector, upsampler } = this.pipeline;
    const { checksPerUpdate, memory, leastMemory } = context.settings.updates;
    const { scene, clutter } = this.fitted;
    if (this.fade.frames > 0) {
      upsampler.learn(image, { ...detector, excluded: this.fading.excluded }, this.fade.frames);
      await scene.adopt(this.fading, this.fade.weights, 1 / this.fade.frames--);
      this.drawn = undefined;
    }
    const { interval } = this;
    if (index % interval > 0) return;
    clutter.noteResiduals(detector);
    if (index % (checksPerUpdate * interval) === 0) {
      await scene.update(frame, weights, Math.max(leastMemory, memory / Math.max(1, misfit ** 2)));
      this.drawn = undefined;
      upsampler.learn(image, detector);
      await clutter.drawFloors(this.givenCap?.automaticFloors ?? detector.floors, scene);
    }
    this.absorption.observe(frame, scene, interval);
    if (this.fade.frames > 0 || detector.area === 0) return;
    const readAhead = this.lookAhead.source.canReadAhead ? () => this.readAhead(index) : undefined;
    const due = await this.absorption.dueBlobs(detector, scene, index, readAhead);
    if (!due) return;
    showOnly(context, this.fading, frame, due.blobs);
    this.fade = { frames: due.frames, weights };
  }

  private async readAhead(index: number): Promise<CellsAhead> {
    return (await this.lookAhead.after(index)).map((sample) => ({
      index: sample.index,
      cells: this.fitter.align(sample.picture, this.sampleFrame, this.last.shift).frame.cells.slice(),
    }));
  }
}
