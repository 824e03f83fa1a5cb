// A thread of a `ThreadExecutor`. It sends an empty message when it is ready, and then each chunk's result in turn.
import { parentPort } from 'node:worker_threads';
import { chunkIn, type ChunkShape } from '../batch/chunk.js';
import type { BatchRequest } from '../batch/results.js';
import { ChunkFitter } from './chunk-fitter.js';

export interface Assignment {
  buffer: ArrayBufferLike;
  shape: ChunkShape;
  request: BatchRequest;
}

const fitter = await ChunkFitter.open('simd');
parentPort?.on('message', async ({ buffer, shape, request }: Assignment) => {
  // It is copied: one transfer would make V8 compile all code on typed arrays again, with checks for detached buffers.
  parentPort?.postMessage(await fitter.fit(chunkIn(buffer, shape), request));
});
parentPort?.postMessage(undefined);
