// A thread of a `ThreadExecutor`. It sends an empty message when it is ready, and then each chunk's result in turn.
import { Workspace } from '../../backend/program/workspace.js';
import { chunkIn, type ChunkShape } from '../../batch/chunk.js';
import { fitChunk } from '../../batch/fit-chunk.js';
import type { BatchRequest } from '../../batch/results.js';
import { listenToParent, postToParent } from '../../platform/parent.cjs';

export interface Assignment {
  buffer: ArrayBufferLike;
  shape: ChunkShape;
  request: BatchRequest;
}

const workspace = new Workspace();
// If the kernels or their memory cannot be had, the thread fails before it is given any chunk.
workspace.reserve(1, 1);
let idle = Promise.resolve();
listenToParent(({ buffer, shape, request }: Assignment) => {
  const fit = async (): Promise<void> =>
    // It is copied: one transfer would make V8 compile all code on typed arrays again, with checks for detached buffers.
    postToParent(await fitChunk(chunkIn(buffer, shape), request, 'simd', { openWorkspace: () => workspace }));
  return (idle = idle.then(fit));
});
postToParent(undefined);
