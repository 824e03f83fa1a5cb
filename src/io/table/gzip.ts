import { addAbortSignal } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { asDamage, checkUnpacked } from './limits.js';

const CHUNK_BYTES = 1 << 20;

/** Counts as it unpacks, because the size in a gzip file's trailer is that of its last member only, modulo 4 GiB. */
export async function gunzip(bytes: Buffer, source: string, signal?: AbortSignal): Promise<Buffer> {
  const stream = createGunzip({ chunkSize: CHUNK_BYTES }).end(bytes);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of signal ? addAbortSignal(signal, stream) : stream) {
      checkUnpacked((size += chunk.length), source);
      chunks.push(chunk);
    }
  } catch (error) {
    throw asDamage(error, source, 'gzip file');
  }
  return Buffer.concat(chunks);
}
