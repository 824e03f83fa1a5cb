// The page. The edits live in the server: this sends commands, and shows the updates and the tiles that come back.
import type { Command, Update } from '../protocol.js';
import { Brush } from './brush.js';
import { Connection, Refused } from './connection.js';
import { Controls } from './controls.js';
import { asSentence, byId, setText } from './elements.js';
import { handOver, takeOver } from './handover.js';
import { watchKeys } from './keys.js';
import { watchPointers } from './pointers.js';
import { Screen } from './screen.js';
import { hasUnsavedWork, showStatus } from './status.js';
import { TileStore } from './tile-store.js';
import { View } from './view.js';

class Page {
  private readonly view: View;
  private readonly store: TileStore;
  private readonly screen: Screen;
  private readonly controls: Controls;
  /** The trail of each stroke whose repair is not on show yet, with the revision that has it. */
  private readonly trails = new Map<SVGElement, number>();
  /** The last revision that a reply named. Updates come another way, and may be behind it. */
  private acknowledged = 0;
  private trouble = '';
  private sliding = false;
  private frame = 0;

  constructor(
    private update: Update,
    private readonly connection: Connection,
  ) {
    const refresh = (): void => this.refresh();
    const view = (this.view = new View(byId('stage'), update, refresh));
    const brush = new Brush(update, (stroke, trail) => void this.send({ kind: 'stroke', ...stroke }, trail));
    this.store = new TileStore(update, refresh);
    this.screen = new Screen(byId('picture'), view, this.store);
    this.controls = new Controls(view, brush, refresh);
    view.fit();
    watchPointers(view, brush, () => this.controls.tool);
    watchKeys(view, brush, this.controls);
    this.watchCommands();
    this.watchLeaving(brush);
    void this.takeHandover();
  }

  take(update: Update): void {
    const { connection } = this;
    this.update = update;
    for (const box of update.changed) this.store.outdate(box, update.revision);
    const current = update.revision >= this.acknowledged && connection.pending.every(({ kind }) => kind === 'save');
    if (current && !this.sliding) this.controls.setStep(update.step);
    for (const command of connection.undelivered.splice(0)) void this.send(command);
    this.refresh();
  }

  refresh(): void {
    this.frame ||= requestAnimationFrame(() => this.draw());
  }

  private draw(): void {
    const { view, update, connection } = this;
    this.frame = 0;
    showStatus(update, connection, this.trouble);
    const staleSince = this.screen.draw(this.controls.look);
    const shown = Math.min(update.revision, staleSince - 1);
    for (const [trail, revision] of this.trails) {
      if (revision > shown) continue;
      trail.remove();
      this.trails.delete(trail);
    }
    byId('drawing').setAttribute('transform', `translate(${view.left} ${view.top}) scale(${view.scale})`);
    setText('zoom', `${Math.round(100 * view.scale * devicePixelRatio)}%`);
    const waiting = connection.pending.length > 0 || shown < Math.max(update.revision, this.acknowledged);
    view.stage.ariaBusy = String(waiting || update.catchingUp || update.drafts > 0);
  }

  private async send(command: Command, trail?: SVGElement): Promise<void> {
    this.view.stage.ariaBusy = 'true';
    setText('notice', (this.trouble = ''));
    this.refresh();
    try {
      const { revision, notice } = await this.connection.send(command);
      this.acknowledged = revision;
      if (trail) this.trails.set(trail, revision);
      setText('notice', notice);
    } catch (error) {
      const cause = asSentence((error as Error).message);
      this.trouble =
        command.kind === 'save' ? `Not saved. ${cause} Your edits are kept, so you can save again.` : cause;
      // One that found no server stays on show, as it is sent again or handed over.
      if (trail) this.trails.set(trail, error instanceof Refused ? -1 : this.update.revision + 1);
    }
    this.refresh();
  }

  private watchCommands(): void {
    const { slider } = this.controls;
    for (const kind of ['undo', 'redo', 'save'] as const) {
      byId(kind).addEventListener('click', () => {
        if (kind !== 'save' || !this.connection.pending.some((command) => command.kind === kind))
          void this.send({ kind });
      });
    }
    slider.addEventListener('input', () => (this.sliding = true));
    slider.addEventListener('pointerup', () => (this.sliding = false));
    slider.addEventListener('change', () => {
      this.sliding = false;
      void this.send({ kind: 'sensitivity', step: slider.valueAsNumber });
    });
  }

  private watchLeaving(brush: Brush): void {
    const { connection } = this;
    addEventListener('beforeunload', (event) => {
      if (brush.isDown || hasUnsavedWork(this.update, connection)) event.preventDefault();
    });
    byId('handover').addEventListener('submit', (event) => {
      event.preventDefault();
      handOver(byId<HTMLInputElement>('address').value, this.update, [
        { kind: 'sensitivity', step: this.controls.slider.valueAsNumber },
        ...connection.strokes.map((stroke) => ({ kind: 'stroke' as const, ...stroke })),
        ...connection.undelivered,
      ]).then(
        () => setText('notice', 'Once the new tab shows your edits, you can close this one.'),
        (error: Error) => setText('notice', asSentence(error.message)),
      );
    });
  }

  private async takeHandover(): Promise<void> {
    try {
      for (const command of await takeOver(this.update)) {
        if (command.kind === 'sensitivity') this.controls.setStep(command.step);
        void this.send(command);
      }
    } catch (error) {
      this.trouble = `The edits in the address were not taken over: ${(error as Error).message}.`;
      this.refresh();
    }
  }
}

let page: Page | undefined;
const connection: Connection = new Connection(
  (update) => (page ??= new Page(update, connection)).take(update),
  () => (page ? page.refresh() : setText('activity', 'capfit retouch cannot be reached. Check that it is running.')),
);
