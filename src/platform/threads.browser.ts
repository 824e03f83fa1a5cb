import { BATCH_SCRIPT, KERNEL_SCRIPT } from 'embedded:threads';
import { messageOf } from '../core/errors.js';
import type { Thread, ThreadListener } from './threads.js';

export const MAY_SLEEP = 'DedicatedWorkerGlobalScope' in globalThis;

const addresses = new Map<string, string>();

/** Only a cross-origin isolated page may send a memory to a worker. */
export function coreCount(): number {
  return globalThis.crossOriginIsolated && 'Worker' in globalThis ? navigator.hardwareConcurrency || 1 : 1;
}

export function sharedBuffer(bytes: number): ArrayBufferLike {
  return coreCount() > 1 ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
}

function start<Message>(script: string, { onMessage, onError, onExit }: ThreadListener<Message>): Thread {
  let worker: Worker | undefined;
  const stop = async (): Promise<void> => {
    worker?.terminate();
    onExit();
  };
  const fail = (message: string): void => {
    onError(message || 'if the page has a Content-Security-Policy, add blob: to its worker-src');
    void stop();
  };
  try {
    if (!addresses.has(script))
      addresses.set(script, URL.createObjectURL(new Blob([script], { type: 'text/javascript' })));
    worker = new Worker(addresses.get(script) as string);
    worker.onmessage = ({ data }) => onMessage(data);
    worker.onerror = (event) => {
      // The job goes on without the thread, so the page's own handlers should not hear of it.
      event.preventDefault();
      fail(event.message);
    };
  } catch (error) {
    queueMicrotask(() => fail(messageOf(error)));
  }
  return { post: (message) => worker?.postMessage(message), stop };
}

export function startKernelThread<Message>(listener: ThreadListener<Message>): Thread {
  return start(KERNEL_SCRIPT, listener);
}

export function startBatchThread<Message>(listener: ThreadListener<Message>): Thread {
  return start(BATCH_SCRIPT, listener);
}
