import { InputError } from '../../core/errors.js';
import type { DeviceMatrix } from '../backend.js';

const PAGE_BYTES = 65536;
const MAX_PAGES = 65536;
const ALIGNMENT = 64;

interface Block {
  address: number;
  bytes: number;
}

export interface SimdMatrix extends DeviceMatrix {
  readonly address: number;
}

export function addressOf(matrix: DeviceMatrix | undefined): number {
  return (matrix as SimdMatrix | undefined)?.address ?? 0;
}

/** Values from one row to the next; `kernels/simd/layout.ts` relies on it. */
export function strideOf(cols: number): number {
  return Math.ceil(cols / 16) * 16;
}

// A closed arena's memory is reused if the collector has not taken it yet. The collector does not feel the weight of
// shared memory, so a loop of calls would otherwise pile it up.
const spares: WeakRef<WebAssembly.Memory>[] = [];

/** A first-fit allocator over the memory that all threads share. Blocks are not zeroed. */
export class Arena {
  readonly memory: WebAssembly.Memory;
  /** In order of address. Address 0 is never handed out: kernels read it as "absent". */
  private readonly blocks: Block[] = [{ address: 0, bytes: 2 * ALIGNMENT }];
  /** The memory gives another buffer each time that it grows. */
  private readonly buffers = new WeakSet<ArrayBufferLike>();

  constructor() {
    this.memory = spares.pop()?.deref() ?? new WebAssembly.Memory({ initial: 16, maximum: MAX_PAGES, shared: true });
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
    if (position < 1) throw new Error(`no block at address ${address}`);
    this.blocks.splice(position, 1);
  }

  floats(address: number, length: number): Float32Array {
    return new Float32Array(this.memory.buffer, address, length);
  }

  integers(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, length);
  }

  doubles(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  bytes(address: number, length: number): Uint8Array {
    const { buffer } = this.memory;
    this.buffers.add(buffer);
    return new Uint8Array(buffer, address, length);
  }

  /** Whether the array came from `bytes`, or is a part of one that did. */
  holds({ buffer }: Uint8Array): boolean {
    return this.buffers.has(buffer);
  }

  close(): void {
    spares.push(new WeakRef(this.memory));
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
    // Untouched pages cost nothing, and every growth interrupts all threads.
    this.memory.grow(Math.min(MAX_PAGES, needed + 256) - pages);
  }
}
