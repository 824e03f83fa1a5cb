import { AddressSpaceError, firstLineOf } from '../core/errors.js';

const LEAST_BYTES = 2 ** 27;

export const MEMORY_LIMIT = 'this browser gives; use a smaller input';

export function affordableThreads(wanted: number): number {
  return wanted;
}

/** A browser on a phone may refuse a large maximum, and does not say what it would grant. */
export function reserveMemory<Memory>(wanted: number, make: (bytes: number) => Memory): Memory {
  try {
    return make(wanted);
  } catch (error) {
    if (wanted > LEAST_BYTES) return reserveMemory(wanted / 2, make);
    throw new AddressSpaceError(
      `WebAssembly cannot reserve its memory (${firstLineOf(error)}); close other tabs, or serve the page cross-origin isolated`,
    );
  }
}
