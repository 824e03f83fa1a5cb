import { stat } from 'node:fs/promises';
import type { Stats } from 'node:fs';
import { InputError } from '../core/errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder; check the path',
  ENOTDIR: 'part of the path is a file, not a folder; check the path',
  EEXIST: 'a file has that name; choose another',
  EISDIR: 'it is a folder; name a file',
  EACCES: 'permission is denied; change the permissions or use another place',
  // Windows gives either of these for a file that is open elsewhere.
  EPERM:
    'permission is denied, or another program has it open; close it there, change the permissions or use another place',
  EBUSY: 'another program has it open; close it there, or use another place',
  EROFS: 'the file system is read-only; use another place',
  ENOSPC: 'the disk is full; free some space or use another disk',
  EDQUOT: 'the disk quota is used up; free some space or use another disk',
  EFBIG: 'the file is larger than this system allows; use another disk',
  ENAMETOOLONG: 'the name is too long; use a shorter one',
  ELOOP: 'its symbolic links form a loop; check the path',
};

/** An error that the user can remedy becomes an InputError. Any other is returned as it is. */
function fileError(error: unknown, action: 'read' | 'write', path: string): unknown {
  const cause = error instanceof Error && CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
  return cause ? new InputError(`cannot ${action} ${path}: ${cause}`, { cause: error }) : error;
}

export async function withFileErrors<Result>(
  action: 'read' | 'write',
  path: string,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw fileError(error, action, path);
  }
}

/** Refuses an input that is missing or empty. */
export async function statInput(path: string): Promise<Stats> {
  const stats = await withFileErrors('read', path, () => stat(path));
  if (stats.isFile() && stats.size === 0)
    throw new InputError(`${path} is empty; check that it was saved or copied in full`);
  return stats;
}
