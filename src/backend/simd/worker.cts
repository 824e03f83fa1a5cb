import { listenToParent, postToParent } from '../../platform/parent.cjs';
import { JobBoard } from './job-board.cjs';

export interface WorkerSetup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  board: ArrayBufferLike;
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

listenToParent(({ module: kernels, memory, board, thread, resultBytes }: WorkerSetup) => {
  const buffers = resultBytes.map(touchedBuffer);
  postToParent(buffers, buffers);
  new JobBoard(kernels, memory, thread, board).serve();
});
