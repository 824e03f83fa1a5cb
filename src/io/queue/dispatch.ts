// A batch's dealings with Redis and BullMQ.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import type { QueueAddress } from './address.js';
import { connect, type Connection } from './connection.js';
import { chunkKey, KEPT_SECONDS, LOCK_MILLISECONDS, QUEUE_NAME, resultKey, type ChunkJob } from './protocol.js';

interface Inspection {
  /** Jobs that workers hold, of any batch. */
  active: number;
  /** Whether each of the given jobs is still in the queue. */
  queued: boolean[];
}

const ANSWER_MILLISECONDS = 10_000;
const STALLED_MILLISECONDS = 1000;
const RETRY_MILLISECONDS = 20;

export class Dispatch {
  private readonly redis: Redis;
  private readonly queue: Queue<ChunkJob>;
  /** It takes no job, and returns those of dead workers to the queue. */
  private readonly watcher: Worker;
  private readonly ids = new Set<string>();

  private constructor(
    { redis, bull }: Connection,
    readonly address: QueueAddress,
  ) {
    this.redis = redis;
    this.queue = new bull.Queue(QUEUE_NAME, {
      connection: redis,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    });
    this.watcher = new bull.Worker(QUEUE_NAME, null, {
      connection: redis,
      autorun: false,
      stalledInterval: STALLED_MILLISECONDS,
    });
    // A fault of the connection shows in the next command.
    for (const emitter of [this.queue, this.watcher] as NodeJS.EventEmitter[]) emitter.on('error', () => undefined);
    void this.watcher.startStalledCheckTimer();
  }

  /** A lost connection is not remade: the batch fails at once, and another run takes it up. */
  static async open(address: QueueAddress): Promise<Dispatch> {
    return new Dispatch(
      await connect(address, { retryStrategy: () => null, commandTimeout: ANSWER_MILLISECONDS }),
      address,
    );
  }

  /** A chunk that has a result already is not sent, and BullMQ ignores a job that it has. */
  async send(id: string, job: ChunkJob, bytes: Uint8Array): Promise<void> {
    this.ids.add(id);
    if (await this.redis.expire(resultKey(id), KEPT_SECONDS)) return;
    await Promise.all([
      this.redis.set(chunkKey(id), Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), 'EX', KEPT_SECONDS),
      this.queue.add('chunk', job, { jobId: id }),
    ]);
  }

  async replies(ids: string[]): Promise<(Buffer | null)[]> {
    return ids.length > 0 ? this.redis.mgetBuffer(ids.map(resultKey)) : [];
  }

  async forget(id: string): Promise<void> {
    await this.redis.del(resultKey(id));
  }

  async inspect(ids: string[]): Promise<Inspection> {
    const [active, ...queued] = await Promise.all([
      this.queue.getActiveCount(),
      ...ids.map(async (id) => (await this.redis.exists(this.queue.toKey(id))) > 0),
    ]);
    return { active, queued };
  }

  /** Withdraws the batch's jobs, and a finished batch's results. The last batch to end removes the queue's own keys. */
  async tidy(finished: boolean): Promise<void> {
    const { redis, queue } = this;
    let held = [...this.ids];
    await Promise.all(held.map((id) => redis.del(chunkKey(id), ...(finished ? [resultKey(id)] : []))));
    // A job cannot be removed until its worker lets go of it, or its lock runs out.
    for (
      const end = performance.now() + (finished ? LOCK_MILLISECONDS + STALLED_MILLISECONDS : 0);
      ;
      await sleep(RETRY_MILLISECONDS)
    ) {
      const removed = await Promise.all(held.map((id) => queue.remove(id)));
      held = held.filter((_, index) => !removed[index]);
      if (held.length === 0 || performance.now() > end) break;
    }
    await this.watcher.close();
    if ((await queue.getJobCountByTypes('waiting', 'active')) > 0) return;
    await queue.obliterate({ force: true });
    await redis.del(queue.toKey('stalled-check'));
  }

  async close(): Promise<void> {
    this.redis.disconnect();
    await Promise.allSettled([this.watcher.close(true), this.queue.close()]);
  }
}
