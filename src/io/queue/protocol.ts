// What a batch and its workers leave in Redis. A chunk has a job, which BullMQ hands to one worker, and its bytes are
// under a key of their own, since job data is JSON. The worker replaces them with the result.
import { createCipheriv, createHash } from 'node:crypto';
import type { ArrayFiles, Chunk, ChunkShape } from '../../batch/chunk.js';
import type { BatchRequest, ChunkResult } from '../../batch/results.js';
import { VERSION } from '../../platform/assets.js';

export const QUEUE_NAME = 'capfit';
/** What an unfinished batch leaves is kept so long for another run of it. */
export const KEPT_SECONDS = 24 * 60 * 60;
/** A worker that has not renewed its lock for so long is taken for dead. */
export const LOCK_MILLISECONDS = 6000;

/** A batch and its workers must agree on it. Raise the protocol's number when the layout of a chunk or a result changes. */
export const PROTOCOL_VERSION = `capfit ${VERSION}, protocol 2`;

export interface ChunkJob {
  /** The batch's `PROTOCOL_VERSION`. Older workers read it under this name. */
  dialect: string;
  /** `tau` is text, because JSON has no infinity. */
  request: Omit<BatchRequest, 'tau'> & { tau: string };
  shape: ChunkShape;
  first: number;
  /** Where the chunk came from. A worker reads it there if its key is empty, and gives the job up if it cannot. */
  files?: ArrayFiles;
}

export const chunkKey = (id: string): string => `capfit:chunk:${id}`;
export const resultKey = (id: string): string => `capfit:result:${id}`;

/** The id follows from all that decides the result, so another run of a batch finds its chunks, and no others. */
export function jobOf({ shape, bytes }: Chunk, request: BatchRequest, first: number): { id: string; job: ChunkJob } {
  const job = { dialect: PROTOCOL_VERSION, request: { ...request, tau: String(request.tau) }, shape, first };
  // GMAC is a 128-bit checksum at five times the speed of SHA-256. Nothing is encrypted.
  const checksum = createCipheriv(
    'aes-256-gcm',
    createHash('sha256').update(JSON.stringify(job)).digest(),
    Buffer.alloc(12),
  );
  checksum.setAAD(bytes).final();
  return { id: `chunk-${checksum.getAuthTag().toString('hex')}`, job };
}

export function requestIn({ request }: ChunkJob): BatchRequest {
  const { tau } = request;
  return { ...request, tau: tau === 'auto' || tau === 'paper' ? tau : Number(tau) };
}

/** All that is needed to make a result again. */
export type ResultBytes = Pick<ChunkResult, 'backend' | 'bytes'>;

/** A reply is a line with the back end's name, and the result's bytes; or an empty line, and why there is no result. */
export function replyOf(outcome: ResultBytes | string): Buffer {
  return typeof outcome === 'string'
    ? Buffer.from(`\n${outcome}`)
    : Buffer.concat([Buffer.from(`${outcome.backend}\n`), outcome.bytes]);
}

export function readReply(reply: Buffer): { backend: ChunkResult['backend']; content: Buffer } | string {
  const end = reply.indexOf('\n');
  const content = reply.subarray(end + 1);
  return end < 1
    ? content.toString()
    : { backend: reply.toString('latin1', 0, end) as ChunkResult['backend'], content };
}
