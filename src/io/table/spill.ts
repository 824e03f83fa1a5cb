// A temporary file for the text of a table that is too large to be kept in memory.
import { closeSync, openSync, readSync, writeSync } from 'node:fs';

/** Reads back one piece, into a new buffer. */
export type ReadChunk = () => Buffer;

export class Spill {
  private readonly file: number;
  private size = 0;

  /** The caller closes it, and removes the file. */
  constructor(path: string) {
    this.file = openSync(path, 'wx+');
  }

  put(bytes: Buffer): ReadChunk {
    const { file, size: position } = this;
    const { length } = bytes;
    for (let done = 0; done < length;) done += writeSync(file, bytes, done, length - done, position + done);
    this.size += length;
    return () => {
      const piece = Buffer.allocUnsafe(length);
      if (readSync(file, piece, 0, length, position) < length) throw new Error('a temporary file was cut short');
      return piece;
    };
  }

  close(): void {
    closeSync(this.file);
  }
}
