import { parentPort, workerData } from 'node:worker_threads';
import { JobBoard } from './job-board.cjs';

export interface WorkerSetup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  board: SharedArrayBuffer;
  thread: number;
  /** Sizes of result buffers to prepare and send back before serving. */
  resultBytes: number[];
}

const PAGE_BYTES = 4096;

function touchedBuffer(bytes: number): ArrayBuffer {
  const view = new Uint8Array(bytes);
  for (let at = 0; at < bytes; at += PAGE_BYTES) view[at] = 0;
  return view.buffer;
}

const { module: kernels, memory, board, thread, resultBytes } = workerData as WorkerSetup;
const buffers = resultBytes.map(touchedBuffer);
parentPort?.postMessage(buffers, buffers);
new JobBoard(kernels, memory, thread, board).serve();
