// Detects a text file's encoding, and converts it to UTF-8.
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InputError } from '../../core/errors.js';

const SNIFFED_BYTES = 4096;
const MARKS: [string, string][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', 'utf-8'],
];

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // Digits in UTF-16 have a zero in every other byte.
  const sniffed = bytes.subarray(0, SNIFFED_BYTES);
  const [even, odd] = [0, 1].map((parity) => sniffed.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (odd > sniffed.length / 4 && even < odd / 8) return 'utf-16le';
  if (even > sniffed.length / 4 && odd < even / 8) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

export interface Decoded {
  /** UTF-8 with no byte-order mark. */
  text: Buffer;
  /** The encoding that the file was read in. */
  encoding: string;
}

/** `advice` is for a file that is not text. */
export function toUtf8(bytes: Buffer, path: string, advice = 'check the path'): Decoded {
  const encoding = encodingOf(bytes);
  const decoded = encoding === 'utf-8' ? bytes : Buffer.from(iconv.decode(bytes, encoding));
  if (decoded.includes(0)) throw new InputError(`${path} is not a text file; ${advice}`);
  const start = decoded.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
  // Old DOS programs end a file with Ctrl-Z.
  return { text: decoded.subarray(start, decoded.at(-1) === 0x1a ? -1 : undefined), encoding };
}
