import type { Backend, BackendChoice } from '../../backend/backend.js';
import { openBackend } from '../../backend/open.js';
import { Workspace } from '../../backend/program/workspace.js';
import type { Chunk } from '../../batch/chunk.js';
import { fitChunk } from '../../batch/fit-chunk.js';
import type { BatchRequest, ChunkResult } from '../../batch/results.js';

/** Fits chunks on the calling thread, in order. While a device works on one, the host prepares the next. */
export class ChunkFitter {
  /** Resolves when every chunk that was given has been dealt with. */
  idle: Promise<unknown> = Promise.resolve();
  private vacant = this.idle;
  private workspace?: Workspace;

  private constructor(
    readonly backend: Backend,
    private readonly signal?: AbortSignal,
  ) {}

  static async open(choice: BackendChoice, signal?: AbortSignal): Promise<ChunkFitter> {
    return new ChunkFitter(await openBackend(choice, 1, { values: 0 }), signal);
  }

  /** Resolves when another chunk could start at once. */
  async vacancy(): Promise<void> {
    await this.vacant;
  }

  fit(chunk: Chunk, request: BatchRequest): Promise<ChunkResult> {
    const { backend, signal, idle: earlier } = this;
    const engines = { openWorkspace: () => (this.workspace ??= new Workspace()), device: backend.stacks };
    const result = this.vacant.then(() => fitChunk(chunk, request, backend.name, engines, signal));
    this.idle = Promise.allSettled([earlier, result]).then(() => undefined);
    this.vacant = backend.stacks ? earlier : this.idle;
    return result;
  }

  async close(): Promise<void> {
    await this.idle;
    this.workspace?.close();
    await this.backend.close();
  }
}
