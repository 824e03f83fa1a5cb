// What is behind the page: it carries out commands, keeps the automatic repair in step with the slider, and saves.
import { EventEmitter, once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import type { Backend } from '../../backend/backend.js';
import type { Box } from '../../core/colours.js';
import { messageOf } from '../../core/errors.js';
import type { Progress } from '../../core/run.js';
import type { RetouchFiles } from '../../io/retouch-files.js';
import type { Retouchable } from '../../io/retouch-server.js';
import { Editor } from '../../retouch/editor.js';
import {
  FIRST_STEP,
  LAST_STEP,
  SOUND,
  type Command,
  type Reply,
  type Side,
  type Status,
  type Stroke,
  type TilePlace,
} from '../../retouch/protocol.js';
import type { Tile } from '../../retouch/tiles.js';
import type { CommonOptions } from '../options.js';
import { SearchThread, type SearchMessage } from './search.js';

// Work in the background is reported no more often than this, as the page fetches tiles again each time.
const REPORT_MILLISECONDS = 400;
// After an edit the fills wait until the page has asked for no tile for a while, as they would hold up the draft.
const [QUIET_MILLISECONDS, MOST_WAIT_MILLISECONDS] = [80, 1000];

export class RetouchJob extends EventEmitter implements Retouchable {
  readonly search: SearchThread;
  /** The numbers of edits that were asked for, and of saves that were made. */
  edits = 0;
  saves = 0;
  private readonly editor: Editor;
  private readonly stopper = new AbortController();
  private revision = 0;
  private step = FIRST_STEP;
  private searching?: Progress = { stage: 'searching', done: 0 };
  private adjustable = true;
  private base: { step?: number; warnings: string[] } = { warnings: [] };
  private searchFailure?: string;
  private saved: { step: number; last?: Stroke } = { step: FIRST_STEP };
  private pendingSaves = 0;
  private saving: Promise<unknown> = Promise.resolve();
  private changed: Box[] = [];
  private lastEdit = -Infinity;
  private quietAt = 0;
  private timer?: NodeJS.Timeout;

  /** `backend` is for the strokes. */
  constructor(
    readonly files: RetouchFiles,
    backend: Backend,
    options: CommonOptions,
  ) {
    super();
    // There is a listener for each open page.
    this.setMaxListeners(0);
    const onChange = (boxes: Box[]): void => {
      this.revision++;
      this.changed = this.changed.concat(boxes);
      this.search.pause(this.drafts > 0);
      if (boxes.length > 0) this.publishSoon();
      else this.publish();
    };
    const giveWay = async (): Promise<void> => {
      while (performance.now() < this.quietAt) await pause(this.quietAt - performance.now());
    };
    const { signal } = this.stopper;
    this.editor = new Editor(files.image, { backend, seed: options.seed ?? 0, signal, giveWay, onChange });
    this.search = new SearchThread(files.image, options, (message) => this.onMessage(message));
    this.search.repairAt(this.step);
  }

  get strokes(): Stroke[] {
    return this.editor.strokes;
  }

  get status(): Status {
    const { editor, revision, step, searching, adjustable, saved, searchFailure } = this;
    const failures = [
      searchFailure && `the automatic repair stopped (${searchFailure}); strokes and saving still work`,
      editor.failure ? `a stroke has only its draft (${messageOf(editor.failure)}); undo it, or try to save` : '',
    ];
    return {
      revision,
      step,
      searching,
      adjustable,
      catchingUp: this.catchingUp,
      drafts: this.drafts,
      canRedo: editor.canRedo,
      unsaved: this.pendingSaves > 0 || step !== saved.step || editor.strokes.at(-1) !== saved.last,
      warnings: [...this.files.warnings, ...this.base.warnings, ...failures.flatMap((failure) => failure || [])],
    };
  }

  /** Nothing if the picture has no such tile. */
  tileAt(side: Side, place: TilePlace): Tile | undefined {
    const tiles = this.editor[side];
    const awaited = performance.now() < this.quietAt;
    const tile = tiles.has(place) ? tiles.at(place) : undefined;
    if (awaited)
      this.quietAt = Math.min(performance.now() + QUIET_MILLISECONDS, this.lastEdit + MOST_WAIT_MILLISECONDS);
    return tile;
  }

  async carryOut(command: Command): Promise<Reply> {
    const notice = command.kind === 'save' ? await this.saveInTurn() : this.edit(command);
    this.revision++;
    this.publish();
    this.lastEdit = performance.now();
    this.quietAt = this.lastEdit + QUIET_MILLISECONDS;
    return { revision: this.revision, notice };
  }

  /** A save that is already writing is finished first. */
  async close(): Promise<void> {
    this.stopper.abort(new Error('capfit retouch was stopped'));
    await Promise.allSettled([this.saving, this.editor.finish(), this.search.close()]);
    clearTimeout(this.timer);
  }

  private get catchingUp(): boolean {
    return this.base.step !== this.step && this.searchFailure === undefined;
  }

  /** The drafts that are still being filled. After a failure, none is. */
  private get drafts(): number {
    return this.editor.failure ? 0 : this.editor.drafts;
  }

  private edit(command: Command): string {
    const { editor } = this;
    this.edits++;
    if (command.kind === 'sensitivity') {
      if (this.adjustable && command.step !== this.step) {
        this.step = command.step;
        this.search.repairAt(this.catchingUp ? this.step : undefined);
      }
      return '';
    }
    if (command.kind === 'undo') return editor.undo() ? 'The last stroke is undone.' : 'There is nothing to undo.';
    if (command.kind !== 'stroke') return editor.redo() ? 'The stroke is back.' : 'There is nothing to redo.';
    const { tool, radius, points } = command;
    const count = editor.add({ tool, radius, points });
    if (count > 0)
      return `${tool === 'eraser' ? 'Protected' : 'Repaired'} ${count.toLocaleString('en')} pixel${count > 1 ? 's' : ''}.`;
    return tool === 'snap'
      ? 'No scratch stands out under that stroke. Make it about three times as wide as the scratch, or use the brush.'
      : 'That stroke covers no pixel of the picture.';
  }

  private saveInTurn(): Promise<string> {
    this.pendingSaves++;
    const saved = this.saving.then(() => this.save()).finally(() => this.pendingSaves--);
    this.saving = saved.catch(() => undefined);
    return saved;
  }

  private async save(): Promise<string> {
    const { editor, files } = this;
    do {
      while (this.catchingUp) await once(this, 'update', { signal: this.stopper.signal });
      await editor.finish();
    } while (this.catchingUp || editor.drafts > 0);
    const state = { step: this.step, last: editor.strokes.at(-1) };
    await files.save(editor.flatten());
    this.saved = state;
    this.saves++;
    this.emit('saved');
    return `Saved ${files.out} and ${files.maskOut}.`;
  }

  private onMessage(message: SearchMessage): void {
    const { editor } = this;
    if (message.kind === 'progress') {
      this.searching = message.progress;
    } else if (message.kind === 'steps') {
      this.searching = undefined;
      this.adjustable = message.steps.some((step) => step > 0 && step <= LAST_STEP);
      editor.setSteps(message.steps);
    } else if (message.kind === 'repair' && message.repair.step === this.step && this.catchingUp) {
      this.base = { step: this.step, warnings: message.repair.warnings };
      editor.setBase(message.repair);
    } else if (message.kind === 'failure') {
      // The tint must not promise a repair that will never come.
      [this.searchFailure, this.searching, this.adjustable] = [message.message, undefined, false];
      this.step = this.base.step ?? FIRST_STEP;
      const { width, height } = this.files.image;
      if (this.base.step === undefined) editor.setSteps(new Uint8Array(width * height).fill(SOUND));
    }
    this.publishSoon();
  }

  private publishSoon(): void {
    this.timer ??= setTimeout(() => this.publish(), REPORT_MILLISECONDS);
  }

  private publish(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.emit('update', this.changed.splice(0));
  }
}
