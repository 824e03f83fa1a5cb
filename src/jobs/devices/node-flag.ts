import { availableParallelism } from 'node:os';
import { CHECKING_FLAG, freeAddressSpace, RESERVED_BYTES } from '../../platform/memory.js';

/** The flag that this process would need to have all its memories, if Node knows it and it was not given. */
export function missingNodeFlag(): string | undefined {
  // Each thread of a batch has a memory, and TensorFlow.js another.
  if (freeAddressSpace() >= RESERVED_BYTES * (availableParallelism() + 2)) return undefined;
  const isGiven = [...process.execArgv, process.env.NODE_OPTIONS].some((text) => text?.includes(CHECKING_FLAG));
  return !isGiven && process.allowedNodeEnvironmentFlags.has(CHECKING_FLAG) ? CHECKING_FLAG : undefined;
}
