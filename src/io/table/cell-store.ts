// The text of one column's cells, packed as UTF-8. A string for each cell would take several times the memory.

const FIRST_CHUNK = 512;
const LARGEST_CHUNK = 1 << 15;
const NO_BYTES = Buffer.alloc(0);

export class CellStore {
  private readonly filled: Buffer[] = [];
  private chunk = NO_BYTES;
  private used = 0;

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
  chunks(): Buffer[] {
    return this.used > 0 ? [...this.filled, this.chunk.subarray(0, this.used)] : this.filled;
  }

  forEach(visit: (cell: string, row: number) => void): void {
    let row = 0;
    for (const chunk of this.chunks())
      for (const cell of chunk.toString('utf8', 0, chunk.length - 1).split('\0')) visit(cell, row++);
  }

  private startChunk(least: number): void {
    if (this.used > 0) this.filled.push(this.chunk.subarray(0, this.used));
    this.chunk = Buffer.allocUnsafe(Math.max(least, FIRST_CHUNK, Math.min(2 * this.chunk.length, LARGEST_CHUNK)));
    this.used = 0;
  }
}
