// ffmpeg reads a cut AVI or Matroska file without a word, or with words that change between releases. Both formats
// state their own length at the start.
import { stat } from 'node:fs/promises';
import { readHead } from '../file-head.js';

const HEAD_BYTES = 256;
const EBML_HEADER = 0x1a45dfa3;
const SEGMENT = 0x18538067;

/** An EBML element's end, or undefined where its size is left open, as in a live recording. */
function elementEnd(head: Buffer, start: number, id: number): number | undefined {
  if (start + 12 > head.length || head.readUInt32BE(start) !== id) return undefined;
  // The leading zeros of the size's first byte tell how many more bytes it has.
  const length = Math.clz32(head[start + 4]) - 23;
  if (length > 8) return undefined;
  const allOnes = (1n << BigInt(7 * length)) - 1n;
  const size = BigInt(`0x${head.toString('hex', start + 4, start + 4 + length)}`) & allOnes;
  return size === allOnes ? undefined : start + 4 + length + Number(size);
}

function declaredBytes(head: Buffer): number {
  if (head.toString('latin1', 0, 4) === 'RIFF') return head.readInt32LE(4) === -1 ? 0 : head.readUInt32LE(4) + 8;
  const segmentStart = elementEnd(head, 0, EBML_HEADER);
  return (segmentStart && elementEnd(head, segmentStart, SEGMENT)) ?? 0;
}

export async function isShorterThanDeclared(path: string): Promise<boolean> {
  // Eight bytes short cannot cost a frame, and is what a length that counts its own header would give.
  return (await stat(path)).size + 8 < declaredBytes(await readHead(path, HEAD_BYTES));
}
