// The workers of a queue as an executor: it sends them chunks, and polls for the results. Those stay in Redis until the
// batch has finished, so another run of it takes up where this one stopped.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ArrayFiles, Chunk } from '../../batch/chunk.js';
import { makeResult, type BatchRequest, type ChunkResult } from '../../batch/results.js';
import type { Executor } from '../../batch/run-batch.js';
import { UnavailableError } from '../../core/errors.js';
import type { QueueAddress } from './address.js';
import { causeOf, clusterRefusalFor } from './connection.js';
import { Dispatch } from './dispatch.js';
import { jobOf, readReply, requestIn, type ChunkJob } from './protocol.js';

interface PendingChunk {
  id: string;
  job: ChunkJob;
  chunk: Chunk;
  sendings: number;
  resolve(result: ChunkResult): void;
  reject(error: unknown): void;
}

// Chunks are larger than a thread's, to repay their round trips.
const CHUNK_VALUES = 600_000;
const POLL_MILLISECONDS = 15;
const INSPECTION_MILLISECONDS = 250;
const TIDYING_MILLISECONDS = 2000;
// A worker shows itself only by holding a job or replying, since managed servers do not list their clients. There may be
// no such sign for so long after a job is sent, and after the last sign, when the worker may be restarting.
const FIRST_TIMEOUT_MILLISECONDS = 5000;
const LATER_TIMEOUT_MILLISECONDS = 10_000;
// So many chunks are in flight beyond those that workers hold, up to a limit.
const SPARE_CHUNKS = 6;
const MAX_CHUNKS = 64;
const MAX_SENDINGS = 4;
const RESUME = 'and run this again: finished chunks are kept for a day';

export class QueueExecutor implements Executor {
  readonly chunkValues = CHUNK_VALUES;
  readonly sendsBytes = true;
  private readonly pending = new Set<PendingChunk>();
  private readonly stopper = new AbortController();
  /** Its reason is why the executor stopped. */
  private readonly stopped: AbortSignal;
  private readonly polling: Promise<void>;
  private sending: Promise<void> = Promise.resolve();
  private room = SPARE_CHUNKS;
  /** When a job that still waits means that there is no worker. */
  private deadline = 0;

  private constructor(
    private readonly dispatch: Dispatch,
    /** Workers are asked to read their chunks from these, until one cannot. */
    private files?: ArrayFiles,
    signal?: AbortSignal,
  ) {
    this.stopped = AbortSignal.any([this.stopper.signal, ...(signal ? [signal] : [])]);
    this.stopped.addEventListener('abort', () => this.pending.forEach(({ reject }) => reject(this.stopped.reason)));
    this.polling = this.poll().catch((error) => this.fail(error));
  }

  static async open(address: QueueAddress, files?: ArrayFiles, signal?: AbortSignal): Promise<QueueExecutor> {
    return new QueueExecutor(await Dispatch.open(address), files, signal);
  }

  async vacancy(): Promise<void> {
    await this.sending;
    while (!this.stopped.aborted && this.pending.size >= this.room) await sleep(POLL_MILLISECONDS / 3);
  }

  fit(chunk: Chunk, request: BatchRequest, first: number): Promise<ChunkResult> {
    return new Promise((resolve, reject) => {
      this.stopped.throwIfAborted();
      const entry = { ...jobOf(chunk, request, first), chunk, sendings: 0, resolve, reject };
      this.pending.add(entry);
      this.sending = this.send(entry).catch((error) => this.fail(error));
    });
  }

  async close(finished: boolean): Promise<void> {
    this.stopper.abort();
    // What a broken connection leaves behind expires.
    const tidied = Promise.all([this.polling, this.sending])
      .then(() => this.dispatch.tidy(finished))
      .catch(() => undefined);
    await (finished ? tidied : Promise.race([tidied, sleep(TIDYING_MILLISECONDS, undefined, { ref: false })]));
    await this.dispatch.close();
  }

  private fail(error: unknown): void {
    const { address } = this.dispatch;
    const lost = (): Error =>
      new UnavailableError(
        `Redis at ${address.label} failed (${causeOf(error, address)}); check the server, ${RESUME}`,
      );
    this.stopper.abort(error instanceof UnavailableError ? error : (clusterRefusalFor(error, address) ?? lost()));
  }

  private async send(entry: PendingChunk): Promise<void> {
    if (entry.sendings === MAX_SENDINGS) {
      throw new UnavailableError(
        `the chunk from problem ${entry.job.first} was lost again and again; see why the workers die, ${RESUME}`,
      );
    }
    if (entry.sendings > 0) this.files = undefined;
    const { files } = this;
    await this.dispatch.send(entry.id, { ...entry.job, files }, files ? new Uint8Array() : entry.chunk.bytes);
    entry.sendings++;
    this.allow(FIRST_TIMEOUT_MILLISECONDS);
  }

  private allow(milliseconds: number): void {
    this.deadline = Math.max(this.deadline, performance.now() + milliseconds);
  }

  private async poll(): Promise<void> {
    for (let inspected = -Infinity; !this.stopped.aborted; await sleep(POLL_MILLISECONDS)) {
      const pending = [...this.pending].filter(({ sendings }) => sendings > 0);
      const ids = pending.map(({ id }) => id);
      const asked = performance.now();
      const isDue = asked > inspected + INSPECTION_MILLISECONDS;
      // In this order, a job that is gone and has no reply is lost, and not just finished.
      const inspection = isDue ? await this.dispatch.inspect(ids) : undefined;
      const replies = await this.dispatch.replies(ids);
      for (const [index, entry] of pending.entries()) {
        const reply = replies[index];
        if (reply) await this.receive(entry, reply);
        else if (inspection && !inspection.queued[index]) await this.send(entry);
      }
      if (inspection?.active || replies.some(Boolean)) this.allow(LATER_TIMEOUT_MILLISECONDS);
      if (!inspection) continue;
      inspected = performance.now();
      this.room = Math.min(MAX_CHUNKS, SPARE_CHUNKS + inspection.active);
      if (asked > this.deadline && pending.length > 0) {
        throw new UnavailableError(
          `no worker serves the queue at ${this.dispatch.address.label}; start "capfit worker" with the same --queue, ${RESUME}`,
        );
      }
    }
  }

  private async receive(entry: PendingChunk, bytes: Buffer): Promise<void> {
    const reply = readReply(bytes);
    if (typeof reply === 'string') {
      await this.dispatch.forget(entry.id);
      throw new UnavailableError(`a worker could not fit its chunk: ${reply}`);
    }
    entry.resolve(makeResult(entry.chunk.shape, requestIn(entry.job), reply.backend, reply.content));
    this.pending.delete(entry);
  }
}
