// Warnings, the event loop, and values in messages.
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';

export function warn(message: string): void {
  process.emitWarning(message);
}

/** Resolves once the events that are waiting have had their turn. */
export function nextTurn(): Promise<void> {
  return setImmediate();
}

/** A value in one short line. */
export function describe(value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity });
}

/** The same bytes, with the fastest `indexOf` that there is. */
export function searchable(bytes: Uint8Array): Pick<Uint8Array, 'indexOf'> {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
