import { deflateSync, gzipSync } from 'node:zlib';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const SIGNATURE_BYTES = SIGNATURE.length;
const BIT_DEPTH = 8;
// By the number of channels, from 1.
const COLOUR_TYPES = [0, 4, 2, 6];

export function bigEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function chunk(type: string, data: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.from(type, 'latin1'), data]);
  // gzip ends with the same checksum, and zlib.crc32 needs Node 20.15.
  const gzipped = gzipSync(body, { level: 0, memLevel: 1, windowBits: 9 });
  return Buffer.concat([bigEndian(data.length), body, bigEndian(gzipped.readUInt32LE(gzipped.length - 8))]);
}

const END = chunk('IEND', new Uint8Array());

export function typeOf(whole: Buffer): string {
  return whole.toString('latin1', 4, 8);
}

/** Each with its length, type and checksum. */
export function chunksOf(png: Buffer): Buffer[] {
  const chunks: Buffer[] = [];
  for (let at = SIGNATURE_BYTES, end; at + 12 <= png.length; at = end) {
    end = at + 12 + png.readUInt32BE(at);
    if (end <= png.length) chunks.push(png.subarray(at, end));
  }
  return chunks;
}

/** A PNG file with these chunks in place of its own resolution, and its pixels as they are. */
export function withChunks(png: Buffer, added: Buffer[]): Buffer {
  const [header, ...rest] = chunksOf(png).filter((own) => typeOf(own) !== 'pHYs');
  return Buffer.concat([png.subarray(0, SIGNATURE_BYTES), header, ...added, ...rest]);
}

/** Makes 8-bit PNG files of one format with no filter, at this level of zlib's, and with these chunks before their pixels. */
export function unfilteredEncoder(
  { width, height, channels }: { width: number; height: number; channels: number },
  level: number,
  added: Buffer[] = [],
): (data: Uint8Array) => Buffer {
  const format = Uint8Array.of(BIT_DEPTH, COLOUR_TYPES[channels - 1], 0, 0, 0);
  const header = chunk('IHDR', Buffer.concat([bigEndian(width), bigEndian(height), format]));
  // Each row follows a 0, which says that it has no filter.
  const pitch = width * channels;
  const rows = new Uint8Array((pitch + 1) * height);
  return (data) => {
    for (let y = 0; y < height; y++) rows.set(data.subarray(y * pitch, (y + 1) * pitch), y * (pitch + 1) + 1);
    return Buffer.concat([SIGNATURE, header, ...added, chunk('IDAT', deflateSync(rows, { level })), END]);
  };
}
