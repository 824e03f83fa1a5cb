// A worker thread's line to the thread that started it. It is CommonJS for the sake of simd/worker.cts.
import { parentPort } from 'node:worker_threads';

export function listenToParent<Message>(onMessage: (message: Message) => unknown): void {
  parentPort?.on('message', onMessage);
}

export function postToParent(message: unknown, transfer: ArrayBuffer[] = []): void {
  parentPort?.postMessage(message, transfer);
}
