// What `capfit worker` does: it lends this machine's threads to a queue.
import type { BackendChoice } from '../backend/backend.js';
import { fillChunk } from '../batch/chunk.js';
import { queueAddressOf } from '../io/queue/address.js';
import { serveQueue } from '../io/queue/serve.js';
import type { Service } from '../io/queue/service.js';
import { withArrays } from '../jobs/batch/arrays.js';
import { batchRequestOf } from '../jobs/batch/stream.js';
import { checkOptions, COMMON_RULES, threadsOf, type CommonOptions, type CommonResult } from '../jobs/options.js';
import { ThreadExecutor } from '../jobs/batch/thread-executor.js';

interface WorkerSummary extends Pick<CommonResult, 'backend' | 'seconds'> {
  chunks: number;
  problems: number;
}

// One chunk is fetched while another is fitted.
const JOBS_PER_THREAD = 2;

const read: Service['read'] = (files, chunk, first) =>
  withArrays(files, async (source) => fillChunk(chunk, source, first));

/** Serves until the signal, and then finishes the chunks in hand. A batch that names a back end gets that one. */
export async function serveBatches(
  url: string,
  options: CommonOptions,
  log: (line: string) => void,
): Promise<WorkerSummary> {
  const started = performance.now();
  checkOptions(options, COMMON_RULES);
  const address = queueAddressOf(url);
  const threads = threadsOf(options);
  const usual = await ThreadExecutor.open(options.backend ?? 'auto', threads);
  const executors = new Map<BackendChoice, Promise<ThreadExecutor>>([[usual.backend, Promise.resolve(usual)]]);
  const done = { chunks: 0, problems: 0 };
  const fit: Service['fit'] = async (chunk, request, first) => {
    const { backend } = batchRequestOf(request);
    if (backend !== 'auto' && !executors.has(backend)) {
      const opening = ThreadExecutor.open(backend, threads);
      executors.set(backend, opening);
      // The device may be back for a later batch.
      opening.catch(() => executors.delete(backend));
    }
    const result = await (await (executors.get(backend) ?? usual)).fit(chunk, request);
    done.chunks++;
    done.problems += chunk.shape.problems;
    log(`fitted problems ${first} to ${first + chunk.shape.problems - 1}`);
    return result;
  };
  try {
    await serveQueue(address, { concurrency: JOBS_PER_THREAD * threads, fit, read, log, signal: options.signal });
  } finally {
    await Promise.allSettled([...executors.values()].map(async (executor) => (await executor).close()));
  }
  return { ...done, backend: usual.backend, seconds: (performance.now() - started) / 1000 };
}
