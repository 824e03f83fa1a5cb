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

interface Flight {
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
const FIRST_PATIENCE_MILLISECONDS = 5000;
const LATER_PATIENCE_MILLISECONDS = 10_000;
// So many chunks are in flight beyond those that workers hold, up to a limit.
const SPARE_FLIGHTS = 6;
const MAX_FLIGHTS = 64;
const MAX_SENDINGS = 4;
const RESUME = 'and run this again: finished chunks are kept for a day';

export class QueueExecutor implements Executor {
  readonly chunkValues = CHUNK_VALUES;
  readonly sendsBytes = true;
  private readonly flights = new Set<Flight>();
  private readonly stopper = new AbortController();
  /** Its reason is why the executor stopped. */
  private readonly stopped: AbortSignal;
  private readonly polling: Promise<void>;
  private sending: Promise<void> = Promise.resolve();
  private room = SPARE_FLIGHTS;
  /** When a job that still waits means that there is no worker. */
  private deadline = 0;

  private constructor(
    private readonly dispatch: Dispatch,
    /** Workers are asked to read their chunks from these, until one cannot. */
    private files?: ArrayFiles,
    signal?: AbortSignal,
  ) {
    this.stopped = AbortSignal.any([this.stopper.signal, ...(signal ? [signal] : [])]);
    this.stopped.addEventListener('abort', () => this.flights.forEach(({ reject }) => reject(this.stopped.reason)));
    this.polling = this.poll().catch((error) => this.fail(error));
  }

  static async open(address: QueueAddress, files?: ArrayFiles, signal?: AbortSignal): Promise<QueueExecutor> {
    return new QueueExecutor(await Dispatch.open(address), files, signal);
  }

  async vacancy(): Promise<void> {
    await this.sending;
    while (!this.stopped.aborted && this.flights.size >= this.room) await sleep(POLL_MILLISECONDS / 3);
  }

  fit(chunk: Chunk, request: BatchRequest, first: number): Promise<ChunkResult> {
    return new Promise((resolve, reject) => {
      this.stopped.throwIfAborted();
      const flight = { ...jobOf(chunk, request, first), chunk, sendings: 0, resolve, reject };
      this.flights.add(flight);
      this.sending = this.send(flight).catch((error) => this.fail(error));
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

  private async send(flight: Flight): Promise<void> {
    if (flight.sendings === MAX_SENDINGS) {
      throw new UnavailableError(
        `the chunk from problem ${flight.job.first} was lost again and again; see why the workers die, ${RESUME}`,
      );
    }
    if (flight.sendings > 0) this.files = undefined;
    const { files } = this;
    await this.dispatch.send(flight.id, { ...flight.job, files }, files ? new Uint8Array() : flight.chunk.bytes);
    flight.sendings++;
    this.allow(FIRST_PATIENCE_MILLISECONDS);
  }

  private allow(milliseconds: number): void {
    this.deadline = Math.max(this.deadline, performance.now() + milliseconds);
  }

  private async poll(): Promise<void> {
    for (let inspected = -Infinity; !this.stopped.aborted; await sleep(POLL_MILLISECONDS)) {
      const flights = [...this.flights].filter(({ sendings }) => sendings > 0);
      const ids = flights.map(({ id }) => id);
      const asked = performance.now();
      const isDue = asked > inspected + INSPECTION_MILLISECONDS;
      // In this order, a job that is gone and has no reply is lost, and not just finished.
      const inspection = isDue ? await this.dispatch.inspect(ids) : undefined;
      const replies = await this.dispatch.replies(ids);
      for (const [index, flight] of flights.entries()) {
        const reply = replies[index];
        if (reply) await this.land(flight, reply);
        else if (inspection && !inspection.queued[index]) await this.send(flight);
      }
      if (inspection?.active || replies.some(Boolean)) this.allow(LATER_PATIENCE_MILLISECONDS);
      if (!inspection) continue;
      inspected = performance.now();
      this.room = Math.min(MAX_FLIGHTS, SPARE_FLIGHTS + inspection.active);
      if (asked > this.deadline && flights.length > 0) {
        throw new UnavailableError(
          `no worker serves the queue at ${this.dispatch.address.label}; start "capfit worker" with the same --queue, ${RESUME}`,
        );
      }
    }
  }

  private async land(flight: Flight, bytes: Buffer): Promise<void> {
    const reply = readReply(bytes);
    if (typeof reply === 'string') {
      await this.dispatch.forget(flight.id);
      throw new UnavailableError(`a worker could not fit its chunk: ${reply}`);
    }
    flight.resolve(makeResult(flight.chunk.shape, requestIn(flight.job), reply.backend, reply.content));
    this.flights.delete(flight);
  }
}
