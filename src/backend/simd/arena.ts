import type { DeviceMatrix } from '../device-matrix.js';
import { Heap } from './heap.js';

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

/** One call's blocks in a heap. They are not zeroed. */
export class Arena {
  readonly memory: WebAssembly.Memory;
  private readonly heap: Heap;
  private readonly addresses = new Set<number>();
  /** The memory gives another buffer each time that it grows. */
  private readonly buffers = new WeakSet<ArrayBufferLike>();
  private isClosed = false;

  /** A call that expects to need much gets a heap to itself. */
  constructor(readonly expectedBytes = 0) {
    this.heap = Heap.join(expectedBytes);
    this.memory = this.heap.memory;
  }

  get mostBytes(): number {
    return this.heap.mostBytes;
  }

  allocate(size: number): number {
    const address = this.heap.allocate(size);
    this.addresses.add(address);
    return address;
  }

  free(address: number): void {
    if (!this.addresses.delete(address)) throw new Error(`no block at address ${address}`);
    this.heap.free(address);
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
    for (const address of this.addresses) this.free(address);
    if (!this.isClosed) this.heap.leave(this.expectedBytes);
    this.isClosed = true;
  }
}
