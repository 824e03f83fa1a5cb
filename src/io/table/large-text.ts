// A large file of UTF-8 text, read a piece at a time so that it is never in memory whole.
import { isUtf8 } from 'node:buffer';
import { open, stat } from 'node:fs/promises';
import { toUtf8 } from './text.js';

/** Text in pieces of whole lines: its start, all of it as far as its last quote, and the rest. */
export interface TextPieces {
  head: Buffer;
  quoted: AsyncIterable<Buffer>;
  unquoted: AsyncIterable<Buffer>;
}

const LEAST_BYTES = 1 << 22;
const PIECE_BYTES = 1 << 16;
const LONGEST_LINE = 1 << 24;

/** A piece ends within a line only if that is longer than `LONGEST_LINE`, or is the last. */
async function* piecesOf(path: string, from: number, to: number, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    for (let at = from, size = PIECE_BYTES; at < to;) {
      signal?.throwIfAborted();
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(size), 0, Math.min(size, to - at), at);
      const whole = bytesRead < size ? bytesRead : buffer.lastIndexOf('\n') + 1;
      if (bytesRead === 0) return;
      if (whole === 0 && size < LONGEST_LINE) size *= 2;
      else {
        yield buffer.subarray(0, whole || size);
        at += whole || size;
      }
    }
  } finally {
    await file.close();
  }
}

/** Undefined for any other file, such as a small one, a packed one or one in another encoding. */
export async function openLargeText(path: string, signal?: AbortSignal): Promise<TextPieces | undefined> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile() || stats.size < LEAST_BYTES) return undefined;
  const head: Buffer[] = [];
  let [end, lastQuoted] = [0, 0];
  for await (const piece of piecesOf(path, 0, stats.size, signal)) {
    if (end < LEAST_BYTES) head.push(piece);
    end += piece.length;
    if (!isUtf8(piece) || piece.includes(0) || (end < stats.size && piece.at(-1) !== 0x0a)) return undefined;
    if (piece.includes('"')) lastQuoted = end;
  }
  async function* part(from: number, to: number): AsyncGenerator<Buffer> {
    for await (const piece of piecesOf(path, from, to, signal)) yield toUtf8(piece, path).text;
  }
  return { head: toUtf8(Buffer.concat(head), path).text, quoted: part(0, lastQuoted), unquoted: part(lastQuoted, end) };
}
