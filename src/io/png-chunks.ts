import { gzipSync } from 'node:zlib';

const SIGNATURE_BYTES = 8;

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
