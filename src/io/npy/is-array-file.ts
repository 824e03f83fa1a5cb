import { stat } from 'node:fs/promises';
import { readHead } from '../file-head.js';
import { extensionOf } from '../output-names.js';
import { isNpy } from './header.js';

/** By its name or its first bytes. A pipe is not looked into, and a file that cannot be read is left to its reader. */
export async function isArrayFile(path: string): Promise<boolean> {
  if (extensionOf(path) === '.npy') return true;
  try {
    return (await stat(path)).isFile() && isNpy(await readHead(path, 8));
  } catch {
    return false;
  }
}
