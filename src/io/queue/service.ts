// What a worker's process does for the queue that it serves.
import type { ArrayFiles, Chunk } from '../../batch/chunk.js';
import type { BatchRequest, ChunkResult } from '../../batch/results.js';

export interface Service {
  /** How many chunks it holds at once. */
  concurrency: number;
  fit(chunk: Chunk, request: BatchRequest, first: number): Promise<ChunkResult>;
  read(files: ArrayFiles, chunk: Chunk, first: number): Promise<void>;
  log(line: string): void;
  signal?: AbortSignal;
}
