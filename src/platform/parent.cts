// A worker thread's messages to and from the thread that started it. It is CommonJS because simd/worker.cts is.
import { parentPort } from 'node:worker_threads';

export function listenToParent<Message>(onMessage: (message: Message) => unknown): void {
  parentPort?.on('message', onMessage);
}

export function postToParent(message: unknown, transfer: ArrayBuffer[] = []): void {
  parentPort?.postMessage(message, transfer);
}
