// How large a table's file may be once it is unpacked, and the errors that all formats share.
import { firstLineOf, InputError } from '../../core/errors.js';

export const MAX_BYTES = 500 << 20;
/** For the formats in which an empty or repeated cell takes no bytes. */
export const MAX_CELLS = 30_000_000;

export function checkUnpacked(bytes: number, source: string): void {
  if (bytes > MAX_BYTES)
    throw new InputError(
      `${source} unpacks to more than the limit of 500 MiB; save fewer rows or columns, or a .npy array for batch and decompose`,
    );
}

/** What a library threw, as the fault of the file. An interrupt stays what it is. */
export function asDamage(error: unknown, source: string, format: string): Error {
  if (error instanceof InputError || (error instanceof Error && error.name === 'AbortError')) return error;
  const detail = firstLineOf(error)
    .replace(/\p{Cc}/gu, '')
    .replace(/(?<=^.{80,}) .*|(?<=^.{120}).+/, '…');
  return new InputError(`${source} is a damaged or incomplete ${format} (${detail}); save or copy it again`, {
    cause: error,
  });
}
