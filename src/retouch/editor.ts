// One picture being retouched. An edit takes effect at once, with a draft of its fill, and the real fills follow in the
// background. When they are done, the picture depends only on the step and the strokes, and not on when each came.
import type { Backend } from '../backend/backend.js';
import { cropOf, type Box } from '../core/colours.js';
import { InputError } from '../core/errors.js';
import { Run } from '../core/run.js';
import { coloursOf, type Colours, type Image } from '../inpaint/image.js';
import { shareOf } from '../inpaint/morphology.js';
import { cropped, meet, wholeOf, type BoxMask } from './boxes.js';
import { fillHole } from './fill.js';
import { ERASED, Layers, PAINTED, type Layer } from './layers.js';
import { holeOf, layerOf, takeFill } from './pieces.js';
import { LIMITS, PROTECTED, SOUND, type Stroke } from './protocol.js';
import { capsulesOf, rasterise } from './raster.js';
import type { BaseRepair } from './search.js';
import { snap } from './snap.js';
import { Tiles, type TileSource } from './tiles.js';

interface EditorSetup {
  /** The editor's alone, as a kernel's results last only until its next call. */
  backend: Backend;
  seed: number;
  /** Stops the fills for good. */
  signal?: AbortSignal;
  /** Awaited before each piece's fill, so that more urgent work can go first. */
  giveWay?(): Promise<void>;
  /** Called when these boxes look different, and with none when the fills have ended. */
  onChange(boxes: Box[]): void;
}

const areaOf = ({ mask }: BoxMask): number => shareOf(mask) * mask.length;
const firstDraft = ({ pieces }: Layer): number => pieces.findIndex(({ draft }) => draft);

export class Editor {
  readonly before: Tiles;
  readonly after: Tiles;
  private readonly layers: Layers;
  private readonly colours: Colours;
  private undone: Layer[] = [];
  private steps: Uint8Array;
  /** Counts the automatic repairs, so that a fill on an earlier one is not taken for finished. */
  private bases = 0;
  private filling?: Promise<void>;
  /** Why the fills last stopped short. The next edit or save tries them again. */
  failure?: unknown;

  constructor(
    private readonly original: Image,
    private readonly setup: EditorSetup,
  ) {
    this.layers = new Layers(original);
    this.colours = coloursOf(original);
    this.steps = new Uint8Array(original.width * original.height).fill(SOUND);
    this.before = new Tiles(original, (box) => ({ image: cropped(original, box) }));
    this.after = new Tiles(original, (box) => this.marked(box));
  }

  get strokes(): Stroke[] {
    return this.layers.list.map(({ stroke }) => stroke);
  }

  get canRedo(): boolean {
    return this.undone.length > 0;
  }

  get drafts(): number {
    return this.layers.list.reduce((count, { pieces }) => count + pieces.filter(({ draft }) => draft).length, 0);
  }

  /** Takes the plane that `Search.steps` gave. */
  setSteps(steps: Uint8Array): void {
    this.steps = steps;
    this.changed([wholeOf(this.original)]);
  }

  /** The strokes are filled again on it, and keep their last fills until then. */
  setBase(repair: BaseRepair): void {
    this.layers.setBase(repair);
    this.bases++;
    for (const { stroke, pieces } of [...this.layers.list, ...this.undone])
      for (const piece of pieces) piece.draft = stroke.tool !== 'eraser';
    this.edited([wholeOf(this.original)]);
  }

  /** Returns the number of pixels that the stroke took. One that takes none is not kept. */
  add(stroke: Stroke): number {
    const { layers, original } = this;
    if (layers.list.length >= LIMITS.strokes)
      throw new InputError(`there are ${LIMITS.strokes} strokes already; save, and retouch the saved picture`);
    const capsules = capsulesOf(stroke);
    let parts = rasterise(capsules, original);
    const area = (): number => Math.round(parts.reduce((total, part) => total + areaOf(part), 0));
    if (stroke.tool !== 'eraser' && area() > LIMITS.area)
      throw new InputError(`that stroke covers over ${LIMITS.area / 1e6} million pixels; make it in parts`);
    if (stroke.tool === 'snap') parts = rasterise(snap(this.colours, stroke), original, capsules);
    if (parts.length === 0) return 0;
    const layer = layerOf(layers, stroke, parts);
    this.undone = [];
    this.move([layer], layers.list);
    return area();
  }

  /** These two say whether there was a stroke to take back, or to put back. */
  undo(): boolean {
    return this.move(this.layers.list, this.undone);
  }

  redo(): boolean {
    return this.move(this.undone, this.layers.list);
  }

  /** Waits until no draft is left. */
  async finish(): Promise<void> {
    this.startFilling();
    while (this.filling) await this.filling;
    if (this.failure) throw this.failure;
  }

  flatten(): ReturnType<Layers['flatten']> {
    return this.layers.flatten();
  }

  private marked(box: Box): ReturnType<TileSource> {
    const { image, owners } = this.layers.compose(box);
    const marks = cropOf(this.steps, this.original.width, box);
    for (let at = 0; at < marks.length; at++) {
      if (owners[at] === PAINTED) marks[at] = 0;
      else if (owners[at] === ERASED) marks[at] = PROTECTED;
    }
    return { image, marks };
  }

  private move(from: Layer[], to: Layer[]): boolean {
    const layer = from.pop();
    if (!layer) return false;
    to.push(layer);
    this.edited(layer.pieces.map(({ box }) => box));
    return true;
  }

  private changed(boxes: Box[]): void {
    for (const box of boxes) this.after.forget(box);
    this.setup.onChange(boxes);
  }

  private edited(boxes: Box[]): void {
    this.changed(boxes);
    this.startFilling();
  }

  private startFilling(): void {
    if (this.filling || this.drafts === 0) return;
    this.failure = undefined;
    this.filling = this.fillDrafts();
  }

  /** The layer whose first draft goes next: the newest, which its user is looking at, unless that needs one under it. */
  private nextLayer(): number {
    const { list } = this.layers;
    let next = list.findLastIndex((layer) => firstDraft(layer) >= 0);
    for (let under = next - 1; under >= 0; under--) {
      const { surroundings } = list[next].pieces[firstDraft(list[next])];
      if (list[under].pieces.some(({ draft, box }) => draft && meet(box, surroundings))) next = under;
    }
    return next;
  }

  private async fillDrafts(): Promise<void> {
    const { backend, seed, signal, giveWay, onChange } = this.setup;
    const between = new Run(seed, signal);
    try {
      do {
        await between.checkpoint();
        await giveWay?.();
        const [under, bases] = [this.nextLayer(), this.bases];
        if (under < 0) break;
        const layer = this.layers.list[under];
        const index = firstDraft(layer);
        const { crop, hole } = holeOf(this.layers, under, layer, index);
        await fillHole(backend, crop, hole, 1 / layer.pieces.length, new Run(seed, signal));
        takeFill(layer.pieces[index], crop);
        layer.pieces[index].draft = bases !== this.bases;
        this.changed([layer.pieces[index].box]);
      } while (this.drafts > 0);
    } catch (error) {
      this.failure = error;
    }
    this.filling = undefined;
    onChange([]);
  }
}
