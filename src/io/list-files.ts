import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { withFileErrors } from './file-errors.js';

const SYSTEM_FILE = /^(\.DS_Store|\._.+|(eh)?thumbs\.db|desktop\.ini|\.directory|@eaDir)$/i;

/** Whether a file manager leaves this name in a folder that someone has only looked at. */
export function isSystemFile(name: string): boolean {
  return SYSTEM_FILE.test(name);
}

/** The paths of a folder's own files, less hidden ones. Numbers in names count as numbers: 2.png comes before 10.png. */
export async function listFiles(folder: string, isWanted: (name: string) => boolean): Promise<string[]> {
  const entries = await withFileErrors('read', folder, () => readdir(folder, { withFileTypes: true }));
  return entries
    .filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.'))
    .map((entry) => entry.name)
    .filter(isWanted)
    .sort()
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .map((name) => join(folder, name));
}
