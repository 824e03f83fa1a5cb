// The JSON files that capfit stores and reads back. Each names its format and its version.
import { readFile } from 'node:fs/promises';
import { InputError } from '../core/errors.js';
import { statInput, withFileErrors } from './file-errors.js';
import { toUtf8 } from './table/text.js';

export interface StoredFormat {
  name: string;
  /** The one that is written. Earlier ones are read too. */
  version: number;
  /** For messages: where such a file comes from, and how to make it again. */
  source: string;
  remake: string;
  /** A larger file is not read. */
  maxBytes?: number;
}

export type FieldChecks<Content> = Record<keyof Content, (value: unknown, content: Content) => boolean>;

const MAX_BYTES = 100 << 20;
/** The two kinds of model are easily given to the wrong command. */
const MODELS = new Map<unknown, string>([
  ['capfit-model', 'a regression model, for "capfit predict"'],
  ['capfit-decomposition', 'a decomposition model, for "capfit decompose --model"'],
]);

export function storedText({ name, version }: StoredFormat, content: object, indent?: number): string {
  return `${JSON.stringify({ format: `capfit-${name}`, version, ...content }, null, indent)}\n`;
}

function parseJson(bytes: Buffer, path: string): unknown {
  try {
    return JSON.parse(toUtf8(bytes, path).text.toString());
  } catch {
    return undefined;
  }
}

export async function readStored<Content>(
  path: string,
  { name, version, source, remake, maxBytes = MAX_BYTES }: StoredFormat,
  checks: FieldChecks<Content>,
): Promise<Content> {
  const stats = await statInput(path);
  const bytes = stats.size <= maxBytes && (await withFileErrors('read', path, () => readFile(path)));
  const stored = ((bytes && parseJson(bytes, path)) || {}) as Content & { format?: unknown; version?: unknown };
  if (stored.format !== `capfit-${name}`) {
    // Only the two kinds of model are easily taken for each other.
    const other = MODELS.has(`capfit-${name}`) ? MODELS.get(stored.format) : undefined;
    throw new InputError(`${path} is ${other ?? `not a whole capfit ${name}`}; give ${source}`);
  }
  if (!(Number.isInteger(stored.version) && Number(stored.version) >= 1 && Number(stored.version) <= version)) {
    throw new InputError(
      `${path} has format version ${JSON.stringify(stored.version)}, and this release reads ${version > 1 ? 'up to ' : ''}version ${version}; upgrade capfit`,
    );
  }
  for (const field of Object.keys(checks) as (keyof Content & string)[]) {
    if (!checks[field](stored[field], stored))
      throw new InputError(`${path} has a damaged "${field}" field; ${remake}`);
  }
  return stored;
}
