// The search and the automatic repair run in a thread. On a large scan they block for seconds at a time, and strokes cannot wait.
import { Worker } from 'node:worker_threads';
import { InputError, messageOf, UnavailableError } from '../../core/errors.js';
import type { Progress } from '../../core/run.js';
import type { Image } from '../../inpaint/image.js';
import { packageRequire } from '../../platform/package.js';
import type { BaseRepair } from '../../retouch/search.js';
import type { CommonOptions, CommonResult } from '../options.js';

export interface SearchSetup {
  image: Image;
  options: Pick<CommonOptions, 'backend' | 'threads' | 'seed'>;
  /** The thread rests at its next checkpoint while this holds 1. */
  paused: Int32Array;
}

/** Asks for the repair at a step, in place of any earlier request. Without a step, it only cancels that. */
export type SearchRequest = { step?: number } | 'stop';

export type SearchMessage =
  | { kind: 'opened'; backend: CommonResult['backend'] }
  | { kind: 'progress'; progress: Progress }
  | { kind: 'steps'; steps: Uint8Array }
  | { kind: 'repair'; repair: BaseRepair }
  | { kind: 'failure'; message: string; badInput?: boolean };

// The thread gets this long to close its back end.
const GRACE_MILLISECONDS = 2000;

export class SearchThread {
  /** The back end's name, or why it did not open. */
  readonly opened: Promise<CommonResult['backend']>;
  private readonly paused = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker;
  private readonly exited: Promise<unknown>;

  constructor(image: Image, { backend, threads, seed }: CommonOptions, listener: (message: SearchMessage) => void) {
    const workerData: SearchSetup = { image, options: { backend, threads, seed }, paused: this.paused };
    const worker = (this.worker = new Worker(packageRequire.resolve('#retouch-thread'), { workerData, execArgv: [] }));
    this.exited = new Promise((resolve) => worker.once('exit', resolve));
    this.opened = new Promise((resolve, reject) => {
      const onMessage = (message: SearchMessage): void => {
        if (message.kind === 'opened') resolve(message.backend);
        if (message.kind === 'failure') reject(new (message.badInput ? InputError : UnavailableError)(message.message));
        listener(message);
      };
      worker.on('message', onMessage).on('error', (error) => onMessage({ kind: 'failure', message: messageOf(error) }));
    });
  }

  repairAt(step: number | undefined): void {
    this.worker.postMessage({ step } satisfies SearchRequest);
  }

  /** Leaves the cores to the strokes, or takes them back. */
  pause(paused: boolean): void {
    Atomics.store(this.paused, 0, Number(paused));
    Atomics.notify(this.paused, 0);
  }

  async close(): Promise<void> {
    this.worker.removeAllListeners('message').postMessage('stop' satisfies SearchRequest);
    this.pause(false);
    const timer = setTimeout(() => void this.worker.terminate(), GRACE_MILLISECONDS);
    await this.exited;
    clearTimeout(timer);
  }
}
