import type { Backend, BackendChoice } from '../backend/backend.js';
import { openBackend } from '../backend/open.js';
import type { Chunk } from '../batch/chunk.js';
import { fitChunk } from '../batch/fit-chunk.js';
import type { BatchRequest, ChunkResult } from '../batch/results.js';
import { GPU_WAITING_VALUES, Workbench } from '../batch/workbench.js';
import { UnavailableError } from '../core/errors.js';
import { Run } from '../core/run.js';

/** It needs WebAssembly SIMD, without which `tensor` can still fit the problems one by one. */
function openWorkbench({ name }: Backend): Workbench | undefined {
  try {
    return new Workbench(name === 'webgpu' ? GPU_WAITING_VALUES : undefined);
  } catch (error) {
    if (error instanceof UnavailableError) return undefined;
    throw error;
  }
}

/** Fits chunks on the calling thread, one after another. */
export class ChunkFitter {
  /** Resolves when every chunk that was given has been dealt with. */
  idle: Promise<unknown> = Promise.resolve();
  private readonly bench?: Workbench;

  private constructor(
    readonly backend: Backend,
    private readonly run: Run,
  ) {
    this.bench = openWorkbench(backend);
  }

  static async open(choice: BackendChoice, signal?: AbortSignal): Promise<ChunkFitter> {
    return new ChunkFitter(await openBackend(choice, 1, { values: 0 }), new Run(0, signal));
  }

  async vacancy(): Promise<void> {
    await this.idle;
  }

  fit(chunk: Chunk, request: BatchRequest): Promise<ChunkResult> {
    const result = this.idle.then(() => fitChunk(chunk, request, this.backend, this.bench, this.run));
    this.idle = result.catch(() => undefined);
    return result;
  }

  async close(): Promise<void> {
    await this.idle;
    this.bench?.host.close();
    await this.backend.close();
  }
}
