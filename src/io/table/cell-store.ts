// The text of one column's cells, packed as UTF-8. A string for each cell would take several times the memory.
import type { ReadChunk, Spill } from './spill.js';

const FIRST_CHUNK = 512;
const LARGEST_CHUNK = 1 << 15;
const NO_BYTES = Buffer.alloc(0);

const holding =
  (bytes: Buffer): ReadChunk =>
  () =>
    bytes;

export class CellStore {
  private readonly filled: ReadChunk[] = [];
  private chunk = NO_BYTES;
  private used = 0;

  /** With a `spill`, only the chunk being filled stays in memory. */
  constructor(private readonly spill?: Spill) {}

  add(cell: string): void {
    const { length } = cell;
    if (this.used + 3 * length >= this.chunk.length) this.startChunk(3 * length + 1);
    const { chunk, used } = this;
    let end = used;
    for (let at = 0; at < length; at++) {
      const code = cell.charCodeAt(at);
      if (code === 0 || code > 127) {
        end = used + chunk.write(cell.replaceAll('\0', '\ufffd'), used);
        break;
      }
      chunk[end++] = code;
    }
    chunk[end] = 0;
    this.used = end + 1;
  }

  /** Each holds whole cells, with a zero byte after every one. */
  *chunks(): Generator<Buffer> {
    for (const read of this.filled) yield read();
    if (this.used > 0) yield this.chunk.subarray(0, this.used);
  }

  forEach(visit: (cell: string, row: number) => void): void {
    let row = 0;
    for (const chunk of this.chunks())
      for (const cell of chunk.toString('utf8', 0, chunk.length - 1).split('\0')) visit(cell, row++);
  }

  private startChunk(least: number): void {
    const full = this.chunk.subarray(0, this.used);
    if (this.used > 0) this.filled.push(this.spill?.put(full) ?? holding(full));
    this.chunk = Buffer.allocUnsafe(Math.max(least, FIRST_CHUNK, Math.min(2 * this.chunk.length, LARGEST_CHUNK)));
    this.used = 0;
  }
}
