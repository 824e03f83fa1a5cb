// The worker's side of a queue. A fit may block the calling thread for any time, and a job's lock must be renewed
// meanwhile. So another thread deals with Redis, and asks this one to read, fit and log.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { chunkIn } from '../../batch/chunk.js';
import { firstLineOf, UnavailableError } from '../../core/errors.js';
import { packageRequire } from '../../platform/package.js';
import type { QueueAddress } from './address.js';
import type { Answer, Call, FromThread, ThreadData, ToThread } from './serve-thread.js';
import type { Service } from './service.js';

async function answerTo({ id, buffer, shape, first, task }: Call, service: Service): Promise<Answer> {
  // Node delivers messages in a row while more keep coming. A fit made there would keep signals and other threads waiting.
  await nextTurn();
  try {
    const chunk = chunkIn(buffer, shape);
    if ('files' in task) {
      await service.read(task.files, chunk, first);
      return { id };
    }
    const { backend, bytes } = await service.fit(chunk, task.request, first);
    return { id, result: { backend, bytes } };
  } catch (error) {
    return { id, failure: firstLineOf(error) };
  }
}

/** Serves until the signal. If Redis goes away meanwhile, it waits for it. */
export async function serveQueue(address: QueueAddress, service: Service): Promise<void> {
  const { concurrency, log, signal } = service;
  const thread = new Worker(packageRequire.resolve('#queue-thread'), {
    execArgv: [],
    workerData: { address, concurrency } satisfies ThreadData,
  });
  const post = (message: ToThread): void => thread.postMessage(message);
  const stop = (): void => post('stop');
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  try {
    await new Promise<void>((resolve, reject) => {
      thread.on('message', (message: FromThread) => {
        if (message.kind === 'call') answerTo(message, service).then(post).catch(reject);
        else if (message.kind === 'log') log(message.line);
        else if (message.kind === 'unavailable') reject(new UnavailableError(message.complaint));
        else resolve();
      });
      thread.on('error', reject);
    });
  } finally {
    signal?.removeEventListener('abort', stop);
    await thread.terminate();
  }
}
