// V8 sets aside 10 GiB of addresses for each WebAssembly memory, so that it need not check bounds. They cost nothing, unless
// the process has a limit on them, as under `ulimit -v` or some cluster schedulers.
import { readFileSync } from 'node:fs';

export const RESERVED_BYTES = 10 * 2 ** 30;
/** With this flag, Node checks bounds and sets aside only a memory's largest size. */
export const CHECKING_FLAG = '--disable-wasm-trap-handler';

// What V8 and the C library set aside for a thread, with a margin. V8 aborts the process if it cannot have that.
const THREAD_BYTES = 2 ** 30;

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
