// The connection to the server. Commands go one at a time, so that they take effect in the order in which they were given.
import type { Command, Reply, Stroke, Update } from '../protocol.js';

/** The server's refusal, in words for the user. Any other failure means that it has gone. */
export class Refused extends Error {}

export class Connection {
  /** A copy of the server's, which outlives it. */
  readonly strokes: Stroke[] = [];
  /** Those that have no answer yet, and those that found no server. */
  readonly pending: Command[] = [];
  readonly undelivered: Command[] = [];
  lost = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(onUpdate: (update: Update) => void, onLoss: () => void) {
    const source = new EventSource('updates');
    source.addEventListener('message', ({ data }: MessageEvent<string>) => {
      const update = JSON.parse(data) as Update;
      this.strokes.splice(update.kept, Infinity, ...update.added);
      this.lost = false;
      onUpdate(update);
    });
    // The browser keeps trying by itself.
    source.addEventListener('error', () => {
      this.lost = true;
      onLoss();
    });
  }

  send(command: Command): Promise<Reply> {
    this.pending.push(command);
    const reply = this.last.then(() => this.post(command));
    // A save may wait minutes for the search, and edits go on meanwhile.
    if (command.kind !== 'save') this.last = reply.catch(() => undefined);
    return reply.finally(() => this.pending.splice(this.pending.indexOf(command), 1));
  }

  private async post(command: Command): Promise<Reply> {
    const request = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(command) };
    // A 403 is from a new run on the same port.
    const response = await fetch('command', request).catch(() => undefined);
    if (!response || response.status === 403) {
      if (command.kind === 'stroke') this.undelivered.push(command);
      throw new Error('the server did not answer');
    }
    if (!response.ok) throw new Refused(await response.text());
    return (await response.json()) as Reply;
  }
}
