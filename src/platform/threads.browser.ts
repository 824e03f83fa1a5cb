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

function addressOf(script: string): string {
  const address = addresses.get(script) ?? URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
  addresses.set(script, address);
  return address;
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
  // The listener hears of a failure after the call, as it would in Node.
  const attempt = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      queueMicrotask(() => fail(messageOf(error)));
    }
  };
  attempt(() => {
    worker = new Worker(addressOf(script));
    worker.onmessage = ({ data }) => onMessage(data);
    worker.onerror = (event) => {
      // The job goes on without the thread, so the page's own handlers should not hear of it.
      event.preventDefault();
      fail(event.message);
    };
  });
  return { post: (message) => attempt(() => worker?.postMessage(message)), stop };
}

export function startKernelThread<Message>(listener: ThreadListener<Message>): Thread {
  return start(KERNEL_SCRIPT, listener);
}

export function startBatchThread<Message>(listener: ThreadListener<Message>): Thread {
  return start(BATCH_SCRIPT, listener);
}
