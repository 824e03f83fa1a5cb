// The thread of a `SearchThread`. It searches once, and then repairs at the step that was asked for last.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { InputError, messageOf } from '../../core/errors.js';
import { Run, type Progress } from '../../core/run.js';
import { Search } from '../../retouch/search.js';
import { loadDetector } from '../image/detector.js';
import { inpaintWorkload } from '../image/inpaint-options.js';
import { withBackend } from '../options.js';
import type { SearchMessage, SearchRequest, SearchSetup } from './search.js';

const port = parentPort as MessagePort;
const { image, options, paused } = workerData as SearchSetup;
const post = (message: SearchMessage): void => port.postMessage(message);
const stopper = new AbortController();
let wanted: number | undefined;
let current = new AbortController();
let wake = (): void => undefined;

port.on('message', (request: SearchRequest) => {
  if (request === 'stop') stopper.abort();
  else wanted = request.step;
  current.abort();
  wake();
});

function giveWay(): void {
  Atomics.wait(paused, 0, 1);
}

function report(progress: Progress): void {
  post({ kind: 'progress', progress });
  giveWay();
}

async function repairOnDemand(search: Search): Promise<void> {
  while (!stopper.signal.aborted) {
    if (wanted === undefined) {
      await new Promise<void>((resolve) => (wake = resolve));
      continue;
    }
    const { signal } = (current = new AbortController());
    try {
      const repair = await search.repairAt(wanted, new Run(options.seed ?? 0, signal, giveWay));
      post({ kind: 'repair', repair });
      if (!signal.aborted) wanted = undefined;
    } catch (error) {
      if (error !== signal.reason) throw error;
    }
  }
}

try {
  const detector = await loadDetector();
  await withBackend(options, inpaintWorkload(image), async (backend) => {
    post({ kind: 'opened', backend: backend.name });
    const search = await Search.of(backend, image, detector, new Run(options.seed ?? 0, stopper.signal, report));
    post({ kind: 'steps', steps: search.steps() });
    await repairOnDemand(search);
    return {};
  });
} catch (error) {
  post({ kind: 'failure', message: messageOf(error), badInput: error instanceof InputError });
}
port.close();
