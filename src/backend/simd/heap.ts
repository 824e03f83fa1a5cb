// The WebAssembly memories of this thread. A process can have only so many, so calls that run at once share them.
import { AddressSpaceError, InputError } from '../../core/errors.js';
import { MEMORY_LIMIT, reserveMemory } from '../../platform/memory.js';

const PAGE_BYTES = 65536;
const MAX_PAGES = 65536;
const FIRST_PAGES = 16;
const ALIGNMENT = 64;
// Calls share a memory while they expect to need this much together, which leaves room for a poor guess.
const SHARED_BYTES = 1 << 30;
const MOST_HEAPS = 32;

interface Block {
  address: number;
  bytes: number;
}

const inUse = new Set<Heap>();
// An idle heap is reused if the garbage collector has not freed it yet. The collector does not count the size of shared memory,
// so a loop of calls would otherwise leave many heaps waiting to be freed.
const spares: WeakRef<Heap>[] = [];

/** A first-fit allocator over a memory that threads can share. Blocks are not zeroed. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  /** In order of address. Address 0 is never handed out: kernels read it as "absent". */
  private readonly blocks: Block[] = [{ address: 0, bytes: 2 * ALIGNMENT }];
  private readonly mostPages: number;
  private users = 0;
  private expectedBytes = 0;

  private constructor() {
    [this.memory, this.mostPages] = reserveMemory(MAX_PAGES * PAGE_BYTES, (bytes) => {
      const maximum = Math.floor(bytes / PAGE_BYTES);
      // Any page may make a shared memory, though it may not send it. Growing an unshared one would detach our views.
      return [new WebAssembly.Memory({ initial: FIRST_PAGES, maximum, shared: true }), maximum] as const;
    });
  }

  /** The caller must `leave` it with the same number. */
  static join(expectedBytes: number): Heap {
    const [emptiest] = [...inUse].sort((a, b) => a.expectedBytes - b.expectedBytes);
    const isRoomy = emptiest && (emptiest.expectedBytes + expectedBytes <= SHARED_BYTES || inUse.size >= MOST_HEAPS);
    const heap = isRoomy ? emptiest : Heap.another(emptiest);
    heap.users++;
    heap.expectedBytes += expectedBytes;
    inUse.add(heap);
    return heap;
  }

  private static another(fallback?: Heap): Heap {
    // Under a limit, a second memory would be smaller than the room in the first.
    if (fallback && fallback.mostPages < MAX_PAGES) return fallback;
    while (spares.length > 0) {
      const spare = spares.pop()?.deref();
      if (spare) return spare;
    }
    try {
      return new Heap();
    } catch (error) {
      if (!fallback) throw error;
      return fallback;
    }
  }

  get mostBytes(): number {
    return this.mostPages * PAGE_BYTES;
  }

  leave(expectedBytes: number): void {
    this.expectedBytes -= expectedBytes;
    if (--this.users > 0) return;
    inUse.delete(this);
    spares.push(new WeakRef(this));
  }

  allocate(size: number): number {
    const bytes = Math.max(1, Math.ceil(size / ALIGNMENT)) * ALIGNMENT;
    let address = 0;
    let position = 0;
    for (; position < this.blocks.length && this.blocks[position].address - address < bytes; position++) {
      address = this.blocks[position].address + this.blocks[position].bytes;
    }
    this.reach(address + bytes);
    this.blocks.splice(position, 0, { address, bytes });
    return address;
  }

  free(address: number): void {
    const position = this.blocks.findIndex((block) => block.address === address);
    this.blocks.splice(position, 1);
  }

  private reach(end: number): void {
    const pages = this.memory.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil(end / PAGE_BYTES);
    if (needed <= pages) return;
    if (needed >= MAX_PAGES) {
      throw new InputError(
        'the job needs more than the 4 GiB that WebAssembly can address; use a smaller input or rank',
      );
    }
    if (needed >= this.mostPages) {
      throw new AddressSpaceError(`the job needs more than the ${this.mostPages >> 4} MiB that ${MEMORY_LIMIT}`);
    }
    // Untouched pages cost nothing, and every growth interrupts all threads.
    this.memory.grow(Math.min(this.mostPages, needed + 256) - pages);
  }
}
