// What the name of a file of results says about its format.
import { extname } from 'node:path';
import { OptionError } from '../core/errors.js';
import type { Dialect } from './table/write-table.js';

const TEXT_EXTENSIONS = ['.csv', '.tsv', '.txt'];
const NEUTRAL_EXTENSIONS = ['.dat', '.tab', '.out', '.tmp'];

export const extensionOf = (path: string): string => extname(path).toLowerCase();

/** Whether a name promises another format than delimited text. The ends of "fits-0.5" and of mktemp's names promise none. */
function isMisleading(path: string): boolean {
  const extension = extensionOf(path);
  return (
    /^\.(?=.*[a-z])[a-z\d]{1,7}$/.test(extension) && ![...TEXT_EXTENSIONS, ...NEUTRAL_EXTENSIONS].includes(extension)
  );
}

/** For a batch, which writes text or `.npy`. */
export function checkOutName(path: string): void {
  if (extensionOf(path) === '.npy' || !isMisleading(path)) return;
  throw new OptionError(
    'out',
    `names ${path}, but this command does not write ${extensionOf(path)} files; end the name in ${TEXT_EXTENSIONS.join(', ')} or .npy`,
  );
}

/** For `fit` and `predict`, which write their rows as text under any name. */
export function outNameWarnings(path?: string): string[] {
  return path && isMisleading(path) ? [`${path} holds CSV, whatever its name says; end the name in .csv`] : [];
}

/** The input's dialect, but with tabs in a `.tsv` file. */
export function dialectFor(path: string, { delimiter, decimalMark }: Dialect): Dialect {
  return { delimiter: extensionOf(path) === '.tsv' ? '\t' : delimiter, decimalMark };
}
