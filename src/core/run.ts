import { nextTurn } from '../platform/runtime.js';
import { seededRandom, type Random } from './random.js';

export interface Progress {
  /** What the job is doing. Each stage counts from 0. */
  stage: string;
  done: number;
  /** Absent when the end cannot be known in advance. */
  total?: number;
}

const MILLISECONDS_PER_TURN = 20;

/** What every step of one call shares: its random numbers, its abort signal and its progress reports. */
export class Run {
  readonly random: Random;
  private sweeps = 0;
  private lastTurn = performance.now();

  constructor(
    seed: number,
    readonly signal?: AbortSignal,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    this.random = seededRandom(seed);
  }

  /** Counts through all of a call's searches, so that progress never runs backwards. */
  finishSweep(): Promise<void> {
    return this.checkpoint({ stage: 'fitting', done: ++this.sweeps });
  }

  /** Reports progress and stops if asked to. Kernels block the event loop, so it gets a turn here now and then. */
  async checkpoint(progress?: Progress): Promise<void> {
    if (progress) this.onProgress?.(progress);
    if (performance.now() - this.lastTurn > MILLISECONDS_PER_TURN) {
      await nextTurn();
      this.lastTurn = performance.now();
    }
    this.signal?.throwIfAborted();
  }
}
