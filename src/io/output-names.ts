// What the name of a file of results says about its format.
import { extname } from 'node:path';
import { OptionError } from '../core/errors.js';
import type { Dialect } from './table/write-table.js';

const TEXT_EXTENSIONS = ['.csv', '.tsv', '.txt'];

export const extensionOf = (path: string): string => extname(path).toLowerCase();

/** Refuses a name for `--out` that promises another format than delimited text or one of `others`, such as `.npy`. */
export function checkOutName(path: string, others: string[] = []): void {
  const known = [...TEXT_EXTENSIONS, ...others];
  const extension = extensionOf(path);
  // The end of "fits-0.5" is no extension.
  if (known.includes(extension) || !/[a-z]/.test(extension)) return;
  throw new OptionError(
    'out',
    `names ${path}, but this command does not write ${extension} files; end the name in ${known.slice(0, -1).join(', ')} or ${known.at(-1)}`,
  );
}

/** The input's dialect, but with tabs in a `.tsv` file. */
export function dialectFor(path: string, { delimiter, decimalMark }: Dialect): Dialect {
  return { delimiter: extensionOf(path) === '.tsv' ? '\t' : delimiter, decimalMark };
}
