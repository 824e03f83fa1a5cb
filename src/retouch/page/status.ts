// Says what the server is doing, and what can be done now.
import type { Update } from '../protocol.js';
import type { Connection } from './connection.js';
import { asSentence, byId, setText } from './elements.js';

const GONE = 'capfit retouch has stopped, or cannot be reached. Your edits are still on this page, so keep it open.';

function activityOf({ searching, catchingUp, drafts }: Update, saving: boolean): string {
  if (searching && saving) return 'Saving when the search has ended…';
  if (saving) return 'Saving…';
  if (drafts > 0) return 'Refining the strokes…';
  if (searching) return 'Searching for damage. You can draw meanwhile.';
  return catchingUp ? 'The repair is catching up with the tint…' : '';
}

export function hasUnsavedWork(update: Update, { pending, undelivered }: Connection): boolean {
  return update.unsaved || pending.length > 0 || undelivered.length > 0;
}

/** `trouble` is the last command's failure, if it failed. */
export function showStatus(update: Update, connection: Connection, trouble: string): void {
  const { name, out, searching, adjustable, canRedo } = update;
  const { lost, pending, strokes } = connection;
  const unsaved = hasUnsavedWork(update, connection);
  const saving = pending.some(({ kind }) => kind === 'save');
  document.title = `${unsaved ? '• ' : ''}${name} – capfit retouch`;
  setText('name', name);
  setText('out', out);
  setText('activity', lost ? '' : activityOf(update, saving));
  setText('trouble', !lost ? trouble : unsaved ? GONE : 'capfit retouch has stopped. You can close this page.');
  byId('handover').hidden = !(lost && unsaved);
  byId('unsaved').hidden = !unsaved;

  const progress = byId<HTMLProgressElement>('progress');
  progress.hidden = lost || !searching;
  if (searching?.total) progress.value = searching.done / searching.total;
  byId<HTMLInputElement>('sensitivity').disabled = !adjustable;
  byId('fixed').hidden = adjustable;
  // A button that was disabled outright would lose the focus.
  byId('undo').ariaDisabled = String(strokes.length === 0);
  byId('redo').ariaDisabled = String(!canRedo);
  byId('save').ariaDisabled = String(saving);

  const [list, warnings] = [byId('warnings'), update.warnings.map(asSentence)];
  // In a small window the list is out of sight.
  byId('to-warnings').hidden = warnings.length === 0;
  setText('to-warnings', `${warnings.length} warning${warnings.length > 1 ? 's' : ''}`);
  if (list.textContent !== warnings.join(''))
    list.replaceChildren(
      ...warnings.map((textContent) => Object.assign(document.createElement('li'), { textContent })),
    );
}
