// A worker's dealings with Redis and BullMQ, which run in the thread that `serveQueue` starts.
import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { ChunkStore, type Chunk } from '../../batch/chunk.js';
import { firstLineOf } from '../../core/errors.js';
import type { QueueAddress } from './address.js';
import { causeOf, clusterRefusalFor, connect } from './connection.js';
import {
  chunkKey,
  PROTOCOL_VERSION,
  jobOf,
  LOCK_MILLISECONDS,
  QUEUE_NAME,
  replyOf,
  requestIn,
  resultKey,
  type ChunkJob,
  type ResultBytes,
} from './protocol.js';
import type { Service } from './service.js';

/** The `Service` as this thread has it. */
interface RemoteService extends Required<Omit<Service, 'fit'>> {
  fit(...task: Parameters<Service['fit']>): Promise<ResultBytes>;
}

const RETRY_MILLISECONDS = 500;
/** An idle worker that has missed a job's announcement finds it this soon, before the batch gives up on workers. */
const IDLE_SECONDS = 2;

/** The id is a checksum, so a file of the same name with other content is not used. */
async function readInPlace(id: string, job: ChunkJob, chunk: Chunk, { read }: RemoteService): Promise<boolean> {
  if (!job.files) return false;
  return read(job.files, chunk, job.first).then(
    () => jobOf(chunk, requestIn(job), job.first).id === id,
    () => false,
  );
}

/** There is no result if the chunk must be sent. */
async function fitJob(
  id: string,
  job: ChunkJob,
  bytes: Buffer,
  store: ChunkStore,
  service: RemoteService,
): Promise<ResultBytes | undefined> {
  if (job.dialect !== PROTOCOL_VERSION)
    throw new Error(`it has ${PROTOCOL_VERSION} and the batch ${job.dialect}; install the same version on both`);
  const chunk = store.take(job.shape);
  try {
    if (bytes.length === chunk.bytes.length) chunk.bytes.set(bytes);
    else if (!(await readInPlace(id, job, chunk, service))) return undefined;
    return await service.fit(chunk, requestIn(job), job.first);
  } finally {
    store.giveBack(chunk);
  }
}

async function serveJob(
  redis: Redis,
  id: string,
  job: ChunkJob,
  store: ChunkStore,
  service: RemoteService,
): Promise<void> {
  const [bytes, finished] = await redis.mgetBuffer(chunkKey(id), resultKey(id));
  if (!bytes || finished) return;
  const outcome = await fitJob(id, job, bytes, store, service).catch(firstLineOf);
  if (outcome === undefined) return;
  if (typeof outcome === 'string') service.log(`could not fit a chunk: ${outcome}`);
  // Both do nothing if the batch has ended and taken its key away.
  await redis.multi().set(chunkKey(id), replyOf(outcome), 'KEEPTTL', 'XX').rename(chunkKey(id), resultKey(id)).exec();
}

export async function consumeQueue(address: QueueAddress, service: RemoteService): Promise<void> {
  const { concurrency, log, signal } = service;
  const { redis, bull } = await connect(address, { retryStrategy: () => RETRY_MILLISECONDS });
  const store = new ChunkStore();
  let lastLine = '';
  const logOnce = (line: string): void => void (line === lastLine || log((lastLine = line)));
  const greet = (): void => logOnce(`serving the queue at ${address.label}`);
  const refused = new AbortController();
  const onTrouble = (error: unknown): void => {
    const refusal = clusterRefusalFor(error, address);
    if (refusal) refused.abort(refusal);
    else logOnce(`trouble with Redis at ${address.label} (${causeOf(error, address)}); carrying on`);
  };
  // The batch looks for stalled jobs. An idle worker that did so would leave a key in Redis.
  const worker = new bull.Worker<ChunkJob>(
    QUEUE_NAME,
    ({ id = '', data }) => serveJob(redis, id, data, store, service).catch(onTrouble),
    {
      connection: redis,
      concurrency,
      drainDelay: IDLE_SECONDS,
      lockDuration: LOCK_MILLISECONDS,
      lockRenewTime: LOCK_MILLISECONDS / 4,
      runRetryDelay: RETRY_MILLISECONDS,
      skipStalledCheck: true,
    },
  );
  worker.on('error', onTrouble);
  worker.on('ready', greet);
  redis.on('ready', greet);
  if (!signal.aborted) await Promise.race([once(signal, 'abort'), once(refused.signal, 'abort')]);
  await worker.close(refused.signal.aborted || redis.status !== 'ready');
  redis.disconnect();
  refused.signal.throwIfAborted();
}
