// Worker threads. What a worker itself calls is in parent.cts.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { packageRequire } from './package.js';

export interface Thread {
  post(message: unknown): void;
  stop(): Promise<unknown>;
}

export interface ThreadListener<Message> {
  onMessage(message: Message): void;
  onError(message: string): void;
  /** After an error, and after `stop`. */
  onExit(): void;
}

/** Whether the calling thread may sleep in `Atomics.wait`. */
export const MAY_SLEEP: boolean = true;

/** The most threads that can work on one memory, the caller's included. */
export function coreCount(): number {
  return availableParallelism();
}

/** A buffer that all of those threads can use at once. */
export function sharedBuffer(bytes: number): ArrayBufferLike {
  return new SharedArrayBuffer(bytes);
}

function start<Message>(script: string, { onMessage, onError, onExit }: ThreadListener<Message>): Thread {
  const worker = new Worker(packageRequire.resolve(script), { execArgv: [] })
    .on('message', onMessage)
    .on('error', (error) => onError(error.message))
    .on('exit', onExit);
  return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
}

export function startKernelThread<Message>(listener: ThreadListener<Message>): Thread {
  return start('#simd-worker', listener);
}

export function startBatchThread<Message>(listener: ThreadListener<Message>): Thread {
  return start('#batch-thread', listener);
}
