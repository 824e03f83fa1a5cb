// Puts staged results in the place of earlier ones: all of them, or none.
import { lstat, mkdir, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError, messageOf } from '../core/errors.js';
import { withFileErrors } from './file-errors.js';

export interface Replacement {
  /** A file or folder in a staging folder, on the target's file system. */
  staged: string;
  target: string;
}

interface Move {
  from: string;
  to: string;
  target: string;
}

/** A move could not be undone. The staging folders hold earlier results, and must stay. */
export class RollbackError extends InputError {}

const EARLIER = '.earlier';

/** A folder cannot be renamed over another, and a file that is renamed over cannot be brought back. So both go aside first. */
async function movesOf(replacements: Replacement[]): Promise<Move[]> {
  const aside: Move[] = [];
  for (const { staged, target } of replacements) {
    const earlier = await lstat(target).catch(() => undefined);
    // A lone file is replaced in one step, so that its readers never miss it.
    if (!earlier || (replacements.length === 1 && !earlier.isDirectory())) continue;
    const folder = join(dirname(staged), EARLIER);
    await withFileErrors('write', target, () => mkdir(folder, { recursive: true }));
    aside.push({ from: target, to: join(folder, basename(target)), target });
  }
  return [...aside, ...replacements.map(({ staged, target }) => ({ from: staged, to: target, target }))];
}

/** Returns the moves that could not be undone. */
async function undo(done: Move[]): Promise<Move[]> {
  const stuck: Move[] = [];
  for (const move of done.toReversed()) await rename(move.to, move.from).catch(() => stuck.push(move));
  return stuck;
}

/** Fails as a later move would, while another program has the file open. It changes nothing. */
export async function checkMovable(path: string): Promise<void> {
  if (await lstat(path).catch(() => undefined)) await withFileErrors('write', path, () => rename(path, path));
}

/** The earlier results end in the staging folders, to be removed with them. */
export async function replaceResults(replacements: Replacement[]): Promise<void> {
  const done: Move[] = [];
  try {
    for (const move of await movesOf(replacements)) {
      await withFileErrors('write', move.target, () => rename(move.from, move.to));
      done.push(move);
    }
  } catch (error) {
    const stuck = await undo(done);
    if (stuck.length === 0) throw error;
    const remedies = stuck.map(({ from, to, target }) => (to === target ? `delete ${to}` : `move ${to} to ${from}`));
    throw new RollbackError(
      `${messageOf(error)}. The earlier results could not all be put back. To restore them, ${remedies.join(', then ')}`,
      { cause: error },
    );
  }
}
