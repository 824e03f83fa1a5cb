// The thread of `serveQueue`. It consumes the queue, and turns each use of the service into a message.
import { parentPort, workerData } from 'node:worker_threads';
import type { ArrayFiles, Chunk, ChunkShape } from '../../batch/chunk.js';
import type { BatchRequest } from '../../batch/results.js';
import { UnavailableError } from '../../core/errors.js';
import type { QueueAddress } from './address.js';
import { consumeQueue } from './consume.js';
import type { ResultBytes } from './protocol.js';

export interface ThreadData {
  address: QueueAddress;
  concurrency: number;
}

/** Asks for a chunk to be read from files, or fitted. Its buffer is shared, so it is not copied. */
export interface Call {
  kind: 'call';
  id: number;
  buffer: ArrayBufferLike;
  shape: ChunkShape;
  first: number;
  task: { files: ArrayFiles } | { request: BatchRequest };
}

/** A read that succeeds has neither a result nor a failure. */
export interface Answer {
  id: number;
  result?: ResultBytes;
  failure?: string;
}

export type ToThread = Answer | 'stop';
export type FromThread =
  Call | { kind: 'log'; line: string } | { kind: 'unavailable'; complaint: string } | { kind: 'stopped' };

const { address, concurrency } = workerData as ThreadData;
const stopper = new AbortController();
const waiting = new Map<number, (answer: Answer) => void>();
let calls = 0;

const post = (message: FromThread): void => parentPort?.postMessage(message);

async function call({ bytes, shape }: Chunk, first: number, task: Call['task']): Promise<ResultBytes | undefined> {
  const id = calls++;
  post({ kind: 'call', id, buffer: bytes.buffer, shape, first, task });
  const { result, failure } = await new Promise<Answer>((resolve) => waiting.set(id, resolve));
  waiting.delete(id);
  if (failure !== undefined) throw new Error(failure);
  return result;
}

parentPort?.on('message', (message: ToThread) => {
  if (message === 'stop') stopper.abort();
  else waiting.get(message.id)?.(message);
});

try {
  await consumeQueue(address, {
    concurrency,
    fit: (chunk, request, first) => call(chunk, first, { request }) as Promise<ResultBytes>,
    read: async (files, chunk, first) => void (await call(chunk, first, { files })),
    log: (line) => post({ kind: 'log', line }),
    signal: stopper.signal,
  });
  post({ kind: 'stopped' });
} catch (error) {
  // A thrown error would reach the other thread without its class.
  if (!(error instanceof UnavailableError)) throw error;
  post({ kind: 'unavailable', complaint: error.message });
}
