// What the name of a file of results says about its format.
import { extname } from 'node:path';
import { OptionError } from '../core/errors.js';
import type { Dialect } from './table/write-table.js';

const TEXT_EXTENSIONS = ['.csv', '.tsv', '.txt'];
const NEUTRAL_EXTENSIONS = ['.dat', '.tab', '.out', '.tmp'];
// A page, a model or a folder may have any name but one that plainly promises something else.
const FAMILIAR_EXTENSIONS =
  /^\.([ct]sv|xlsx?|parquet|npy|json|html?|pdf|docx?|md|svg|png|jpe?g|tiff?|gif|mp4|mkv|avi|mov|webm|zip)$/;
const OWN_EXTENSIONS = { HTML: ['.html', '.htm'], JSON: ['.json'] };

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

/** For a report or a saved model. */
export function formatNameWarnings(path: string | undefined, format: keyof typeof OWN_EXTENSIONS): string[] {
  const [extension, own] = [extensionOf(path ?? ''), OWN_EXTENSIONS[format]];
  return FAMILIAR_EXTENSIONS.test(extension) && !own.includes(extension)
    ? [`${path} holds ${format}, whatever its name says; end the name in ${own[0]}`]
    : [];
}

export function folderNameWarnings(path: string): string[] {
  return FAMILIAR_EXTENSIONS.test(extensionOf(path))
    ? [`${path} is a folder of results, whatever its name says; give --out a name with no extension`]
    : [];
}

/** The input's dialect, but with tabs in a `.tsv` file. */
export function dialectFor(path: string, { delimiter, decimalMark }: Dialect): Dialect {
  return { delimiter: extensionOf(path) === '.tsv' ? '\t' : delimiter, decimalMark };
}
