// V8 sets aside 10 GiB of addresses for each WebAssembly memory, so that it need not check bounds. They cost nothing, unless
// the process has a limit on them, as under `ulimit -v` or some cluster schedulers.
import { readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { AddressSpaceError, firstLineOf } from '../core/errors.js';

export const RESERVED_BYTES = 10 * 2 ** 30;
/** With this flag, Node checks bounds and sets aside only a memory's largest size. */
export const CHECKING_FLAG = '--disable-wasm-trap-handler';

// What V8 and the C library set aside for a thread, with a margin. V8 aborts the process if it cannot have that.
const THREAD_BYTES = 2 ** 30;
// Under a limit a memory takes this share of the free addresses. The rest are for JavaScript's own arrays, and for threads
// that may be starting.
const LIMITED_SHARE = isMainThread ? 1 / 2 : 1 / 16;

/** Ends the sentence "the job needs more than the 512 MiB that". */
export const MEMORY_LIMIT: string = 'the limit on the address space leaves; raise "ulimit -v", or use a smaller input';

function numberIn(path: string, pattern: RegExp): number | undefined {
  try {
    const found = pattern.exec(readFileSync(path, 'latin1'));
    return found ? Number(found[1]) : undefined;
  } catch {
    return undefined;
  }
}

/** In bytes. Only Linux says, and elsewhere it is taken to have no limit. */
export function freeAddressSpace(): number {
  const limit = numberIn('/proc/self/limits', /^Max address space +(\d+)/m);
  return limit === undefined ? Infinity : limit - 1024 * (numberIn('/proc/self/status', /^VmSize:\s+(\d+)/m) ?? 0);
}

/** The calling thread and as many more as the addresses allow, up to `wanted` in all. */
export function affordableThreads(wanted: number): number {
  return wanted > 1 ? Math.min(wanted, Math.max(1, Math.floor(freeAddressSpace() / THREAD_BYTES))) : wanted;
}

/** What `make` gives for the most bytes that can be had, up to `wanted`. */
export function reserveMemory<Memory>(wanted: number, make: (bytes: number) => Memory): Memory {
  try {
    return make(Math.min(wanted, LIMITED_SHARE * freeAddressSpace()));
  } catch (error) {
    throw new AddressSpaceError(
      `WebAssembly cannot reserve its memory (${firstLineOf(error)}), as under a limit on the address space; ` +
        `lift it with "ulimit -v unlimited", or start Node 20.15 or later with ${CHECKING_FLAG}, for example in NODE_OPTIONS`,
    );
  }
}
